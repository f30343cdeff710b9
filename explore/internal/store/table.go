package store

import (
	"math/bits"
	"sync/atomic"
)

// table maps calls to results. Any number of goroutines may read it without a
// lock while one writes: an entry is written once, its key last.
type table struct {
	entries []entry
	shift   uint8
}

type entry struct {
	call   atomic.Uint64
	result Result
}

const entryBytes = 16

func newTable(size int) table {
	return table{entries: make([]entry, size), shift: uint8(64 - bits.TrailingZeros(uint(size)))}
}

// home is where the search for a call starts. Multiplying spreads neighbouring states more evenly than a random hash would.
func (t table) home(call Call) int {
	const golden = 0x9e3779b97f4a7c15
	return int(uint64(call) * golden >> (t.shift & 63))
}

func (t table) get(call Call) (Result, bool) {
	for i := t.home(call); ; i = (i + 1) & (len(t.entries) - 1) {
		switch e := &t.entries[i]; Call(e.call.Load()) {
		case call:
			return e.result, true
		case 0:
			return Result{}, false
		}
	}
}

// put adds a call unless it is there, and reports whether it did.
func (t table) put(call Call, result Result) bool {
	for i := t.home(call); ; i = (i + 1) & (len(t.entries) - 1) {
		switch e := &t.entries[i]; Call(e.call.Load()) {
		case call:
			return false
		case 0:
			e.result = result
			e.call.Store(uint64(call))
			return true
		}
	}
}

// doubled returns a copy with twice the room. Readers may go on using t.
func (t table) doubled() table {
	bigger := newTable(2 * len(t.entries))
	for i := range t.entries {
		if call := Call(t.entries[i].call.Load()); call != 0 {
			bigger.put(call, t.entries[i].result)
		}
	}
	return bigger
}
