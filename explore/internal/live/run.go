// Package live runs one schedule on real replicas, with no cache and no
// copying between steps, and checks every property after each step.
package live

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Mode is how much a run looks at.
type Mode int

const (
	// Quick takes new replicas to be empty, reads only the one that moved, ends at a refusal, and sends
	// the session as many steps at once as it can. Several such runs may share
	// a batch, so it is for the caller to Reset the driver.
	Quick Mode = iota
	// Thorough reads every replica after every step.
	Thorough
	// Traced is Thorough, and keeps what a report shows.
	Traced
)

// Run is a schedule in progress.
type Run struct {
	// Failure is the first property that broke. The run then ignores further steps.
	Failure *report.Failure
	// Steps holds the steps taken so far, up to the failure.
	Steps []history.Step
	// Refused is the index in Steps of the last update that was declined, or -1.
	Refused int
	// Trace is filled in by a Traced run.
	Trace report.Trace

	p    *model.Problem
	d    *driver.Driver
	mode Mode

	replicas  []replica
	updates   []update
	ofElement map[string][]int
	snapshots []*snapshot
	// log holds the calls that changed a replica, if copies are made by replay.
	log     []impls.Call
	handles []int
	// pending holds the steps whose calls have not been judged yet.
	pending []record
	// unjudged is the index of their first call.
	unjudged int
	scratch  []history.Update
	inLaws   bool
}

type replica struct {
	handle          int
	seen, delivered bitset
	// made indexes the run's updates by their number here.
	made []int
	// lastStep is the replica's latest step, or -1.
	lastStep int

	// judged is the view at the replica's latest read.
	judged bitset
	read   []string
	// expected and reasons are the oracle's word on the views expectedOf and reasonsOf.
	expected              []string
	reasons               []spec.Reason
	expectedOf, reasonsOf bitset
}

type update struct {
	history.Update
	saw   bitset
	depth int
	// closed: the oracle applied to the view that it was made from.
	closed  bool
	step    int
	message any
}

// record ties a step to its calls, which end before index end.
type record struct {
	step, action, reads, end int
	seen                     bitset
	sources                  []int
	// update indexes the run's updates, if the step made one.
	update int
}

// Start creates the replicas. The caller must Close the run.
func Start(p *model.Problem, d *driver.Driver, mode Mode) *Run {
	r := &Run{p: p, d: d, mode: mode, Refused: -1, replicas: make([]replica, p.Replicas), ofElement: map[string][]int{}}
	r.Trace = report.Trace{Set: p.Info.Name, Spec: p.Spec.Name, Initial: make([]report.Observation, p.Replicas)}
	if mode != Quick {
		d.Reset()
	}
	r.unjudged = len(d.Calls)
	for i := range r.replicas {
		r.replicas[i] = replica{handle: r.create(i), lastStep: -1}
	}
	r.observe(record{step: -1, action: -1})
	return r
}

// Step takes one step. It returns an error, and does nothing, if the step is impossible.
func (r *Run) Step(step history.Step) error {
	if step.Verb == history.Deliver || r.mode != Quick {
		r.settle() // a delivery needs its message
	}
	if r.over() {
		return nil
	}
	if err := r.possible(step); err != nil {
		return err
	}
	r.Steps = append(r.Steps, step)
	rec := record{step: len(r.Steps) - 1, action: -1}
	switch step.Verb {
	case history.Apply:
		r.apply(step, &rec)
	case history.Send:
		r.snapshots = append(r.snapshots, r.freeze(step.Replica, step.Snapshot))
	case history.Merge:
		r.merge(step, &rec)
	case history.Deliver:
		r.deliver(step, &rec)
	case history.Restart:
		r.change(impls.Call{Do: impls.DoRestart}, step.Replica, &rec)
	}
	at := &r.replicas[step.Replica]
	rec.seen, at.lastStep = at.seen, rec.step
	r.observe(rec)
	if r.mode != Quick {
		r.settle()
	}
	return nil
}

// Finish judges all that is left, and returns the failure, if any.
func (r *Run) Finish() *report.Failure {
	r.settle()
	if !r.over() && r.p.CheckMergeLaws {
		r.checkLaws()
	}
	r.Trace.Failure = r.Failure
	return r.Failure
}

// Close releases the run's replicas.
func (r *Run) Close() {
	for _, handle := range r.handles {
		r.d.Drop(handle)
	}
	r.handles = nil
}

