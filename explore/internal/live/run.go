// Package live runs one schedule on real replicas, with no cache and no
// copying between steps, and checks every property after each step.
package live

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// Mode is how much a run looks at.
type Mode int

const (
	// Quick reads only the replicas that a step touches, ends at a refusal, and sends
	// the session as many steps at once as it can. Several such runs may share
	// a batch, so it is for the caller to Reset the driver.
	Quick Mode = iota
	// Thorough reads every replica after every step.
	Thorough
	// Traced is Thorough, and keeps what a report shows. It copies nothing that a replay can give instead.
	Traced
	// Replayed is Thorough, but every state and message that arrives is made again by replay.
	// It reads as Thorough does unless the set draws random values.
	Replayed
)

// Run is a schedule in progress.
type Run struct {
	// Violation is the first property that broke. The run then ignores further steps.
	Violation *model.Violation
	// Steps holds the steps taken so far, up to the violation, those of the set-up included.
	Steps []history.Step
	// Refused is the tag that the last declined update would have had, if any was.
	Refused *history.ID
	// Tallies counts the updates by kind, and Tags maps each step that made one to its tag.
	// Both leave out the set-up, and Tags counts the steps from its end.
	Tallies Tallies
	Tags    map[int]history.ID
	// Reads holds what the replica of each step read after it.
	Reads []model.Read
	// PassedOnParked: some merge brought an update that its sender may only have parked.
	PassedOnParked bool
	// Trace is filled in by a Traced run, all but its Failure.
	Trace report.Trace

	p    *model.Problem
	d    *driver.Driver
	mode Mode

	// opening counts the steps of the set-up.
	opening  int
	replicas []replica
	// updates gives each update its index as its bit.
	updates   network.Log[made]
	snapshots []*snapshot
	// changes holds the calls that changed a replica, for replays.
	changes []change
	handles []int
	// pending holds the steps whose calls have not been judged yet.
	pending []record
	// unjudged is the index of their first call.
	unjudged int
	inLaws   bool
	// together, if the specification needs one, has been told of the reads in firstRead, which holds the step of each.
	together  model.Together
	firstRead map[model.Read]int
}

// Tallies counts updates by kind.
type Tallies map[string]report.Tally

// Add adds more to t.
func (t Tallies) Add(more Tallies) {
	for kind, n := range more {
		t[kind] = report.Tally{Accepted: t[kind].Accepted + n.Accepted, Refused: t[kind].Refused + n.Refused}
	}
}

type replica struct {
	handle int
	network.Inbox
	// lastStep is the replica's latest step, or -1.
	lastStep int
	// last is its latest read, and why how that breaks an invariant.
	why  string
	last network.Sighting[model.Read]
	// oracle has been told of the updates in told.
	oracle model.Oracle
	told   network.View
}

// made is what a run keeps of an update.
type made struct {
	history.Update
	step    int
	message *message
}

// record ties a step to its calls, which end before index end.
type record struct {
	step, action, reads, again, end int
	seen                            network.View
	sources                         []int
	// update indexes the run's updates, if the step made one.
	update int
	// message is the one that the step sends, if any.
	message *message
}

