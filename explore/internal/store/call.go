// Package store interns a set's states as small integers and caches the calls
// between them, so that the set's code runs once for each distinct call.
package store

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Value is an interned state or message. A state carries its read in the top
// byte, which spares the search a look-up.
type Value uint32

const (
	// Failed is the result of a call in which the set failed.
	Failed Value = iota
	// Refused is the result of an update that the set declined.
	Refused
	// FirstValue is the lowest index of a real state or message.
	FirstValue

	indexBits = 24
	indexMask = 1<<indexBits - 1
)

// Read is what a replica in this state reads.
func (v Value) Read() model.Read { return model.Read(v >> indexBits) }

func (v Value) index() int { return int(v & indexMask) }

// Result is what a call gives: a state (a message, for Join), and the message of an update.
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
	Deliver
	Join
	Restart
)

// Call is a verb with its two operands, packed as a cache key.
type Call uint64

// Of returns the call of verb on a with b.
func (verb Verb) Of(a, b Value) Call {
	return Call(verb)<<56 | Call(a&indexMask)<<32 | Call(b)
}

func (c Call) verb() Verb { return Verb(c >> 56) }
func (c Call) a() Value   { return Value(c>>32) & indexMask }
func (c Call) b() Value   { return Value(c) }

// Stamp is the part of an update's operand that its shape decides. The tag and
// the time belong in the key: a set may return to a state that it held before.
func Stamp(id history.ID, depth int) Value {
	return Value(id.Replica)<<24 | Value(id.Seq)<<16 | Value(depth)<<8
}

// Labelled completes a stamp to the operand of Update.
func (v Value) Labelled(label model.Label) Value {
	return v + Value(label.Skew)<<8 + Value(label.Kind)<<4 + Value(label.Element)
}

func (v Value) update(p *model.Problem) impls.Update {
	return impls.Update{
		ID:      history.ID{Replica: int(v >> 24), Seq: int(v >> 16 & 0xff)},
		Time:    int(v >> 8 & 0xff),
		Kind:    p.Spec.Kinds[v>>4&0xf],
		Element: p.Elements[v&0xf],
	}
}