// LastRead is what the replica of the last step reads, after Finish.
func (r *Run) LastRead() []string {
	if len(r.Steps) == 0 {
		return r.replicas[0].read
	}
	return r.replicas[r.Steps[len(r.Steps)-1].Replica].read
}

// Finding returns the failure with its schedule.
func (r *Run) Finding() *model.Finding {
	return &model.Finding{Property: model.Property(r.Failure.Property), Steps: slices.Clone(r.Steps), Side: r.p.Side}
}

func (r *Run) over() bool { return r.Failure != nil || r.mode == Quick && r.Refused >= 0 }

// create queues a new replica. A relay has an id that no other replica has.
func (r *Run) create(id int) int {
	total := r.p.Replicas
	if r.p.NeedsRelay() {
		total++
	}
	return r.keep(r.d.New(id, total))
}

func (r *Run) keep(handle int) int {
	r.handles = append(r.handles, handle)
	return handle
}

// change queues the call that a step makes on its replica.
func (r *Run) change(call impls.Call, replica int, rec *record) {
	call.Handle, call.Live = r.replicas[replica].handle, true
	*r.d.Queue(call.Do, call.Handle) = call
	rec.action = r.d.Last()
	if r.p.CanCopy() && !r.p.Info.CanClone {
		r.log = append(r.log, call)
	}
}

func (r *Run) apply(step history.Step, rec *record) {
	at := &r.replicas[step.Replica]
	u := update{saw: at.seen, depth: r.NextTime(step.Replica), closed: r.closed(at.seen), step: rec.step}
	u.Update = history.Update{
		ID:   history.ID{Replica: step.Replica, Seq: len(at.made) + 1},
		Kind: step.Kind, Element: step.Element, Time: step.Time, Clock: make([]int, len(r.replicas)),
	}
	for i := range at.seen.all() {
		for q, count := range r.updates[i].Clock {
			u.Clock[q] = max(u.Clock[q], count)
		}
	}
	u.Clock[step.Replica] = u.Seq
	if u.Time == 0 {
		u.Time = u.depth
	}
	rec.update = len(r.updates)
	r.updates = append(r.updates, u)
	r.ofElement[u.Element] = append(r.ofElement[u.Element], rec.update)
	at.made, at.seen = append(at.made, rec.update), at.seen.with(rec.update)
	r.change(impls.Call{Do: impls.DoUpdate, Update: impls.Update{ID: u.ID, Kind: u.Kind, Element: u.Element, Time: u.Time}}, step.Replica, rec)
}

// withdraw takes a refused update out of the history.
func (r *Run) withdraw(rec *record) {
	u := r.updates[rec.update]
	rec.seen = u.saw
	if r.mode == Quick {
		return // the run ends here
	}
	at := &r.replicas[u.Replica]
	at.made, at.seen = at.made[:u.Seq-1], u.saw
	r.updates = r.updates[:rec.update]
	r.ofElement[u.Element] = r.ofElement[u.Element][:len(r.ofElement[u.Element])-1]
}

func (r *Run) merge(step history.Step, rec *record) {
	var from *snapshot
	switch {
	case step.Snapshot != "":
		from = r.snapshot(step.Snapshot)
	case step.From == step.Replica:
		from = r.freeze(step.From, "")
		from.step = r.replicas[step.From].lastStep
	default:
		from = r.present(step.From)
	}
	handle := from.handle
	if step.Snapshot != "" && r.p.Info.CanClone {
		handle = r.copyOf(from) // each arrival of a state is a copy of its own
	}
	if from.step >= 0 {
		rec.sources = []int{from.step}
	}
	r.change(impls.Call{Do: impls.DoMerge, From: handle}, step.Replica, rec)
	r.replicas[step.Replica].seen = r.replicas[step.Replica].seen.union(from.seen)
}

func (r *Run) deliver(step history.Step, rec *record) {
	at := &r.replicas[step.Replica]
	var message any
	for n, id := range step.Messages {
		i := r.replicas[id.Replica].made[id.Seq-1]
		at.seen, at.delivered = at.seen.with(i), at.delivered.with(i)
		rec.sources = append(rec.sources, r.updates[i].step)
		if n == 0 {
			message = r.updates[i].message
			continue
		}
		// Join copies its operands, as it would take them off the network.
		join := r.d.Queue(impls.DoJoin, 0)
		join.Message, join.Next = message, r.updates[i].message
		r.d.Flush()
		if join.Err != nil {
			return
		}
		message = join.Message
	}
	r.change(impls.Call{Do: impls.DoDeliver, Message: message}, step.Replica, rec)
}