// Start creates the replicas. The caller must SetUp the run before any step, and Close it.
func Start(p *model.Problem, d *driver.Driver, mode Mode) *Run {
	r := &Run{p: p, d: d, mode: mode, Tallies: Tallies{}, Tags: map[int]history.ID{}, replicas: make([]replica, p.Replicas)}
	r.Trace = report.Trace{Set: p.Info.Name, Spec: p.Spec, Initial: make([]report.Observation, p.Replicas)}
	if r.together = p.Together(); r.together != nil {
		r.firstRead = map[model.Read]int{}
	}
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

// SetUp takes the steps of the problem's set-up, and aborts if the set will not.
func (r *Run) SetUp() {
	opening := r.p.Opening()
	r.opening = len(opening)
	for _, step := range opening {
		err := r.Step(step)
		if step.Verb == history.Apply {
			r.settle()
		}
		if r.Refused != nil {
			err = errors.New("it is refused")
		}
		if err != nil {
			driver.Abort(fmt.Errorf("%s cannot take the step %q of --setup: %w", r.p.Info.Name, step, err))
		}
	}
}

// Step takes one step. It returns an error, and does nothing, if the step is impossible.
func (r *Run) Step(step history.Step) (err error) {
	if step.Verb == history.Deliver || step.Verb == history.Merge && r.exportsLate() || r.mode != Quick {
		r.settle() // an arrival needs what was sent
	}
	if r.Over() {
		return nil
	}
	if named := model.HighestReplica(step); named >= r.p.Replicas {
		return fmt.Errorf("there is no %s among %d replicas", history.ReplicaName(named), r.p.Replicas)
	}
	if step.Verb == history.Apply {
		if err := r.p.Type.MayTry(step, func() model.Read { return r.read(step.Replica) }); err != nil || r.Over() {
			return err
		}
	}
	rec := record{step: len(r.Steps), action: -1}
	r.Steps = append(r.Steps, step)
	switch step.Verb {
	case history.Apply:
		r.apply(step, &rec)
	case history.Send:
		err = r.send(step)
	case history.Merge:
		err = r.merge(step, &rec)
	case history.Deliver:
		err = r.deliver(step, &rec)
	case history.Flush:
		err = r.flush(step, &rec)
	case history.Restart:
		err = r.restart(step, &rec)
	}
	if err != nil {
		r.Steps = r.Steps[:rec.step]
		return err
	}
	at := &r.replicas[step.Replica]
	rec.seen, at.lastStep = at.Seen, rec.step
	r.observe(rec)
	if r.mode != Quick {
		r.settle()
	}
	return nil
}

// Finish judges all that is left, and returns the violation, if any.
func (r *Run) Finish() *model.Violation {
	r.settle()
	if !r.Over() && r.p.CheckMergeLaws {
		r.checkLaws()
	}
	return r.Violation
}

// Close releases the run's replicas.
func (r *Run) Close() { r.release(0) }

func (r *Run) release(from int) {
	for _, handle := range r.handles[from:] {
		r.d.Drop(handle)
	}
	r.handles = r.handles[:from]
}

// LastRead is what the replica of the last step reads, after Finish.
func (r *Run) LastRead() model.Read { return r.replicas[r.replicaOf(len(r.Steps)-1)].last.Read }

// Schedule returns the steps that follow the set-up.
func (r *Run) Schedule() []history.Step { return slices.Clone(r.Steps[min(r.opening, len(r.Steps)):]) }

// Finding returns the violation with its schedule.
func (r *Run) Finding() *model.Finding { return r.p.Finding(r.Violation.Property, r.Schedule()) }

// Deliverable lists the messages that the network could hand a replica now, each by the
// tags of its updates: those that it has not seen, oldest first, and the others.
func (r *Run) Deliverable(replica int) (fresh, repeats [][]history.ID) {
	unjoined, at := r.p.Rules, r.replicas[replica].Inbox
	unjoined.CanJoin = false
	for message := range r.updates.Deliveries(unjoined, replica, at) {
		var tags []history.ID
		for _, u := range message {
			tags = append(tags, u.ID)
		}
		if message[0].Data.step < r.opening {
			continue
		} else if at.Seen.Covers(network.Carried(message)) {
			repeats = append(repeats, tags)
		} else {
			fresh = append(fresh, tags)
		}
	}
	return fresh, repeats
}

// Next returns the update that a replica would make next, without its data.
func (r *Run) Next(replica int) network.Update[made] {
	return r.updates.Next(r.p.Rules, replica, len(r.replicas), r.replicas[replica].Seen, len(r.updates))
}

// Over reports whether the run takes no more steps.
func (r *Run) Over() bool { return r.Violation != nil || r.mode == Quick && r.Refused != nil }

// replicaOf returns the replica of a step, or the first before any step.
func (r *Run) replicaOf(step int) int {
	if step < 0 {
		return 0
	}
	return r.Steps[step].Replica
}

// create queues a new replica. A spare one has an id that no other replica has.
func (r *Run) create(id int) int {
	total := r.p.Replicas
	if r.p.NeedsSpare() {
		total++
	}
	return r.keep(r.d.New(id, total))
}

func (r *Run) keep(handle int) int {
	r.handles = append(r.handles, handle)
	return handle
}
