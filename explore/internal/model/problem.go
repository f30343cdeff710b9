// Package model holds the terms that all engines share: the problem to be
// searched, the seam to its data type, small histories as bit masks, and findings.
package model

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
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

// The first five are chosen by the user; the rest are always checked.
const (
	Spec        Property = "spec"
	Convergence Property = "convergence"
	MergeLaws   Property = "merge-laws"
	Sequential  Property = "sequential"
	Gaps        Property = "gaps"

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
	Side        int
	Set         impls.Set
	Info        impls.Info
	Examination Examination
	Traits      Traits
	Type        DataType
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
	// CoverAll lifts the bound on the size of the histories that get a transition cover.
	CoverAll bool
	// Skim has the closure keep one state for each read of a view. That finds most faults far sooner, and proves nothing.
	Skim bool

	CheckSpec, CheckConvergence, CheckMergeLaws, CheckSequential, CheckGaps bool
}

// Examination is how much a search is cross-examined.
type Examination uint8

const (
	// Full is the usual.
	Full Examination = iota
	// Brief is for a search that follows one with more replicas.
	Brief
	// Least is for such a search whose new replicas have the same dumps as those.
	Least
	// None lets a benchmark tell what the cross-examination costs.
	None
)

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

// Unchecked returns a copy that checks none of the chosen properties.
func (p *Problem) Unchecked() *Problem {
	q := *p
	q.CheckSpec, q.CheckConvergence, q.CheckMergeLaws, q.CheckSequential, q.CheckGaps = false, false, false, false, false
	return &q
}

// Together returns a judge of a whole run's reads, or nil if none is needed.
func (p *Problem) Together() Together {
	if !p.CheckSpec {
		return nil
	}
	return p.Type.Together()
}

// CanJudgeGaps reports whether the specification can speak of a view with gaps. One that speaks of whole runs cannot.
func (p *Problem) CanJudgeGaps() bool {
	_, can := p.Type.(GapJudge)
	return can && p.Spec != spec.None && p.Type.Together() == nil
}

// Everyone is the set of all replicas, one bit each.
func (p *Problem) Everyone() uint8 { return uint8(1<<p.Replicas - 1) }
