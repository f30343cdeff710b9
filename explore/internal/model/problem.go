// Package model holds the terms that all engines share: the problem to be
// searched, the seam to its data type, small histories as bit masks, and findings.
package model

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Limits of an exhaustive search, set by the width of its bit masks.
const (
	MaxReplicas = 8
	MaxOps      = 12
	MaxKeys     = 8
	MaxKinds    = 64
	MaxSkew     = 3
	// MaxProduct bounds replicas × updates.
	MaxProduct = 64
)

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
	Invariant Property = "invariant"
	Expect    Property = "expect"
)

// Problem is one set under one choice of bounds, network and properties.
type Problem struct {
	// Side is 1 for the second set of a comparison, and 0 otherwise.
	Side   int
	Set    impls.Set
	Info   impls.Info
	Traits Traits
	Type   DataType
	// Spec names the specification.
	Spec  string
	Setup Setup

	Replicas, Ops int
	network.Rules
	// Restarts bounds each replica's restarts.
	Restarts int
	// Skew is how far a replica's clock may run ahead of the logical time.
	Skew int
	// Merges bounds merges and deliveries together; 0 means no bound.
	Merges int
	// Budgets, if set, replaces Merges with a budget that depends on the run,
	// and Restarts then bounds those of all replicas together.
	Budgets *Budgets

	CheckSpec, CheckConvergence, CheckMergeLaws, CheckSequential bool
}

// Budgets holds the budget of a run by its numbers of replicas, keys and updates.
type Budgets [MaxReplicas + 1][MaxKeys + 1][MaxOps + 1]Budget

// Budget bounds the merges and deliveries of one schedule.
type Budget struct {
	Merges int
	// Stale bounds those that bring a late state or no new update.
	Stale int
	// Cost is roughly what one history then takes, relative to the other budgets.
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

// Together returns a judge of a whole run's reads, or nil if none is needed.
func (p *Problem) Together() Together {
	if !p.CheckSpec {
		return nil
	}
	return p.Type.Together()
}

// CanCopy reports whether a state can be duplicated, by clone or by a replay
// that is known to repeat.
func (p *Problem) CanCopy() bool { return p.Info.CanClone || p.Info.CanDump && !p.Traits.Random }

// RunsUnread reports whether each replica is also run without ever being read.
// If the two drew random values, they could differ with good reason.
func (p *Problem) RunsUnread() bool {
	return p.Traits.ReadWrites && p.Info.CanClone && !p.Traits.Random
}

// NeedsSpare reports whether a late state must wait in a spare replica, because it cannot be copied.
func (p *Problem) NeedsSpare() bool { return p.MergesLate() && !p.CanCopy() }

// CanIntern reports whether states can be copied and told apart. Otherwise
// only whole schedules on live replicas can be run.
func (p *Problem) CanIntern() bool { return p.Info.CanDump && p.CanCopy() }

// Everyone is the set of all replicas, one bit each.
func (p *Problem) Everyone() uint8 { return uint8(1<<p.Replicas - 1) }
