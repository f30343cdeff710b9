package deep

import (
	"bytes"
	"reflect"
	"unsafe"
)

// Undo remembers the memory of a fresh copy. Writing back what has changed since is far cheaper than copying again.
type Undo struct {
	maps    []madeMap
	regions []region
	bytes   []byte
	// pointers holds those among the bytes, which the collector must know of and see written.
	pointers []savedPointer
}

type madeMap struct {
	plan *plan
	m    unsafe.Pointer
}

// region is count values of one layout. Once saved, its bytes and pointers end at those places.
type region struct {
	at                  unsafe.Pointer
	layout              *words
	count               int
	bytesEnd, pointsEnd int
}

type savedPointer struct {
	at  *unsafe.Pointer
	was unsafe.Pointer
}

// words says where the values of a type hold pointers.
type words struct {
	size     uintptr
	pointers []uintptr
}

func wordsIn(t reflect.Type) (w words) {
	w.size = t.Size()
	for offset, letter := range []byte(pointerMask(t)) {
		switch letter {
		case 'i':
			w.pointers = append(w.pointers, uintptr(offset), uintptr(offset)+wordSize)
		case 'p':
			w.pointers = append(w.pointers, uintptr(offset))
		}
	}
	return w
}

// The next four do nothing on a nil Undo.

func (u *Undo) reset() {
	if u != nil {
		u.maps, u.regions, u.bytes, u.pointers = u.maps[:0], u.regions[:0], u.bytes[:0], u.pointers[:0]
	}
}

func (u *Undo) add(elem *plan, at unsafe.Pointer, count int) {
	if u != nil {
		u.regions = append(u.regions, region{at: at, layout: elem.words(), count: count})
	}
}

// addMap notes a map that is yet to be filled. One with no plan cannot be undone.
func (u *Undo) addMap(p *plan, m unsafe.Pointer) {
	if u != nil {
		u.maps = append(u.maps, madeMap{p, m})
	}
}

// save reports whether all of the copy's memory is known.
func (u *Undo) save() bool {
	if u == nil {
		return false
	}
	for _, made := range u.maps {
		if made.plan == nil || !made.plan.group.holdsAll(made.m) {
			return false
		}
		u.regions = append(u.regions, region{at: made.m, layout: &mapHeaderWords, count: 1})
		if group := (*mapHeader)(made.m).group; group != nil {
			u.regions = append(u.regions, region{at: group, layout: &made.plan.group.words, count: 1})
		}
	}
	for i := range u.regions {
		r := &u.regions[i]
		u.bytes = append(u.bytes, bytesAt(r.at, r.layout.size*uintptr(r.count))...)
		for n := 0; n < r.count && r.layout.pointers != nil; n++ {
			for _, offset := range r.layout.pointers {
				at := (*unsafe.Pointer)(unsafe.Add(r.at, uintptr(n)*r.layout.size+offset))
				u.pointers = append(u.pointers, savedPointer{at, *at})
			}
		}
		r.bytesEnd, r.pointsEnd = len(u.bytes), len(u.pointers)
	}
	return true
}

// Apply makes the copy again what it was when it was new.
func (u *Undo) Apply() {
	bytesStart, pointsStart := 0, 0
	for i := range u.regions {
		r := &u.regions[i]
		was := u.bytes[bytesStart:r.bytesEnd]
		if is := bytesAt(r.at, uintptr(len(was))); !bytes.Equal(is, was) {
			for _, p := range u.pointers[pointsStart:r.pointsEnd] {
				*p.at = p.was
			}
			copy(is, was)
		}
		bytesStart, pointsStart = r.bytesEnd, r.pointsEnd
	}
}
