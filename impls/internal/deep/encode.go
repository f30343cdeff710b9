package deep

import (
	"bytes"
	"encoding/binary"
	"reflect"
	"slices"
	"sync"
	"time"
	"unsafe"
)

// encode appends the value to w.buf. Given the type, no encoding is a prefix
// of another, so encodings can be strung together without ambiguity.
func (w *walker) encode(p *plan, at unsafe.Pointer) {
	switch p.form {
	case rawForm:
		w.buf = append(w.buf, bytesAt(at, p.size)...)
	case stringForm:
		w.text(*(*string)(at))
	case structForm:
		w.encodeFields(p, at)
	case arrayForm:
		w.encodeArray(p.elem, at, p.length)
	case pointerForm:
		w.encodePointer(p.elem, pointerAt(at))
	case sliceForm:
		w.encodeSlice(p.elem, (*sliceHeader)(at))
	case mapForm:
		w.encodeMap(p, pointerAt(at))
	case interfaceForm:
		w.encodeInterface(w.dynamicPlan(p, at), (*interfaceHeader)(at))
	case syncMapForm:
		w.encodeEntries(p.elem, reflect.ValueOf(entriesOf((*sync.Map)(at))).UnsafePointer())
	case funcForm, opaqueForm, internedForm, zoneForm, typeForm:
		w.encodeKept(p, pointerAt(at))
	case lockForm, poolForm, sharedForm:
	}
}

func (w *walker) mark(v visit)    { w.buf = append(w.buf, v) }
func (w *walker) number(n int)    { w.buf = binary.AppendUvarint(w.buf, uint64(n)) }
func (w *walker) typeTag(p *plan) { w.buf = binary.LittleEndian.AppendUint64(w.buf, p.tag) }

func (w *walker) text(s string) {
	w.number(len(s))
	w.buf = append(w.buf, s...)
}

func (w *walker) encodeFields(p *plan, at unsafe.Pointer) {
	for i := range p.fields {
		f := &p.fields[i]
		if f.plan == nil {
			w.buf = append(w.buf, bytesAt(unsafe.Add(at, f.offset), f.size)...)
		} else if w.encode(f.plan, unsafe.Add(at, f.offset)); w.failedIn(f.step) {
			return
		}
	}
}

func (w *walker) encodeArray(elem *plan, first unsafe.Pointer, count int) {
	if elem.form == rawForm {
		w.buf = append(w.buf, bytesAt(first, uintptr(count)*elem.size)...)
		return
	}
	for i := range count {
		if w.encode(elem, elem.nth(first, i)); w.failedIn(anyIndex) {
			return
		}
	}
}

func (w *walker) encodePointer(elem *plan, target unsafe.Pointer) {
	switch offset, inImage := imageOffset(target); {
	case target == nil:
		w.mark(toNil)
	case elem.size == 0:
		w.mark(toNew)
	case inImage:
		w.mark(toImage)
		w.number(int(offset))
	default:
		w.encodeBlock(block{start: target, elem: elem, count: 1, capacity: 1})
	}
}

func (w *walker) encodeSlice(elem *plan, s *sliceHeader) {
	if s.data == nil {
		w.number(0)
		return
	}
	w.number(1 + s.len)
	if s.cap == 0 || elem.size == 0 {
		w.mark(toNew)
	} else if w.encodeBlock(block{start: s.data, elem: elem, count: s.len, capacity: s.cap}) != toNew {
		// In shared memory, capacity decides what an append overwrites.
		w.number(s.cap)
	}
}

func (w *walker) encodeBlock(b block) visit {
	v, number, offset := w.reach(&b)
	w.mark(v)
	switch v {
	case toConflict:
		return v
	case toSeen:
		w.number(number)
		w.number(int(offset))
		return v
	case toNewWhole:
		w.typeTag(b.elem)
		w.number(b.count)
		w.number(int(offset))
	}
	if b.count == 1 {
		w.encode(b.elem, b.start)
	} else {
		w.encodeArray(b.elem, b.start, b.count)
	}
	return v
}

func (w *walker) encodeInterface(held *plan, i *interfaceHeader) {
	if held == nil {
		w.mark(toNil)
		return
	}
	w.mark(toNew)
	w.typeTag(held)
	if held.direct {
		w.encode(held, unsafe.Pointer(&i.data))
	} else {
		w.encode(held, i.data)
	}
}

// encodeKept encodes a pointer that copies share with their original.
func (w *walker) encodeKept(p *plan, target unsafe.Pointer) {
	if target == nil {
		w.mark(toNil)
		return
	}
	w.mark(toNew)
	switch p.form {
	case internedForm:
		w.encode(p.elem, target)
	case zoneForm:
		zone := (*time.Location)(target)
		_, offset := time.Unix(0, 0).In(zone).Zone()
		w.text(zone.String())
		w.number(offset)
	case typeForm:
		w.typeTag(w.cachedPlan(reflect.NewAt(p.typ.Elem(), target).Interface().(reflect.Type)))
	default:
		w.checkKept(p, target)
		offset, _ := imageOffset(target)
		w.number(int(offset))
	}
}

