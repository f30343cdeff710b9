package model

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/impls"
)

// Traits are what the checker has learnt of a set by running it.
type Traits struct {
	// Random: the same calls on fresh replicas give other states.
	Random bool `json:"random"`
	// MergeWrites: a merge changes the state that it reads from.
	MergeWrites bool `json:"merge_writes"`
	// ReadWrites and RefusalWrites: a read, or a refused update, changes the dump.
	ReadWrites    bool `json:"read_writes"`
	RefusalWrites bool `json:"refusal_writes"`
	// Rereads: two reads in a row may differ.
	Rereads bool `json:"rereads,omitempty"`
	// Ordered: the order of maps and sets may matter, so a dump must keep it.
	Ordered bool `json:"ordered,omitempty"`
	// Hides: live replicas with equal dumps have behaved differently, so one state cannot stand for a view either.
	Hides bool `json:"hides,omitempty"`
	// NoClone, NoDump and NoMessageCopy: these cannot be made, or live replicas have contradicted them.
	NoClone       bool `json:"no_clone,omitempty"`
	NoDump        bool `json:"no_dump,omitempty"`
	NoMessageCopy bool `json:"no_message_copy,omitempty"`
}

// Learn takes on more traits, and reports whether any was new.
func (p *Problem) Learn(t Traits) bool {
	was := p.Traits
	p.Traits = Traits{
		was.Random || t.Random, was.MergeWrites || t.MergeWrites, was.ReadWrites || t.ReadWrites, was.RefusalWrites || t.RefusalWrites,
		was.Rereads || t.Rereads, was.Ordered || t.Ordered, was.Hides || t.Hides, was.NoClone || t.NoClone, was.NoDump || t.NoDump, was.NoMessageCopy || t.NoMessageCopy,
	}
	p.Info.CanClone, p.Info.CanDump = p.Info.CanClone && !t.NoClone, p.Info.CanDump && !t.NoDump
	return p.Traits != was
}

// Learnt ends a search whose method does not suit a trait that just showed.
type Learnt struct {
	Side int
	Traits
	// Evidence says how a copy or a dump was found wanting, if one was.
	Evidence Evidence
}

func (Learnt) Error() string { return "the set does not behave the same way twice" }

// Evidence is one of: why no copy can be made; what a call gave in the search and
// on live replicas; that it hung on those; a finding that they did not repeat.
type Evidence struct {
	Err            error
	Call           impls.Verb
	Searched, Live Effect
	Hung           bool
	Unconfirmed    *Finding
}

// Effect is what a call did.
type Effect struct {
	Failed, Refused bool
	Read            Read
	// State and Message are hashes of dumps.
	State, Message xxh3.Uint128
}

// DumpsAll reports whether a dump holds all that a call is given: every field, as far as copies have shown.
func (p *Problem) DumpsAll() bool {
	return p.Info.DumpedBy == "fields" && p.Info.CopiesByDefault && p.Info.CanClone && p.Info.CanDump
}

// SharesStates reports whether equal dumps are one state even at different replicas. A kit's random numbers go by the replica.
func (p *Problem) SharesStates() bool { return p.Info.Portable || p.DumpsAll() && !p.Info.Clocked }

// SortsDumps reports whether states that differ only in the order of their maps and sets count as one.
func (p *Problem) SortsDumps() bool { return p.Info.Sorts && p.Info.CanDump && !p.Traits.Ordered }

// Unrepeatable is what ends a search when a call does not do what it did before. The suspects are, in turn,
// an order that the dump leaves out, a source that earlier merges have changed unseen, and chance.
func (p *Problem) Unrepeatable() error {
	if p.SortsDumps() {
		return Learnt{Side: p.Side, Traits: Traits{Ordered: true}}
	}
	reused := p.MergesStates() && !p.Traits.MergeWrites && !p.Traits.Random
	return Learnt{Side: p.Side, Traits: Traits{MergeWrites: reused, Random: !reused}}
}

// CanCopy reports whether a state can be had again, by clone or by replay.
func (p *Problem) CanCopy() bool { return p.Info.CanClone || !p.Traits.Random }

// CanCache reports whether calls can be made on states and messages that were kept from earlier.
// Otherwise only whole schedules can be run.
func (p *Problem) CanCache() bool { return p.CanCopy() && !p.Traits.NoMessageCopy }

// CanIntern reports whether those states can also be told apart.
func (p *Problem) CanIntern() bool { return p.Info.CanDump && p.CanCache() }

// RunsUnread reports whether each replica is also run without ever being read.
// If the two drew random values, they could differ with good reason.
func (p *Problem) RunsUnread() bool {
	return p.Traits.ReadWrites && p.Info.CanClone && !p.Traits.Random
}

// NeedsSpare reports whether a late state must wait in a spare replica, because it cannot be had in any other way.
func (p *Problem) NeedsSpare() bool { return p.MergesLate() && !p.CanCopy() && !p.Info.CanExport }

// Covers reports whether histories of so many updates and keys get a transition cover: each
// merge and delivery between two views is run once. It is for sets whose states cannot be interned.
func (p *Problem) Covers(updates, keys int) bool {
	most := 5
	if p.Replicas <= 2 {
		most++
	}
	return p.Budgets != nil && p.CanCache() && !p.Flushes() && (p.CoverAll || updates+max(keys, 1) <= most)
}

// Exhaustive reports whether a search leaves out no schedule within its bounds.
func (p *Problem) Exhaustive() bool {
	a := p.Type.Alphabet()
	arity := slices.MaxFunc(a.Forms, func(f, g Form) int { return f.Arity - g.Arity }).Arity
	return !p.Traits.RefusalWrites && !p.Traits.Hides && (p.Budgets == nil || p.Covers(p.Ops, min(a.Keys, arity*p.Ops)))
}
