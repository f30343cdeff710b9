package live

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// operand is a state in a merge law: one of the run's, or a merge of those.
type operand struct {
	*snapshot
	dump string
	read model.Read
	// merged: it is the result of a merge, which nothing else holds.
	merged bool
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
	merger := model.Merger[operand]{
		Merge:    r.merged,
		Same:     func(a, b operand) bool { return a.dump == b.dump },
		SameRead: func(a, b operand) bool { return a.read == b.read },
		Portable: r.p.Info.Portable,
	}
	kept := len(r.handles)
	for xyz := range model.Triples(reachable) {
		if law, left, right := merger.BrokenLaw(xyz); law != nil && r.Violation == nil {
			r.failLaw(law, xyz[:], left, right)
		}
		if r.Violation != nil {
			return
		}
		r.release(kept)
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
	if r.Violation != nil {
		return into
	}
	result := *into.snapshot
	result.handle = r.copyOf(into.snapshot)
	for _, source := range from {
		handle := source.handle
		if !source.merged {
			handle = r.copyOf(source.snapshot)
		}
		r.d.Queue(impls.DoMerge, result.handle).From = handle
	}
	both := r.inspect(&result)
	both.merged = true
	return both
}

func (r *Run) inspect(s *snapshot) operand {
	r.d.Read(s.handle)
	r.d.Queue(impls.DoDump, s.handle)
	r.d.Flush()
	defer r.d.Reset()
	calls := r.d.Calls
	for i := range calls {
		if calls[i].Err == nil || calls[i].Do == impls.DoDrop || r.Violation != nil {
			continue
		}
		if calls[i].Do == impls.DoClone || calls[i].Do == impls.DoDump {
			r.d.MustWork(&calls[i])
		}
		r.fail(model.MergeLaws, len(r.Steps)-1, s.replica, noRead, noRead).Err = calls[i].Err
	}
	return operand{s, string(calls[len(calls)-1].Dump), r.p.Type.Read(&calls[len(calls)-2], noRead), false}
}

func (r *Run) failLaw(law *model.Law, operands []operand, left, right operand) {
	v := r.fail(model.MergeLaws, len(r.Steps)-1, operands[0].replica, left.read, right.read)
	v.Law = law
	for _, o := range operands[:law.Operands] {
		v.Operands = append(v.Operands, model.Operand{Replica: o.replica, Snapshot: o.name, Seen: r.ids(o.seen)})
	}
	if left.read == right.read {
		v.Other, v.Sides = noRead, [2]string{r.describe(left.handle), r.describe(right.handle)}
	}
}
