// Package timeline follows each element of a Jepsen history through all its
// reads, and sorts the elements as Jepsen's set-full checker does.
package timeline

import (
	"slices"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
)

type operation = jepsen.Operation

// Survey is what the reads show of the elements that somebody tried to add.
// An element is known once an add of it is acknowledged or a read has it.
type Survey struct {
	// Known says that some element is known, and Tested that a read has one
	// such, or began after it was known.
	Known, Tested bool

	// The lists leave out elements that may have been removed.

	// Stale elements are in the last read, but not in one that began a
	// millisecond or more after they were known.
	Stale []entry.Element
	// Missing elements are not in the last read, which began after they were known.
	Missing []entry.Element
	// NeverRead elements are not in the last read either, but it may have come too early.
	NeverRead []entry.Element
}

// track holds the operations that decide one element. Any may be nil.
type track struct {
	add   *operation // the first
	known *operation // the first to end that shows it was added
	// The last reads to begin that have it and lack it, of those that ended after add began.
	present, absent *operation
	removed         bool
}

// Take surveys h, in time proportional to its size.
func Take(h *jepsen.History) (s Survey) {
	for id, t := range follow(h) {
		missed := t.known != nil && t.absent != nil && t.absent.Call > t.known.Return
		s.Known, s.Tested = s.Known || t.known != nil, s.Tested || missed || t.present != nil
		switch stable := t.present != nil && (t.absent == nil || t.absent.Call < t.present.Call); {
		case t.add == nil || t.removed:
		case !stable && missed:
			s.Missing = append(s.Missing, h.Elements[id])
		case !stable:
			s.NeverRead = append(s.NeverRead, h.Elements[id])
		case missed && t.absent.Began+1-t.known.Ended >= int64(time.Millisecond):
			s.Stale = append(s.Stale, h.Elements[id])
		}
	}
	return s
}

func follow(h *jepsen.History) []track {
	tracks := make([]track, len(h.Elements))
	var reads []*operation
	var added []int32
	for i := range h.Operations {
		switch op := &h.Operations[i]; {
		case op.Function == jepsen.Read && op.Outcome == jepsen.OK:
			reads = append(reads, op)
		case op.Element < 0:
		case op.Function == jepsen.Remove:
			tracks[op.Element].removed = tracks[op.Element].removed || op.Outcome != jepsen.Failed
		default:
			t := &tracks[op.Element]
			if t.add == nil {
				t.add, added = op, append(added, op.Element)
			}
			if op.Outcome == jepsen.OK {
				t.learn(op)
			}
		}
	}
	for _, read := range reads {
		for _, id := range read.Read {
			if t := &tracks[id]; t.add != nil && t.add.Call < read.Return {
				t.present = read
				t.learn(read)
			}
		}
	}
	// Going back, an element drops out at the first read that lacks it.
	for _, read := range slices.Backward(reads) {
		added = slices.DeleteFunc(added, func(id int32) bool {
			t := &tracks[id]
			if read.Return < t.add.Call {
				// Earlier reads matter only if they began after the one that has it.
				return t.present == nil || t.present.Call > read.Call
			}
			_, has := slices.BinarySearch(read.Read, id)
			if !has {
				t.absent = read
			}
			return !has
		})
	}
	return tracks
}

func (t *track) learn(op *operation) {
	if t.known == nil || op.Return < t.known.Return {
		t.known = op
	}
}
