// Package store interns a set's states as small integers and caches the calls
// between them, so that the set's code runs once for each distinct call.
package store

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// Value is an interned state or message.
type Value uint32

const (
	// Failed is the result of a call in which the set failed.
	Failed Value = iota
	// Refused is the result of an update that the set declined.
	Refused
	// Barred is the result of an update that may not be tried from that state.
	Barred
	// FirstValue is the lowest real state or message.
	FirstValue

	valueBits  = 21
	mostValues = 1<<valueBits - 1
)

// Result is what a call gives: a state (a message, for Join), and the message of an update or a flush.
type Result struct{ Value, Message Value }

// Verb is what a call does.
type Verb uint8

// The verbs. None is zero, so no Call is.
const (
	New Verb = iota + 1
	Update
	Merge
	// MergeBoth merges in both directions, and gives Failed unless they agree.
	MergeBoth
	// Sent gives the state that its first operand is left in by being merged into its second.
	Sent
	// Deliver leaves a view complete. DeliverEarly brings a new update and leaves a gap. DeliverAgain brings none, to a view with a gap.
	Deliver
	DeliverEarly
	DeliverAgain
	Join
	Restart
	Flush
	// Export gives the first state that exports what its operand does. That one can stand for it as the source of any merge.
	Export
)

// Delivery returns the verb for a message that brings a new update or not, to a view that then has a gap or not.
func Delivery(isNew, leavesGap bool) Verb {
	switch {
	case !leavesGap:
		return Deliver
	case isNew:
		return DeliverEarly
	}
	return DeliverAgain
}

// Delivers reports whether the verb is one of those.
func (verb Verb) Delivers() bool { return Deliver <= verb && verb <= DeliverAgain }

// Call is a verb with its two operands, packed as a cache key.
type Call uint64

// Of returns the call of verb on a with b.
func (verb Verb) Of(a, b Value) Call {
	return Call(verb)<<56 | Call(a)<<32 | Call(b)
}

// Source returns the call that gives the source of a merge afterwards.
func (c Call) Source() Call { return Sent.Of(c.b(), c.a()) }

func (c Call) verb() Verb { return Verb(c >> 56) }
func (c Call) a() Value   { return Value(c>>32) & mostValues }
func (c Call) b() Value   { return Value(c) }

// Stamp is the part of an update's operand that its shape decides. The tag and
// the time belong in the key: a set may return to a state that it held before.
func Stamp(id history.ID, depth int) Value {
	return Value(id.Replica)<<28 | Value(id.Seq)<<24 | Value(depth)<<16
}

// Labelled completes a stamp to the operand of Update.
func (v Value) Labelled(label model.Label) Value {
	return v + Value(label.Skew)<<16 + Value(label.Update)
}

// update takes the operand of Update apart.
func (v Value) update() (label model.Label, id history.ID, time int) {
	return model.Label{Update: uint16(v)}, history.ID{Replica: int(v >> 28), Seq: int(v >> 24 & 0xf)}, int(v >> 16 & 0xff)
}
