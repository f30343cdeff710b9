package live

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// observe queues the reads that follow a step, or the start.
func (r *Run) observe(rec record) {
	rec.reads = len(r.d.Calls)
	for i, at := range r.replicas {
		if r.readsAt(rec, i) {
			r.d.Read(at.handle)
		}
	}
	if r.mode != Quick || r.p.Traits.Rereads {
		rec.again = r.d.Read(r.replicas[r.replicaOf(rec.step)].handle)
	}
	rec.end = len(r.d.Calls)
	r.pending = append(r.pending, rec)
}

func (r *Run) readsAt(rec record, replica int) bool {
	if r.mode != Quick || rec.step < 0 {
		return true
	}
	step := &r.Steps[rec.step]
	return replica == step.Replica || isSource(step, replica)
}

// isSource reports whether a step merges that very replica, and no copy of it.
func isSource(step *history.Step, replica int) bool {
	return step.Verb == history.Merge && step.Snapshot == "" && step.From == replica
}

// read returns what a replica reads now.
func (r *Run) read(replica int) model.Read {
	r.settle()
	return r.replicas[replica].last.Read
}

// settle runs the pending steps and judges them in order.
func (r *Run) settle() {
	if len(r.pending) == 0 {
		return
	}
	r.d.Flush()
	for i := range r.pending {
		r.d.Poll() // judging a long run can take seconds
		rec := &r.pending[i]
		r.settleStep(rec, r.d.Calls[r.unjudged:rec.end])
		if r.Over() {
			r.Steps = r.Steps[:rec.step+1]
			break
		}
		r.unjudged = rec.end
	}
	last := r.pending[len(r.pending)-1]
	r.pending = r.pending[:0]
	if r.mode != Quick {
		r.d.Reset()
		r.unjudged = 0
	}
	if r.mode == Traced {
		r.show(last.step)
	}
}

func (r *Run) settleStep(rec *record, calls []impls.Call) {
	reads := make([]model.Read, len(r.replicas))
	next := rec.reads
	for i := range r.replicas {
		if reads[i] = r.replicas[i].last.Read; r.readsAt(*rec, i) {
			if call := &r.d.Calls[next]; call.Err == nil {
				reads[i], r.replicas[i].why = r.p.Type.Read(call, reads[i]), call.Broken
			}
			next++
		}
	}
	if m := rec.message; m != nil {
		m.live, m.copy = r.d.Calls[rec.action].Message, driver.CopyOf(&r.d.Calls[rec.action])
	}
	var attempt *history.Update
	refused := false
	if rec.step >= 0 && r.Steps[rec.step].Verb == history.Apply {
		if u := &r.updates[rec.update].Data; r.together != nil {
			_, u.From = r.p.Type.Show(r.replicas[u.Replica].last.Read)
		}
		made := r.updates[rec.update].Data.Update
		attempt = &made
		action := &r.d.Calls[rec.action]
		if refused = action.Refused && action.Err == nil; refused {
			r.Refused = &made.ID
			r.Tallies.Add(Tallies{made.Kind: {Refused: 1}})
			r.withdraw(rec)
		} else if rec.step >= r.opening {
			r.Tags[rec.step-r.opening] = made.ID
			r.Tallies.Add(Tallies{made.Kind: {Accepted: 1}})
		}
	}
	if r.mode == Traced {
		r.trace(rec, reads, attempt, refused)
	}
	for i := range calls {
		if calls[i].Do == impls.DoClone {
			r.d.MustWork(&calls[i])
		}
		if calls[i].Err != nil && calls[i].Do != impls.DoDrop {
			v := r.fail(model.Error, rec.step, r.replicaOf(rec.step), noRead, noRead)
			v.Err, v.Call = calls[i].Err, calls[i].Do
			return
		}
	}
	if refused {
		r.judgeRefusal(rec, *attempt, reads[attempt.Replica])
	}
	if r.Violation == nil {
		r.judgeStep(rec, reads)
	}
	if mover := r.replicaOf(rec.step); r.Violation == nil && rec.again > 0 {
		if again := r.p.Type.Read(&r.d.Calls[rec.again], reads[mover]); again != reads[mover] {
			r.fail(model.Convergence, rec.step, mover, again, reads[mover]).Twice = true
		}
	}
}

func (r *Run) trace(rec *record, reads []model.Read, attempt *history.Update, refused bool) {
	if rec.step < 0 {
		for i, read := range reads {
			r.Trace.Initial[i] = r.observation(read)
		}
		return
	}
	step := r.Steps[rec.step]
	event := report.Event{Step: step, Observation: r.observation(reads[step.Replica]), Refused: refused, Sources: rec.sources, Seen: r.ids(rec.seen)}
	if !refused {
		event.Update = attempt
	}
	if r.updates.Closed(r.p.Rules, rec.seen) {
		event.Reasons, event.Judged = r.oracle(step.Replica, rec.seen).Reasons()
	}
	r.Trace.Events = append(r.Trace.Events, event)
}

func (r *Run) observation(read model.Read) report.Observation {
	listed, value := r.p.Type.Show(read)
	return report.Observation{Read: listed, Value: value}
}

// show adds to the trace how the set describes the replica of a step, or all at the start.
func (r *Run) show(step int) {
	if step >= 0 {
		r.Trace.Events[step].State = r.describe(r.replicas[r.Steps[step].Replica].handle)
		return
	}
	for i, at := range r.replicas {
		r.Trace.Initial[i].State = r.describe(at.handle)
	}
}

func (r *Run) describe(handle int) string {
	defer r.d.Reset()
	call := r.d.Queue(impls.DoShow, handle)
	if r.d.Flush(); call.Err != nil {
		return ""
	}
	return string(call.Dump)
}

func (r *Run) ids(seen network.View) (ids []history.ID) {
	for u := range r.updates.In(seen) {
		ids = append(ids, u.ID)
	}
	return ids
}
