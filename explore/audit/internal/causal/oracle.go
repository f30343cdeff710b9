package causal

import (
	"reflect"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// oracle decides an element from the few of its updates that still matter, so
// that an audit takes time in proportion to the log.
type oracle struct {
	spec *spec.Spec
	// keep adds u to the updates of its element that matter. Each replica's
	// updates arrive in order.
	keep func(kept []*update, u *update) []*update
	// chains is set for causal-length alone.
	chains chains

	scratch []history.Update
}

func newOracle(log *causallog.Log, s *spec.Spec) *oracle {
	o := &oracle{spec: s, keep: keepAll}
	switch {
	case s.LatestSuffice:
		o.keep = keepLatest
	case lastWriterWins(s):
		o.keep = keepHighestTime
	case builtinName(s) == "causal-length":
		o.chains = newChains(log)
		o.keep = o.chains.keepLongest
	}
	return o
}

// builtinName names the built-in specification whose Present s has, if any.
// A name alone proves nothing: users may take one for their own.
func builtinName(s *spec.Spec) string {
	for _, builtin := range spec.All() {
		if reflect.ValueOf(builtin.Present).Pointer() == reflect.ValueOf(s.Present).Pointer() {
			return builtin.Name
		}
	}
	return ""
}

func lastWriterWins(s *spec.Spec) bool { return strings.HasPrefix(builtinName(s), "lww-") }

// present decides an element from what keep kept.
func (o *oracle) present(kept []*update) bool {
	if o.chains != nil && len(kept) > 0 {
		return o.chains.length(kept[0])%2 == 1
	}
	return o.literal(kept)
}

// literal asks the specification itself. As in Spec.Read, an element that no
// update names is absent.
func (o *oracle) literal(updates []*update) bool {
	o.scratch = o.scratch[:0]
	for _, u := range updates {
		o.scratch = append(o.scratch, u.Update)
	}
	return len(updates) > 0 && o.spec.Present(o.scratch)
}

func keepEach(keep func([]*update, *update) []*update, updates []*update) (kept []*update) {
	for _, u := range updates {
		kept = keep(kept, u)
	}
	return kept
}

func keepAll(kept []*update, u *update) []*update { return append(kept, u) }

// keepLatest keeps each replica's latest update of each kind.
func keepLatest(kept []*update, u *update) []*update {
	i := slices.IndexFunc(kept, func(k *update) bool { return k.Replica == u.Replica && k.Kind == u.Kind })
	if i < 0 {
		return append(kept, u)
	}
	kept[i] = u
	return kept
}

// keepHighestTime keeps one update of each kind.
func keepHighestTime(kept []*update, u *update) []*update {
	i := slices.IndexFunc(kept, func(k *update) bool { return k.Kind == u.Kind })
	if i < 0 {
		return append(kept, u)
	}
	if u.Time > kept[i].Time {
		kept[i] = u
	}
	return kept
}
