package deep

import (
	"maps"
	"reflect"
	"strings"
	"unsafe"
)

// mapAccess reads and writes the maps of one type.
type mapAccess interface {
	make(size int) unsafe.Pointer
	// gather writes the map's entries to the table, which has room for them.
	gather(m unsafe.Pointer, t *table)
	// scatter puts the table's entries in the map.
	scatter(m unsafe.Pointer, t *table)
	// clone makes a shallow copy, or returns nil if it has no quick way to.
	clone(m unsafe.Pointer) unsafe.Pointer
}

// table holds a map's entries where they can be addressed, in two arrays.
type table struct {
	keys, values unsafe.Pointer
	count, room  int
	// order and sortKeys are scratch memory for putting the entries in order.
	order    []sortEntry
	sortKeys []byte
}

func (p *plan) mapLen(m unsafe.Pointer) int {
	if p.noShortcuts {
		return p.reflectedLen(m)
	}
	return quickLen(m)
}

func (p *plan) reflectedLen(m unsafe.Pointer) int { return reflectedMap{p}.value(m).Len() }

func quickLen(m unsafe.Pointer) int {
	return len(*(*map[int]int)(unsafe.Pointer(&m)))
}

// borrowTable returns the entries of m. Give the table back with returnTable.
func (w *walker) borrowTable(p *plan, m unsafe.Pointer) *table {
	for len(w.spareTables) <= p.index {
		w.spareTables = append(w.spareTables, nil)
	}
	var t *table
	if spare := w.spareTables[p.index]; len(spare) > 0 {
		t, w.spareTables[p.index] = spare[len(spare)-1], spare[:len(spare)-1]
	} else {
		t = new(table)
	}
	if t.count = p.mapLen(m); t.count > t.room {
		t.room = 2 * t.count
		t.keys, t.values = p.key.allocate(t.room), p.elem.allocate(t.room)
	}
	p.access.gather(m, t)
	return t
}

func (w *walker) returnTable(p *plan, t *table) {
	w.spareTables[p.index] = append(w.spareTables[p.index], t)
}

// reflectedMap is the access that works for any map.
type reflectedMap struct{ *plan }

func (r reflectedMap) value(m unsafe.Pointer) reflect.Value {
	zero := reflect.Zero(r.typ).Interface()
	(*interfaceHeader)(unsafe.Pointer(&zero)).data = m
	return reflect.ValueOf(zero)
}

func (r reflectedMap) entry(t *table, i int) (key, value reflect.Value) {
	return reflect.NewAt(r.key.typ, r.key.nth(t.keys, i)).Elem(), reflect.NewAt(r.elem.typ, r.elem.nth(t.values, i)).Elem()
}

func (r reflectedMap) make(size int) unsafe.Pointer {
	return reflect.MakeMapWithSize(r.typ, size).UnsafePointer()
}

func (r reflectedMap) gather(m unsafe.Pointer, t *table) {
	var entries reflect.MapIter
	entries.Reset(r.value(m))
	for i := 0; i < t.count && entries.Next(); i++ {
		key, value := r.entry(t, i)
		key.SetIterKey(&entries)
		value.SetIterValue(&entries)
	}
}

func (r reflectedMap) scatter(m unsafe.Pointer, t *table) {
	into := r.value(m)
	for i := range t.count {
		into.SetMapIndex(r.entry(t, i))
	}
}

func (reflectedMap) clone(unsafe.Pointer) unsafe.Pointer { return nil }

// shapedMap treats a map as a map[K]V, with compiled code instead of
// reflection. K must hash as the real keys do, and K and V must have the real
// types' sizes, alignments and pointers.
type shapedMap[K comparable, V any] struct{}

func (shapedMap[K, V]) typed(m unsafe.Pointer) map[K]V   { return *(*map[K]V)(unsafe.Pointer(&m)) }
func (shapedMap[K, V]) untyped(m map[K]V) unsafe.Pointer { return pointerAt(unsafe.Pointer(&m)) }

func (s shapedMap[K, V]) make(size int) unsafe.Pointer {
	return s.untyped(make(map[K]V, size))
}

func (s shapedMap[K, V]) gather(m unsafe.Pointer, t *table) {
	keys, values, i := unsafe.Slice((*K)(t.keys), t.count), unsafe.Slice((*V)(t.values), t.count), 0
	for keys[i], values[i] = range s.typed(m) {
		if i++; i == len(keys) {
			break
		}
	}
}

func (s shapedMap[K, V]) scatter(m unsafe.Pointer, t *table) {
	into, values := s.typed(m), unsafe.Slice((*V)(t.values), t.count)
	for i, key := range unsafe.Slice((*K)(t.keys), t.count) {
		into[key] = values[i]
	}
}

func (s shapedMap[K, V]) clone(m unsafe.Pointer) unsafe.Pointer {
	return s.untyped(maps.Clone(s.typed(m)))
}

func accessFor(p *plan) mapAccess {
	// Raw, exact keys are hashed as bytes, whatever their type.
	switch key, asBytes := p.key.typ, p.key.form == rawForm && p.key.exact; {
	case p.noShortcuts:
	case key.Kind() == reflect.String:
		return accessByValue[string](p)
	case asBytes && shapedLike[uint32](key):
		return accessByValue[uint32](p)
	case asBytes && shapedLike[uint64](key):
		return accessByValue[uint64](p)
	case asBytes && shapedLike[[2]uint64](key):
		return accessByValue[[2]uint64](p)
	}
	return reflectedMap{p}
}

func accessByValue[K comparable](p *plan) mapAccess {
	switch value := p.elem.typ; {
	case shapedLike[struct{}](value):
		return shapedMap[K, struct{}]{}
	case shapedLike[uint8](value):
		return shapedMap[K, uint8]{}
	case shapedLike[uint64](value):
		return shapedMap[K, uint64]{}
	case shapedLike[[2]uint64](value):
		return shapedMap[K, [2]uint64]{}
	case shapedLike[unsafe.Pointer](value):
		return shapedMap[K, unsafe.Pointer]{}
	case shapedLike[[2]unsafe.Pointer](value):
		return shapedMap[K, [2]unsafe.Pointer]{}
	case shapedLike[string](value):
		return shapedMap[K, string]{}
	case shapedLike[sliceHeader](value):
		return shapedMap[K, sliceHeader]{}
	}
	return reflectedMap{p}
}

func shapedLike[Shape any](t reflect.Type) bool {
	shape := reflect.TypeFor[Shape]()
	return t.Size() == shape.Size() && t.Align() == shape.Align() && pointerMask(t) == pointerMask(shape)
}

// pointerMask has a letter for each byte of a type: p where a pointer begins,
// i where an interface does, and otherwise a dot.
func pointerMask(t reflect.Type) string {
	mask := []byte(strings.Repeat(".", int(t.Size())))
	switch t.Kind() {
	case reflect.Struct:
		for f := range t.Fields() {
			copy(mask[f.Offset:], pointerMask(f.Type))
		}
	case reflect.Array:
		return strings.Repeat(pointerMask(t.Elem()), t.Len())
	case reflect.Interface:
		mask[0] = 'i'
	case reflect.Pointer, reflect.UnsafePointer, reflect.Map, reflect.Chan, reflect.Func, reflect.String, reflect.Slice:
		mask[0] = 'p'
	}
	return string(mask)
}
