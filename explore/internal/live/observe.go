package live

import (
	"iter"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// observe queues the reads that follow a step, or the start.
func (r *Run) observe(rec record) {
	rec.reads = len(r.d.Calls)
	for i, at := range r.replicas {
		if r.readsAt(rec, i) {
			r.d.Queue(impls.DoRead, at.handle)
		}
	}
	rec.end = len(r.d.Calls)
	r.pending = append(r.pending, rec)
}

func (r *Run) readsAt(rec record, replica int) bool {
	return r.mode != Quick || rec.step >= 0 && replica == r.Steps[rec.step].Replica
}

// settle runs the pending steps and judges them in order.
func (r *Run) settle() {
	if len(r.pending) == 0 {
		return
	}
	r.d.Flush()
	for i := range r.pending {
		rec := &r.pending[i]
		r.settleStep(rec, r.d.Calls[r.unjudged:rec.end])
		if r.over() {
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
	reads := make([][]string, len(r.replicas))
	next := rec.reads
	for i := range r.replicas {
		reads[i] = r.replicas[i].read
		if r.readsAt(*rec, i) {
			if call := &r.d.Calls[next]; call.Err == nil && !slices.Equal(call.Elements, reads[i]) {
				reads[i] = slices.Clone(call.Elements)
				slices.Sort(reads[i])
			}
			next++
		}
	}
	var attempt *history.Update
	refused := false
	if rec.step >= 0 && r.Steps[rec.step].Verb == history.Apply {
		made := r.updates[rec.update].Update
		attempt = &made
		action := &r.d.Calls[rec.action]
		r.updates[rec.update].message = action.Message
		if refused = action.Refused && action.Err == nil; refused {
			r.Refused = rec.step
			r.withdraw(rec)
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
			r.failWithError(rec.step, &calls[i])
			return
		}
	}
	if refused {
		r.judgeRefusal(rec, *attempt, reads[attempt.Replica])
	}
	if r.Failure == nil {
		r.judgeStep(rec, reads)
	}
}

func (r *Run) trace(rec *record, reads [][]string, attempt *history.Update, refused bool) {
	if rec.step < 0 {
		for i := range reads {
			r.Trace.Initial[i].Read = reads[i]
		}
		return
	}
	step := r.Steps[rec.step]
	event := report.Event{Step: step, Refused: refused, Sources: rec.sources, Seen: r.ids(rec.seen)}
	event.Read = reads[step.Replica]
	if !refused {
		event.Update = attempt
	}
	if event.Judged = r.p.Spec.Present != nil && r.closed(rec.seen); event.Judged {
		event.Reasons = r.reasons(step.Replica, rec.seen)
	}
	r.Trace.Events = append(r.Trace.Events, event)
}

// reasons returns the oracle's verdicts on a view. Events share those that have not changed.
func (r *Run) reasons(replica int, seen bitset) []spec.Reason {
	at := &r.replicas[replica]
	for element, updates := range r.changed(seen, at.reasonsOf) {
		at.reasons = slices.Clone(at.reasons)
		place, known := slices.BinarySearchFunc(at.reasons, element, func(reason spec.Reason, e string) int { return strings.Compare(reason.Element, e) })
		if !known {
			at.reasons = slices.Insert(at.reasons, place, spec.Reason{})
		}
		at.reasons[place] = r.p.Spec.Reasons(updates)[0]
	}
	at.reasonsOf = seen
	return at.reasons
}

// changed yields each element with an update that is in seen but not in before,
// with all its updates in seen. The slice is good until the next.
func (r *Run) changed(seen, before bitset) iter.Seq2[string, []history.Update] {
	return func(yield func(string, []history.Update) bool) {
		var done []string
		for i := range seen.except(before) {
			element := r.updates[i].Element
			if slices.Contains(done, element) {
				continue
			}
			done, r.scratch = append(done, element), r.scratch[:0]
			for _, j := range r.ofElement[element] {
				if seen.has(j) {
					r.scratch = append(r.scratch, r.updates[j].Update)
				}
			}
			if !yield(element, r.scratch) {
				return
			}
		}
	}
}

// show adds to the trace how the set describes the replica of a step, or all at the start.
func (r *Run) show(step int) {
	describe := func(replica int, into *report.Observation) {
		call := r.d.Queue(impls.DoShow, r.replicas[replica].handle)
		if r.d.Flush(); call.Err == nil {
			into.State = string(call.Dump)
		}
		r.d.Reset()
	}
	if step >= 0 {
		describe(r.Steps[step].Replica, &r.Trace.Events[step].Observation)
		return
	}
	for i := range r.replicas {
		describe(i, &r.Trace.Initial[i])
	}
}

func (r *Run) spelt(seen bitset) []history.Update {
	var updates []history.Update
	for i := range seen.all() {
		updates = append(updates, r.updates[i].Update)
	}
	return updates
}

func (r *Run) ids(seen bitset) []history.ID {
	var ids []history.ID
	for i := range seen.all() {
		ids = append(ids, r.updates[i].ID)
	}
	return ids
}
