package live

import (
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/judge"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// operand is a state in a merge law: one of the run's, or a merge of those.
type operand struct {
	*snapshot
	dump string
	read []string
}

// checkLaws tries the merge laws on the present states and the sent ones.
func (r *Run) checkLaws() {
	r.inLaws = true
	var reachable []operand
	for i := range r.replicas {
		reachable = r.addDistinct(reachable, r.present(i))
	}
	for _, s := range r.snapshots {
		reachable = r.addDistinct(reachable, s)
	}
	merger := judge.Merger[operand]{
		Merge:    r.merged,
		Same:     func(a, b operand) bool { return a.dump == b.dump },
		SameRead: func(a, b operand) bool { return slices.Equal(a.read, b.read) },
		Portable: r.p.Info.Portable,
	}
	kept := len(r.handles)
	for _, x := range reachable {
		for _, y := range reachable {
			for _, z := range reachable {
				if law, left, right := merger.BrokenLaw(x, y, z); law != nil && r.Failure == nil {
					r.failLaw(law, []operand{x, y, z}, left, right)
				}
				if r.Failure != nil {
					return
				}
				for _, handle := range r.handles[kept:] {
					r.d.Drop(handle)
				}
				r.handles = r.handles[:kept]
			}
		}
	}
}

func (r *Run) addDistinct(operands []operand, s *snapshot) []operand {
	added := r.inspect(s)
	if slices.ContainsFunc(operands, func(o operand) bool { return o.replica == s.replica && o.dump == added.dump }) {
		return operands
	}
	return append(operands, added)
}

func (r *Run) merged(into operand, from ...operand) operand {
	if r.Failure != nil {
		return into
	}
	result := *into.snapshot
	result.handle = r.copyOf(into.snapshot)
	for _, source := range from {
		handle := source.handle
		if r.p.Info.CanClone {
			handle = r.copyOf(source.snapshot)
		}
		r.d.Queue(impls.DoMerge, result.handle).From = handle
	}
	return r.inspect(&result)
}

func (r *Run) inspect(s *snapshot) operand {
	r.d.Queue(impls.DoRead, s.handle)
	r.d.Queue(impls.DoDump, s.handle)
	r.d.Flush()
	defer r.d.Reset()
	calls := r.d.Calls
	for i := range calls {
		if calls[i].Err == nil || calls[i].Do == impls.DoDrop || r.Failure != nil {
			continue
		}
		if calls[i].Do == impls.DoClone || calls[i].Do == impls.DoDump {
			r.d.MustWork(&calls[i])
		}
		r.fail(model.MergeLaws, len(r.Steps)-1, s.replica, "The set failed while the merge laws were tried on these states: %v", calls[i].Err)
	}
	return operand{s, string(calls[len(calls)-1].Dump), slices.Sorted(slices.Values(calls[len(calls)-2].Elements))}
}

func (r *Run) failLaw(law *judge.Law, operands []operand, left, right operand) {
	f := r.fail(model.MergeLaws, len(r.Steps)-1, operands[0].replica, "Merge is not %s: %s and %s are different states.", law.Name, law.Left, law.Right)
	for i, o := range operands[:law.Operands] {
		origin := "the state sent as " + history.Quote(o.name)
		if o.handle == r.replicas[o.replica].handle {
			origin = o.name + "'s last state"
		}
		argue(f, r.ids(o.seen), "Here %c is %s.", "xyz"[i], origin)
	}
	if !slices.Equal(left.read, right.read) {
		argue(contrast(f, left.read, right.read), nil, "The first reads %s and the second %s.", asSet(left.read), asSet(right.read))
		return
	}
	argue(f, nil, "Both read %s, but they differ inside, which a later step may bring out.", asSet(left.read))
	for _, side := range []struct {
		term   string
		handle int
	}{{law.Left, left.handle}, {law.Right, right.handle}} {
		call := r.d.Queue(impls.DoShow, side.handle)
		if r.d.Flush(); call.Err == nil && len(call.Dump) > 0 {
			argue(f, nil, "%s is %.400s", side.term, strings.Join(strings.Fields(string(call.Dump)), " "))
		}
	}
}
