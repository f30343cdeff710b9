// Package model holds the terms that all engines share: the problem to be
// searched, small histories as bit masks, and findings.
package model

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Limits of an exhaustive search, set by the width of its bit masks.
const (
	MaxReplicas = 8
	MaxOps      = 12
	MaxElements = 8
	MaxSkew     = 3
	// MaxProduct bounds replicas × updates.
	MaxProduct = 64
)

// Network is the rule for what a replica may receive next.
type Network string

// The networks. The first two carry states, the others messages.
const (
	Sync      Network = "sync"
	Async     Network = "async"
	Causal    Network = "causal"
	FIFO      Network = "fifo"
	Unordered Network = "unordered"
)

// CarriesMessages reports whether the network is one for operations and deltas.
func (n Network) CarriesMessages() bool { return n != Sync && n != Async }

// LeavesGaps reports whether a message may arrive before its causal past.
func (n Network) LeavesGaps() bool { return n == FIFO || n == Unordered }

// Property is something that a run can break.
type Property string

// The first four are chosen by the user; the rest are always checked.
const (
	Spec        Property = "spec"
	Convergence Property = "convergence"
	MergeLaws   Property = "merge-laws"
	Sequential  Property = "sequential"

	Agreement Property = "agreement"
	Refusal   Property = "refusal"
	Error     Property = "error"
	Hang      Property = "hang"
	Isolation Property = "isolation"
	Expect    Property = "expect"
)

// Problem is one set under one choice of bounds, network and properties.
type Problem struct {
	// Side is 1 for the second set of a comparison, and 0 otherwise.
	Side   int
	Set    impls.Set
	Info   impls.Info
	Traits Traits
	Spec   *spec.Spec

	Replicas, Ops int
	Elements      []string
	Network       Network
	Duplicates    bool
	// Restarts bounds each replica's restarts.
	Restarts int
	// Skew is how far a replica's clock may run ahead of the logical time.
	Skew int
	// Merges bounds merges and deliveries together; 0 means no bound.
	Merges int
	// Thrift, if set, replaces Merges with an allowance that depends on the run,
	// and Restarts then bounds those of all replicas together.
	Thrift *Thrift

	CheckSpec, CheckConvergence, CheckMergeLaws, CheckSequential bool
}

// Thrift holds the allowance of a run by its numbers of replicas, elements and updates.
type Thrift [MaxReplicas + 1][MaxElements + 1][MaxOps + 1]Allowance

// Allowance bounds the merges and deliveries of one schedule.
type Allowance struct {
	Merges int
	// Detours bounds those that bring a late state or no new update.
	Detours int
	// Cost is roughly what one history then takes, relative to the other allowances.
	Cost float64
}

// Traits are what the checker has learnt of a set by running it.
type Traits struct {
	// Random: the same calls on fresh replicas give other states.
	Random bool `json:"random"`
	// MergeWrites: a merge changes the state that it reads from.
	MergeWrites bool `json:"merge_writes"`
	// ReadWrites and RefusalWrites: a read, or a refused update, changes the dump.
	ReadWrites    bool `json:"read_writes"`
	RefusalWrites bool `json:"refusal_writes"`
}

// Learn adds to the set's traits, and reports whether any was new.
func (p *Problem) Learn(t Traits) bool {
	before := p.Traits
	p.Traits = Traits{
		before.Random || t.Random, before.MergeWrites || t.MergeWrites,
		before.ReadWrites || t.ReadWrites, before.RefusalWrites || t.RefusalWrites,
	}
	return p.Traits != before
}

// Unrepeatable is what ends a search when a call does not do what it did before.
func (p *Problem) Unrepeatable() error { return Learnt{p.Side, Traits{Random: true}} }

// Unchecked returns a copy that checks none of the chosen properties.
func (p *Problem) Unchecked() *Problem {
	q := *p
	q.CheckSpec, q.CheckConvergence, q.CheckMergeLaws, q.CheckSequential = false, false, false, false
	return &q
}

// MergesStates reports whether replicas merge whole states.
func (p *Problem) MergesStates() bool { return p.Info.Style != impls.Op }

// MergesLate reports whether a state may arrive after its sender has moved on.
func (p *Problem) MergesLate() bool { return p.MergesStates() && p.Network != Sync }

// Delivers reports whether replicas receive messages.
func (p *Problem) Delivers() bool { return p.Network.CarriesMessages() }

// Joins reports whether deltas may be joined on their way.
func (p *Problem) Joins() bool {
	return p.Delivers() && p.Info.Style == impls.Delta && p.Info.CanJoin
}

// CanCopy reports whether a state can be duplicated, by clone or by a replay
// that is known to repeat.
func (p *Problem) CanCopy() bool { return p.Info.CanClone || p.Info.CanDump && !p.Traits.Random }

// NeedsTwins reports whether each replica is also run without ever being read.
// Twins that drew different random values could differ with good reason.
func (p *Problem) NeedsTwins() bool {
	return p.Traits.ReadWrites && p.Info.CanClone && !p.Traits.Random
}

// NeedsRelay reports whether a late state must wait in an extra replica,
// because it cannot be copied.
func (p *Problem) NeedsRelay() bool { return p.MergesLate() && !p.CanCopy() }

// CanIntern reports whether states can be copied and told apart. Otherwise
// only whole schedules on live replicas can be run.
func (p *Problem) CanIntern() bool { return p.Info.CanDump && p.CanCopy() }

// FirstAdd is the first kind that adds. Every specification has one.
func (p *Problem) FirstAdd() string {
	return p.Spec.Kinds[slices.IndexFunc(p.Spec.Kinds, history.Adds)]
}

// Everyone is the set of all replicas, one bit each.
func (p *Problem) Everyone() uint8 { return uint8(1<<p.Replicas - 1) }

// Label is what an update does: indices into the specification's kinds and
// the problem's elements, and how far its clock runs ahead.
type Label struct{ Kind, Element, Skew uint8 }

// Labels lists all that an update may do, in the order that searches try them.
func (p *Problem) Labels() []Label {
	var labels []Label
	for element := range p.Elements {
		for kind := range p.Spec.Kinds {
			for skew := range p.Skew + 1 {
				labels = append(labels, Label{uint8(kind), uint8(element), uint8(skew)})
			}
		}
	}
	return labels
}

// Step writes out an update whose logical time is depth.
func (p *Problem) Step(replica int, label Label, depth int) history.Step {
	step := history.Step{Replica: replica, Kind: p.Spec.Kinds[label.Kind], Element: p.Elements[label.Element]}
	if label.Skew > 0 {
		step.Time = depth + int(label.Skew)
	}
	return step
}

// Read is a set of the problem's elements, one bit each.
type Read uint8

// Has reports whether the read holds the element with this index.
func (r Read) Has(element uint8) bool { return r>>element&1 != 0 }

// ReadOf converts a list of elements. It fails on an unknown or repeated one.
func (p *Problem) ReadOf(elements []string) (read Read, ok bool) {
next:
	for _, element := range elements {
		for i, known := range p.Elements {
			if known == element && !read.Has(uint8(i)) {
				read |= 1 << i
				continue next
			}
		}
		return 0, false
	}
	return read, true
}
