package deep

import (
	"reflect"
	"sync"
	"unsafe"
)

// copy writes a deep copy of the value at src to dst, which may be src itself.
func (w *walker) copy(p *plan, dst, src unsafe.Pointer) {
	switch p.form {
	case rawForm:
		copy(bytesAt(dst, p.size), bytesAt(src, p.size))
	case stringForm:
		*(*string)(dst) = *(*string)(src)
	case structForm:
		w.copyFields(p, dst, src)
	case arrayForm:
		w.copyArray(p.elem, dst, src, p.length)
	case pointerForm:
		*(*unsafe.Pointer)(dst) = w.copyPointer(p.elem, pointerAt(src))
	case sliceForm:
		s := *(*sliceHeader)(src)
		if s.cap > 0 && p.elem.size > 0 {
			s.data = w.copyBlock(block{start: s.data, elem: p.elem, count: s.len, capacity: s.cap})
		}
		*(*sliceHeader)(dst) = s
	case mapForm:
		*(*unsafe.Pointer)(dst) = w.copyMap(p, pointerAt(src))
	case interfaceForm:
		w.copyInterface(w.dynamicPlan(p, src), (*interfaceHeader)(dst), (*interfaceHeader)(src))
	case lockForm:
		clear(bytesAt(dst, p.size))
	case poolForm:
		*(*sync.Pool)(dst) = sync.Pool{New: (*sync.Pool)(src).New}
	case syncMapForm:
		w.copySyncMap(p.elem, (*sync.Map)(dst), (*sync.Map)(src))
	case sharedForm:
		p.assign(dst, src)
	case funcForm, opaqueForm:
		w.checkKept(p, pointerAt(src))
		fallthrough
	case internedForm, zoneForm, typeForm:
		*(*unsafe.Pointer)(dst) = pointerAt(src)
	}
}

// assign makes a shallow copy.
func (p *plan) assign(dst, src unsafe.Pointer) {
	switch p.typ.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Chan, reflect.Func:
		*(*unsafe.Pointer)(dst) = pointerAt(src)
	case reflect.Interface:
		*(*interfaceHeader)(dst) = *(*interfaceHeader)(src)
	default:
		reflect.NewAt(p.typ, dst).Elem().Set(reflect.NewAt(p.typ, src).Elem())
	}
}

func (w *walker) copyFields(p *plan, dst, src unsafe.Pointer) {
	for i := range p.fields {
		f := &p.fields[i]
		to, from := unsafe.Add(dst, f.offset), unsafe.Add(src, f.offset)
		if f.plan == nil {
			copy(bytesAt(to, f.size), bytesAt(from, f.size))
		} else if w.copy(f.plan, to, from); w.failedIn(f.step) {
			return
		}
	}
}

func (w *walker) copyArray(elem *plan, dst, src unsafe.Pointer, count int) {
	if elem.form == rawForm {
		size := uintptr(count) * elem.size
		copy(bytesAt(dst, size), bytesAt(src, size))
		return
	}
	for i := range count {
		if w.copy(elem, elem.nth(dst, i), elem.nth(src, i)); w.failedIn(anyIndex) {
			return
		}
	}
}

func (w *walker) copyPointer(elem *plan, target unsafe.Pointer) unsafe.Pointer {
	if _, inImage := imageOffset(target); target == nil || inImage || elem.size == 0 {
		return target
	}
	return w.copyBlock(block{start: target, elem: elem, count: 1, capacity: 1})
}

// copyBlock returns the address in the copy that matches the start of b.
func (w *walker) copyBlock(b block) unsafe.Pointer {
	v, number, offset := w.reach(&b)
	switch v {
	case toConflict:
		return b.start
	case toSeen:
		return unsafe.Add(w.blocks[number].duplicate, offset)
	}
	duplicate := b.elem.allocate(b.capacity)
	w.undo.add(b.elem, duplicate, b.capacity)
	if number >= 0 {
		w.blocks[number].duplicate = duplicate
	}
	if b.count == 1 {
		w.copy(b.elem, duplicate, b.start)
	} else {
		w.copyArray(b.elem, duplicate, b.start, b.count)
	}
	return unsafe.Add(duplicate, offset)
}

func (w *walker) copyMap(p *plan, m unsafe.Pointer) unsafe.Pointer {
	if m == nil {
		return nil
	}
	v, number := w.reachMap(m)
	if v == toSeen {
		return w.blocks[number].duplicate
	}
	var duplicate unsafe.Pointer
	if p.key.immutable && p.elem.immutable {
		duplicate = p.access.clone(m)
	}
	cloned := duplicate != nil
	if !cloned {
		duplicate = p.access.make(p.mapLen(m))
	}
	if w.undo.addMap(p, duplicate); number >= 0 {
		w.blocks[number].duplicate = duplicate
	}
	if !cloned {
		w.copyEntries(p, duplicate, m)
	}
	return duplicate
}

func (w *walker) copyEntries(p *plan, dst, src unsafe.Pointer) {
	if p.mapLen(src) == 0 {
		return
	}
	t := w.borrowTable(p, src)
	if !p.key.immutable {
		w.copyArray(p.key, t.keys, t.keys, t.count)
	}
	if !p.elem.immutable && w.failure == nil {
		w.copyArray(p.elem, t.values, t.values, t.count)
	}
	p.access.scatter(dst, t)
	w.returnTable(p, t)
}

func (w *walker) copyInterface(held *plan, dst, src *interfaceHeader) {
	*dst = *src
	switch {
	case held == nil || held.immutable:
	case held.direct:
		w.copy(held, unsafe.Pointer(&dst.data), unsafe.Pointer(&dst.data))
	default:
		box := held.allocate(1)
		w.undo.add(held, box, 1)
		w.copy(held, box, src.data)
		dst.data = box
	}
}

func (w *walker) copySyncMap(asMap *plan, dst, src *sync.Map) {
	w.undo.addMap(nil, nil)
	copies := map[any]any{}
	w.copyEntries(asMap, reflect.ValueOf(copies).UnsafePointer(), reflect.ValueOf(entriesOf(src)).UnsafePointer())
	*dst = sync.Map{}
	for key, value := range copies {
		dst.Store(key, value)
	}
}

func entriesOf(m *sync.Map) map[any]any {
	entries := map[any]any{}
	for key, value := range m.Range {
		entries[key] = value
	}
	return entries
}
