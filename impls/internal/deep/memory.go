package deep

import (
	"reflect"
	"slices"
	"unsafe"
)

// memory remembers what a walk has visited, so that it finds what is shared.
//
// A reference into a block that was visited is simply an offset into it. When
// a reference overlaps a block in any other way, their union is noted as a
// whole and the walk starts again, this time visiting the whole in their place.
type memory struct {
	mayShare sharing
	// blocks are in the order of their visits, extents in that of their addresses.
	blocks  []block
	extents []extent
	wholes  []block
	again   bool
}

// block is an array with room for capacity values, of which count are in use.
// A pointer's target is a block of one, and a map's block holds only its duplicate.
type block struct {
	start           unsafe.Pointer
	elem            *plan
	count, capacity int
	duplicate       unsafe.Pointer
}

type extent struct {
	from, to uintptr
	block    int
}

func (b *block) extent() extent {
	return extent{from: uintptr(b.start), to: uintptr(b.start) + uintptr(b.capacity)*b.elem.size}
}

func (e extent) contains(other extent) bool { return e.from <= other.from && other.to <= e.to }
func (e extent) overlaps(other extent) bool { return e.from < other.to && other.from < e.to }

// visit is what a reference turned out to lead to. It is also its mark in encodings.
type visit = byte

const (
	toNil      visit = iota
	toImage          // a package-level variable
	toNew            // a block not seen before
	toNewWhole       // a part of a whole not seen before
	toSeen           // a part of a block seen before
	toConflict       // nothing of use: the walk will start again
)

// reach follows a reference to b, which it widens if b is part of a whole. It
// returns the block's number, or -1 if none is kept, and the reference's offset in it.
func (w *walker) reach(b *block) (v visit, number int, offset uintptr) {
	if !w.mayShare.memory {
		return toNew, -1, 0
	}
	v, own := toNew, b.extent()
	for i := range w.wholes {
		if w.wholes[i].extent().contains(own) {
			v, *b = toNewWhole, w.wholes[i]
			break
		}
	}
	wide := b.extent()
	met, isNew := w.claim(wide)
	if isNew {
		kept := &w.blocks[met.block]
		kept.start, kept.elem, kept.count, kept.capacity = b.start, b.elem, b.count, b.capacity
		return v, met.block, own.from - wide.from
	}
	// A second reference can see spare capacity, so that must be visited too.
	if seen := &w.blocks[met.block]; !met.contains(wide) || seen.count < seen.capacity {
		w.addWhole(w.union(*b, *seen))
		return toConflict, -1, 0
	}
	return toSeen, met.block, own.from - met.from
}

// reachMap is reach for a map, which is shared altogether or not at all.
func (w *walker) reachMap(m unsafe.Pointer) (v visit, number int) {
	if !w.mayShare.maps {
		return toNew, -1
	}
	met, isNew := w.claim(extent{from: uintptr(m), to: uintptr(m) + 1})
	if isNew {
		return toNew, met.block
	}
	return toSeen, met.block
}

// claim gives e a new, empty block, or returns an extent that is in its way.
func (m *memory) claim(e extent) (met extent, isNew bool) {
	low, high := 0, len(m.extents)
	for low < high {
		if middle := (low + high) / 2; m.extents[middle].to <= e.from {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low < len(m.extents) && m.extents[low].overlaps(e) {
		return m.extents[low], false
	}
	e.block = len(m.blocks)
	m.blocks = append(m.blocks, block{})
	m.extents = append(m.extents, e)
	if low < e.block {
		copy(m.extents[low+1:], m.extents[low:])
		m.extents[low] = e
	}
	return e, true
}

// forgetFrom undoes the visits to the blocks from this number on.
func (m *memory) forgetFrom(number int) {
	if number < len(m.blocks) {
		m.blocks = m.blocks[:number]
		m.extents = slices.DeleteFunc(m.extents, func(e extent) bool { return e.block >= number })
	}
}

func (w *walker) addWhole(whole block) {
	w.wholes = slices.DeleteFunc(w.wholes, func(other block) bool {
		overlaps := other.extent().overlaps(whole.extent())
		if overlaps {
			whole = w.union(whole, other)
		}
		return overlaps
	})
	w.wholes, w.again = append(w.wholes, whole), true
}

// union gives the block that covers two overlapping ones, all of it in use.
func (w *walker) union(a, b block) block {
	ea, eb := a.extent(), b.extent()
	// Of two views of the same bytes, either will do, but always the same one.
	if eb.contains(ea) && (ea != eb || b.elem.tag < a.elem.tag) {
		a, b, ea, eb = b, a, eb, ea
	}
	if !ea.contains(eb) {
		// Neither holds the other, so both are stretches of one array.
		if eb.from < ea.from {
			a, b, ea, eb = b, a, eb, ea
		}
		if a.elem, b.elem = a.elem.innermost(), b.elem.innermost(); a.elem != b.elem {
			w.fail("memory that is shared between values of different types")
		}
		a.capacity = int((eb.to - ea.from) / a.elem.size)
	}
	return block{start: a.start, elem: a.elem, count: a.capacity, capacity: a.capacity}
}

// innermost gives the elements of an array, however deeply it is nested.
func (p *plan) innermost() *plan {
	for p.length > 0 {
		p = p.elem
	}
	return p
}

// sharing says what two references within one value could have in common.
type sharing struct{ memory, maps bool }

// sharingIn finds out from the type alone: it takes two pointers or slices to
// share memory, and two maps of one type to share a map.
func sharingIn(root *plan) (may sharing) {
	references, maps, visits := 0, map[[2]reflect.Type]int{}, map[*plan]int{}
	var count func(p *plan, times int)
	count = func(p *plan, times int) {
		const many = 2
		if p.immutable || visits[p] >= many {
			return
		}
		visits[p] += times
		switch p.form {
		case structForm:
			for _, f := range p.fields {
				if f.plan != nil {
					count(f.plan, times)
				}
			}
		case arrayForm:
			count(p.elem, many)
		case pointerForm:
			references += times
			count(p.elem, times)
		case sliceForm:
			references += times
			count(p.elem, many)
		case mapForm:
			entry := [2]reflect.Type{p.key.typ, p.elem.typ}
			maps[entry] += times
			may.maps = may.maps || maps[entry] > 1
			count(p.key, many)
			count(p.elem, many)
		case interfaceForm, syncMapForm:
			references, may.maps = many, true
		}
	}
	count(root, 1)
	may.memory = references > 1
	return may
}
