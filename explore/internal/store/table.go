package store

import (
	"math/bits"
	"sync/atomic"
)

// table maps calls to results. Any number of goroutines may read it without a
// lock while one writes: an entry is written once, its key last.
//
// Merges are nearly all of a large search, whose time goes in waiting for memory.
// So each is packed into one word, in a part of their own.
type table struct {
	merges part[atomic.Uint64]
	others part[entry]
}

type entry struct {
	call   atomic.Uint64
	result Result
}

// part is open addressing over a power of two of entries.
type part[Entry any] struct {
	entries []Entry
	shift   uint8
	used    int
}

func newPart[Entry any](size int) part[Entry] {
	return part[Entry]{entries: make([]Entry, size), shift: uint8(64 - bits.TrailingZeros(uint(size)))}
}

func newTable(size int) table { return table{newPart[atomic.Uint64](size), newPart[entry](size)} }

// home is where the search for a key starts. Multiplying spreads neighbouring states more evenly than a random hash would.
func home(key uint64, shift uint8) int {
	const golden = 0x9e3779b97f4a7c15
	return int(key * golden >> (shift & 63))
}

func (verb Verb) merges() bool { return verb-Merge <= MergeBoth-Merge }

// mergeKey leaves room for a result below it. A merge in both directions is the same either way round.
func mergeKey(verb Verb, a, b Value) uint64 {
	both := uint64(verb - Merge)
	if both != 0 {
		a, b = max(a, b), min(a, b)
	}
	return (both<<valueBits|uint64(a))<<valueBits | uint64(b)
}

func (t *table) merge(key uint64) (Value, bool) {
	entries := t.merges.entries
	for i := home(key, t.merges.shift); ; i++ {
		word := entries[i&(len(entries)-1)].Load()
		if word>>valueBits == key || word == 0 {
			return Value(word & mostValues), word != 0
		}
	}
}

func (t *table) other(call Call) (Result, bool) {
	entries := t.others.entries
	for i := home(uint64(call), t.others.shift); ; i++ {
		switch e := &entries[i&(len(entries)-1)]; Call(e.call.Load()) {
		case call:
			return e.result, true
		case 0:
			return Result{}, false
		}
	}
}

func (t *table) get(call Call) (result Result, ok bool) {
	if !call.verb().merges() {
		return t.other(call)
	}
	result.Value, ok = t.merge(mergeKey(call.verb(), call.a(), call.b()))
	return result, ok
}

// put adds a call unless it is there. grow is asked whether a part may take so many more bytes, and told if it must.
func (t *table) put(call Call, result Result, grow func(bytes int, must bool) bool) {
	if call.verb().merges() {
		t.merges.makeRoom(8, grow, func(bigger *part[atomic.Uint64], e *atomic.Uint64) { putMerge(bigger, e.Load()) })
		putMerge(&t.merges, mergeKey(call.verb(), call.a(), call.b())<<valueBits|uint64(result.Value))
	} else {
		t.others.makeRoom(16, grow, func(bigger *part[entry], e *entry) { putOther(bigger, Call(e.call.Load()), e.result) })
		putOther(&t.others, call, result)
	}
}

// makeRoom enlarges a part that is more than half full: a small one by more, since other
// workers wait meanwhile. Readers may go on using the old entries.
func (p *part[Entry]) makeRoom(entryBytes int, grow func(bytes int, must bool) bool, move func(*part[Entry], *Entry)) {
	const small = 1 << 21
	size, times := len(p.entries), 2
	if p.used < size/8*5 {
		return
	} else if size*entryBytes <= small {
		times = 4
	}
	if grow((times-1)*size*entryBytes, p.used >= size/8*7) {
		bigger := newPart[Entry](times * size)
		for i := range p.entries {
			move(&bigger, &p.entries[i])
		}
		*p = bigger
	}
}

func putMerge(p *part[atomic.Uint64], word uint64) {
	for i := home(word>>valueBits, p.shift); word != 0; i++ {
		e := &p.entries[i&(len(p.entries)-1)]
		if held := e.Load(); held == 0 {
			e.Store(word)
			p.used++
			return
		} else if held>>valueBits == word>>valueBits {
			return
		}
	}
}

func putOther(p *part[entry], call Call, result Result) {
	for i := home(uint64(call), p.shift); call != 0; i++ {
		e := &p.entries[i&(len(p.entries)-1)]
		if held := Call(e.call.Load()); held == 0 {
			e.result = result
			e.call.Store(uint64(call))
			p.used++
			return
		} else if held == call {
			return
		}
	}
}
