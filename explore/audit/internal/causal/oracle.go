package causal

import (
	"reflect"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/budget"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// oracle decides an element from the few of its updates that still matter, so
// that an audit takes time in proportion to the log.
type oracle struct {
	log  *causallog.Log
	spec *spec.Spec
	// keep adds u to the updates of its element that matter. Each replica's
	// updates arrive in order.
	keep func(kept []*update, u *update) []*update
	// chains is set for causal-length alone.
	chains chains

	// The updates and clocks that the specification is given, reused from call to call.
	updates []history.Update
	clocks  []int
	memory  *budget.Budget
}

func newOracle(log *causallog.Log, s *spec.Spec, memory *budget.Budget) *oracle {
	o := &oracle{log: log, spec: s, keep: keepAll, memory: memory}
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
		if s.Present != nil && reflect.ValueOf(builtin.Present).Pointer() == reflect.ValueOf(s.Present).Pointer() {
			return builtin.Name
		}
	}
	return ""
}

func lastWriterWins(s *spec.Spec) bool { return strings.HasPrefix(builtinName(s), "lww-") }

// present decides an element from what keep kept. Where either answer is allowed, it gives the read's: has.
func (o *oracle) present(kept []*update, has bool) (bool, error) {
	if o.chains != nil && len(kept) > 0 {
		return o.chains.length(kept[0])%2 == 1, nil
	}
	return o.literal(kept, has)
}

// literal asks the specification itself. As in Spec.Read, an element that no
// update names is absent.
func (o *oracle) literal(updates []*update, has bool) (bool, error) {
	// Twice the size of each, as the slices grow.
	const updateCost, countCost = 340, 16
	width := len(o.log.Replicas)
	if err := o.memory.Afford(int64(len(updates)) * int64(updateCost+countCost*width)); err != nil {
		return false, err
	}
	o.updates, o.clocks = o.updates[:0], append(o.clocks[:0], make([]int, width*len(updates))...)
	for i, u := range updates {
		clock := o.clocks[i*width:][:width:width]
		u.Fill(clock)
		o.updates = append(o.updates, expand(o.log, u, clock))
	}
	if len(updates) > 0 && o.spec.Allows != nil {
		return has == (o.spec.Allows(o.updates, has) == nil), nil
	}
	return len(updates) > 0 && o.spec.Present(o.updates), nil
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
