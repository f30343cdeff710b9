package model

import (
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Violation is how a run broke a property. Each property fills in the fields that concern it.
type Violation struct {
	Property Property
	// Step is where it shows, or -1 before the first. Replica is the step's own, unless the step changed another.
	Step, Replica int
	// Read is the replica's. Other, if set, is the read that it should have equalled: Peer's, or an oracle's.
	Read, Other Read
	Peer        int
	// Against names the set that gave Other, in a comparison.
	Against string
	// Seen lists the updates that the reads reflect.
	Seen []history.ID
	// Argument is the oracle's.
	Argument []spec.Claim

	// Twice: Read followed Other with no step between. Source: the step was a merge from Replica.
	Twice, Source bool
	// Why is what the replica says of its invariant.
	Why string
	// Err is how the set failed in a call of this kind.
	Err  error
	Call impls.Verb

	// InLaws: it happened while the merge laws were tried.
	InLaws bool
	Law    *Law
	// Operands are the law's x, y and z, and Sides how the set describes its two results.
	Operands []Operand
	Sides    [2]string
}

// Operand is a state in a merge law: a sent one, or else a replica's last.
type Operand struct {
	Replica  int
	Snapshot string
	Seen     []history.ID
}
