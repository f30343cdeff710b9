package report

import (
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Trace is what happened at each step of one run.
type Trace struct {
	Set  string
	Spec string
	// Initial holds each replica before the first step; its length is the number of replicas.
	Initial []Observation
	// Names, if set, holds the name that each replica has in a recorded log.
	Names  []string
	Events []Event
	// Failure is nil if the run broke nothing.
	Failure *Failure
}

// Observation is a replica at one moment.
type Observation struct {
	// Read is a set's, sorted. Value is any other type's, and empty for a set.
	Read  []string
	Value history.Value
	// State is the set's own description of itself; empty if it gives none.
	State string
}

// Event is one step, and its replica right after it.
type Event struct {
	Step history.Step
	Observation
	// Update is the update that the step made; nil if it made none or was refused.
	Update  *history.Update
	Refused bool
	// Sources are the earlier events whose state or message arrives here: the
	// send or the sender's latest event for a merge, the updates for a
	// delivery. A merge of an untouched replica has none.
	Sources []int
	// Seen lists the updates that the replica has seen.
	Seen []history.ID
	// Reasons is the specification's verdict on each element among the updates
	// seen, if Judged. The oracle does not apply to every view.
	Reasons []spec.Reason
	Judged  bool
}

// Failure is the property that a run broke, and why.
type Failure struct {
	Property string
	// Event is the step at which it shows, or -1 before the first.
	Event int
	// Replica is where it shows: the step's own, unless the step changed another.
	Replica int
	// Read and Expected are the two reads that differ, if Compared.
	// For any type but a set they are Value and ExpectedValue.
	Read, Expected       []string
	Value, ExpectedValue history.Value
	Compared             bool
	// Summary is one sentence. It may quote text from the set, unescaped.
	Summary string
	// Argument says why, each claim tied to the updates that it names.
	Argument []spec.Claim
}
