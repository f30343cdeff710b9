package live

import (
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/judge"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

var (
	name  = history.ReplicaName
	asSet = history.FormatSet
)

func (r *Run) fail(property model.Property, step, replica int, format string, args ...any) *report.Failure {
	r.Failure = &report.Failure{Property: string(property), Event: step, Replica: replica, Summary: fmt.Sprintf(format, args...)}
	return r.Failure
}

func contrast(f *report.Failure, read, expected []string) *report.Failure {
	f.Read, f.Expected, f.Compared = read, expected, true
	return f
}

func argue(f *report.Failure, updates []history.ID, format string, args ...any) {
	f.Argument = append(f.Argument, spec.Claim{Text: fmt.Sprintf(format, args...), Updates: updates})
}

// replicaOf returns the replica of a step, or the first before any step.
func (r *Run) replicaOf(step int) int {
	if step < 0 {
		return 0
	}
	return r.Steps[step].Replica
}

var doing = map[impls.Verb]string{
	impls.DoNew: "making a new replica", impls.DoUpdate: "the update", impls.DoMerge: "the merge",
	impls.DoDeliver: "the delivery", impls.DoJoin: "joining the deltas", impls.DoRead: "a read", impls.DoRestart: "the restart",
}

func (r *Run) failWithError(step int, call *impls.Call) {
	replica := r.replicaOf(step)
	r.fail(model.Error, step, replica, "The set failed in %s at %s: %v", doing[call.Do], name(replica), call.Err)
}

// Hung ends a run whose goroutine was abandoned in a call.
func (r *Run) Hung() {
	for _, rec := range r.pending {
		if r.d.Running() < rec.end {
			r.Steps = r.Steps[:rec.step+1]
			break
		}
	}
	r.hang()
}

// WouldHang ends the run with a step that is known not to return.
func (r *Run) WouldHang(step history.Step) {
	if r.settle(); r.Failure == nil {
		r.Steps = append(r.Steps, step)
		r.hang()
	}
}

func (r *Run) hang() {
	step := len(r.Steps) - 1
	replica := r.replicaOf(step)
	if r.mode == Traced && len(r.Trace.Events) == step {
		at := &r.replicas[replica]
		event := report.Event{Step: r.Steps[step], Seen: r.ids(at.judged)}
		event.Read = at.read
		r.Trace.Events = append(r.Trace.Events, event)
	}
	r.Trace.Failure = r.fail(model.Hang, step, replica, "A call into the set at %s did not return within the call timeout (--call-timeout).", name(replica))
	if r.inLaws {
		r.Failure.Summary = "A merge did not return within the call timeout (--call-timeout) while the merge laws were tried on these states."
	}
}

func (r *Run) judgeRefusal(rec *record, attempt history.Update, read []string) {
	before, who := r.replicas[attempt.Replica].read, name(attempt.Replica)
	what := attempt.Kind + " " + history.Quote(attempt.Element)
	switch {
	case !judge.MayRefuse(r.p, r.spelt(rec.seen), attempt.Kind, attempt.Element, slices.Contains(before, attempt.Element)):
		f := r.fail(model.Refusal, rec.step, attempt.Replica, "%s refused to %s while it read %s, which the specification does not allow.", who, what, asSet(before))
		argue(f, nil, "A refused update stays out of the history, so a set that could refuse at will would pass any check.")
	case !slices.Equal(read, before):
		contrast(r.fail(model.Refusal, rec.step, attempt.Replica, "%s refused to %s, yet its read changed from %s to %s.", who, what, asSet(before), asSet(read)), read, before)
	}
}

// judgeStep checks the reads after a step, and takes them as the replicas' own.
func (r *Run) judgeStep(rec *record, reads [][]string) {
	if rec.step < 0 {
		for i := 0; i < len(reads) && r.Failure == nil; i++ {
			r.replicas[i].read = reads[i]
			r.judgeRead(rec, i, reads[i], i)
		}
		return
	}
	step := r.Steps[rec.step]
	for i, at := range r.replicas {
		if i != step.Replica && !slices.Equal(reads[i], at.read) {
			f := r.fail(model.Isolation, rec.step, i, "A step at %s changed %s's read from %s to %s.", name(step.Replica), name(i), asSet(at.read), asSet(reads[i]))
			argue(contrast(f, reads[i], at.read), nil, "The two replicas share memory: a global variable, or a state or message that was handed over without being copied.")
			return
		}
	}
	read := reads[step.Replica]
	r.judgeRead(rec, step.Replica, read, len(r.replicas))
	r.replicas[step.Replica].read, r.replicas[step.Replica].judged = read, rec.seen
	if r.Failure == nil && step.Verb == history.Expect {
		if expected := slices.Compact(slices.Sorted(slices.Values(step.Elements))); !slices.Equal(read, expected) {
			contrast(r.fail(model.Expect, rec.step, step.Replica, "%s reads %s, but the schedule expects %s.", name(step.Replica), asSet(read), asSet(expected)), read, expected)
		}
	}
}

// judgeRead holds one read to the oracle, and to those of the first peers replicas.
func (r *Run) judgeRead(rec *record, replica int, read []string, peers int) {
	p := r.p
	if (p.CheckSpec || p.CheckSequential) && r.closed(rec.seen) {
		if p.CheckSpec && !slices.Equal(read, r.expect(replica, rec.seen)) {
			r.failSpec(rec, replica, read)
			return
		}
		if p.CheckSequential && r.failsSequential(rec, replica, read) {
			return
		}
	}
	for i, element := range read {
		if i > 0 && element == read[i-1] || !slices.Contains(p.Elements, element) {
			r.fail(model.Error, rec.step, replica, "%s reads %s, in which %s is repeated or comes from no update.", name(replica), asSet(read), history.Quote(element))
			return
		}
	}
	if !p.CheckConvergence {
		return
	}
	for i, other := range r.replicas[:peers] {
		if !other.judged.equal(rec.seen) || slices.Equal(other.read, read) {
			continue
		}
		f := r.fail(model.Convergence, rec.step, replica, "%s and %s have seen the same updates, but %[1]s reads %[3]s and %[2]s reads %[4]s.", name(replica), name(i), asSet(read), asSet(other.read))
		if i == replica {
			f.Summary = fmt.Sprintf("%s saw no new update, but its read changed from %s to %s.", name(replica), asSet(other.read), asSet(read))
		}
		argue(contrast(f, read, other.read), r.ids(rec.seen), "A read must depend only on the updates seen, not on how they arrived.")
		return
	}
}

// expect returns the oracle's read. It decides anew only the elements with new updates.
func (r *Run) expect(replica int, seen bitset) []string {
	at := &r.replicas[replica]
	for element, updates := range r.changed(seen, at.expectedOf) {
		switch place, was := slices.BinarySearch(at.expected, element); {
		case r.p.Spec.Present(updates) == was:
		case was:
			at.expected = slices.Delete(at.expected, place, place+1)
		default:
			at.expected = slices.Insert(at.expected, place, element)
		}
	}
	at.expectedOf = seen
	return at.expected
}

func (r *Run) failSpec(rec *record, replica int, read []string) {
	seen := r.spelt(rec.seen)
	expected := r.p.Spec.Read(seen)
	f := r.fail(model.Spec, rec.step, replica, "%s reads %s, but %s expects %s.", name(replica), asSet(read), r.p.Spec.Name, asSet(expected))
	contrast(f, read, expected)
	if rec.step < 0 {
		argue(f, nil, "The replica is new. If replicas share a global variable, this may be left from an earlier run.")
		return
	}
	reasons := r.p.Spec.Reasons(seen)
	for _, reason := range reasons {
		if reason.Present == slices.Contains(read, reason.Element) {
			continue
		}
		must := "absent"
		if reason.Present {
			must = "present"
		}
		argue(f, nil, "The element %s must be %s.", history.Quote(reason.Element), must)
		f.Argument = append(f.Argument, reason.Because...)
	}
	for i, element := range read {
		if i > 0 && element == read[i-1] {
			argue(f, nil, "The read lists %s more than once.", history.Quote(element))
		} else if !slices.ContainsFunc(reasons, func(reason spec.Reason) bool { return reason.Element == element }) {
			argue(f, nil, "%s has seen no update of %s.", name(replica), history.Quote(element))
		}
	}
}

func (r *Run) failsSequential(rec *record, replica int, read []string) bool {
	seen := r.spelt(rec.seen)
	if !judge.IsChain(seen) || judge.ActsAsPlainSet(seen, read) {
		return false
	}
	expected := judge.PlainSetRead(seen)
	f := r.fail(model.Sequential, rec.step, replica, "%s reads %s, but an ordinary set would read %s.", name(replica), asSet(read), asSet(expected))
	argue(contrast(f, read, expected), r.ids(rec.seen), "No two of the updates are concurrent, so the last one on each element decides.")
	if r.p.Spec.Present != nil && !judge.ActsAsPlainSet(seen, r.p.Spec.Read(seen)) {
		argue(f, nil, "The specification %s itself departs from an ordinary set here.", r.p.Spec.Name)
	}
	return true
}
