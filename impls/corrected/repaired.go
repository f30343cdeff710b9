package corrected

import (
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/coverset"
)

// Repaired returns the three forms of [coverset]. The state-based and the
// op-based one are the paper's Algorithms 3 and 2, mended to mean what its
// Algorithm 1 means.
func Repaired() []impls.Set {
	l := library[coverset.Set[string], coverset.Delta[string], *coverset.Set[string]]{
		name: "coverset", spec: "remove-add-wins-covered",
		updateWithDelta: coverUpdate, joinInto: (*coverset.Delta[string]).Join,
	}
	return []impls.Set{l.stateBased("repaired-optimized"), l.opBased("repaired-op"), l.deltaBased("repaired-delta")}
}

func coverUpdate(s *coverset.Set[string], u impls.Update) (any, error) {
	switch u.Kind {
	case "add":
		return s.AddDelta(author(u), u.Element), nil
	case "remove":
		if !s.Contains(u.Element) {
			return nil, impls.ErrRefused
		}
		return s.RemoveDelta(u.Element), nil
	case "removeWins":
		return s.RemoveWinsDelta(author(u), u.Element), nil
	}
	return nil, history.Unknown("update", u.Kind, paperOrder)
}