func (w *walker) encodeMap(p *plan, m unsafe.Pointer) {
	if m == nil {
		w.mark(toNil)
		return
	}
	v, number := w.reachMap(m)
	w.mark(v)
	if v == toSeen {
		w.number(number)
	} else {
		w.encodeEntries(p, m)
	}
}

// postponedMap is a map whose keys alone do not put it in order: they may be
// NaN, or pointers. Such maps come last, when most of what their keys point to
// has a number.
type postponedMap struct {
	plan *plan
	m    unsafe.Pointer
}

func (w *walker) encodeEntries(p *plan, m unsafe.Pointer) {
	count := p.mapLen(m)
	w.number(count)
	switch {
	case count == 0:
	case p.key.exact || count == 1:
		w.encodeInOrder(p, m)
	default:
		w.postponed = append(w.postponed, postponedMap{p, m})
	}
}

func (w *walker) encodePostponed() {
	for i := 0; i < len(w.postponed) && w.failure == nil; i++ {
		p := w.postponed[i].plan
		w.encodeInOrder(p, w.postponed[i].m)
		if w.failure != nil {
			w.failedIn("(" + p.typ.String() + ")")
		}
	}
}

// sortEntry places a table's entry by the bytes sortKeys[from:to].
type sortEntry struct{ index, from, to int }

func (w *walker) encodeInOrder(p *plan, m unsafe.Pointer) {
	if p.group.holdsAll(m) && p.key.exact && (p.key.form == rawForm || p.key.form == stringForm) {
		w.encodeGroup(p, m)
		return
	}
	t := w.borrowTable(p, m)
	if t.count == 1 {
		w.encodeEntry(p, t, 0)
	} else {
		w.sortTable(p, t)
		for i := 0; i < t.count && w.failure == nil; i++ {
			w.encodeEntry(p, t, t.order[i].index)
		}
	}
	w.failedIn(anyIndex)
	w.returnTable(p, t)
}

// encodeGroup is encodeInOrder without a table, for the commonest maps.
func (w *walker) encodeGroup(p *plan, m unsafe.Pointer) {
	keys := p.group.keys(make([]unsafe.Pointer, 0, slotsPerGroup), m)
	for i := 1; i < len(keys); i++ {
		for j := i; j > 0 && p.key.precedes(keys[j], keys[j-1]); j-- {
			keys[j], keys[j-1] = keys[j-1], keys[j]
		}
	}
	for _, key := range keys {
		if p.key.form == rawForm && p.elem.form == rawForm && p.group.valueOffset == p.key.size {
			w.buf = append(w.buf, bytesAt(key, p.key.size+p.elem.size)...)
			continue
		}
		w.encode(p.key, key)
		if p.elem.size > 0 {
			w.encode(p.elem, unsafe.Add(key, p.group.valueOffset))
		}
		if w.failedIn(anyIndex) {
			return
		}
	}
}

// precedes orders two strings, or two raw values, as their encodings are ordered.
func (p *plan) precedes(a, b unsafe.Pointer) bool {
	if p.form == rawForm {
		return string(bytesAt(a, p.size)) < string(bytesAt(b, p.size))
	}
	s, t := *(*string)(a), *(*string)(b)
	if len(s) == len(t) {
		return s < t
	}
	var lengths [2][binary.MaxVarintLen64]byte
	return string(binary.AppendUvarint(lengths[0][:0], uint64(len(s)))) < string(binary.AppendUvarint(lengths[1][:0], uint64(len(t))))
}

func (w *walker) encodeEntry(p *plan, t *table, i int) {
	if w.encode(p.key, p.key.nth(t.keys, i)); w.failure == nil {
		w.encode(p.elem, p.elem.nth(t.values, i))
	}
}

// sortTable orders the entries by their keys' encodings or, if those could
// tie, by how each whole entry would be encoded if it came first.
func (w *walker) sortTable(p *plan, t *table) {
	output, blocks, postponed := w.buf, len(w.blocks), len(w.postponed)
	w.buf, t.order = t.sortKeys[:0], t.order[:0]
	for i := 0; i < t.count && w.failure == nil; i++ {
		from := len(w.buf)
		if p.key.exact {
			w.encode(p.key, p.key.nth(t.keys, i))
		} else {
			w.encodeEntry(p, t, i)
			w.forgetFrom(blocks)
			w.postponed = w.postponed[:postponed]
		}
		t.order = append(t.order, sortEntry{i, from, len(w.buf)})
	}
	keys := w.buf
	w.buf, t.sortKeys = output, keys
	slices.SortFunc(t.order, func(a, b sortEntry) int { return bytes.Compare(keys[a.from:a.to], keys[b.from:b.to]) })
}
