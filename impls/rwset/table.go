package rwset

import (
	"maps"
	"slices"
)

// mostInSlice is the size past which a table moves into a map for good.
const mostInSlice = 8

// table maps elements to entries. A small one is a sorted slice, because most
// deltas hold one element and a map would cost several times their size.
//
// An *entry is valid until the next insertion or deletion.
type table[E Element] struct {
	few  []slot[E]
	many map[E]*entry
}

type slot[E Element] struct {
	element E
	entry   entry
}

func (t *table[E]) len() int { return len(t.few) + len(t.many) }

// find returns nil if e has no entry.
func (t *table[E]) find(e E) *entry {
	if t.many != nil {
		return t.many[e]
	}
	for i := range t.few {
		if t.few[i].element == e {
			return &t.few[i].entry
		}
	}
	return nil
}

func (t *table[E]) findOrInsert(e E) *entry {
	if en := t.find(e); en != nil {
		return en
	}
	if len(t.few) == mostInSlice {
		t.many = make(map[E]*entry)
		for _, s := range t.few {
			t.many[s.element] = new(s.entry)
		}
		t.few = nil
	}
	if t.many != nil {
		en := new(entry)
		t.many[e] = en
		return en
	}
	i := 0
	for i < len(t.few) && t.few[i].element < e {
		i++
	}
	t.few = slices.Insert(t.few, i, slot[E]{element: e})
	return &t.few[i].entry
}

func (t *table[E]) delete(e E) {
	if t.many != nil {
		delete(t.many, e)
		return
	}
	t.few = slices.DeleteFunc(t.few, func(s slot[E]) bool { return s.element == e })
}

// retain deletes the entries that keep rejects. keep may change an entry.
func (t *table[E]) retain(keep func(E, *entry) bool) {
	if t.many != nil {
		maps.DeleteFunc(t.many, func(e E, en *entry) bool { return !keep(e, en) })
		return
	}
	for i := len(t.few) - 1; i >= 0; i-- {
		if !keep(t.few[i].element, &t.few[i].entry) {
			t.few = slices.Delete(t.few, i, i+1)
		}
	}
}

// all yields the entries in no fixed order. The table must not change meanwhile.
func (t *table[E]) all(yield func(E, *entry) bool) {
	for i := range t.few {
		if !yield(t.few[i].element, &t.few[i].entry) {
			return
		}
	}
	if t.many == nil {
		return
	}
	for e, en := range t.many {
		if !yield(e, en) {
			return
		}
	}
}

// sorted is like all, in the order of the elements.
func (t *table[E]) sorted(yield func(E, *entry) bool) {
	if t.many == nil {
		t.all(yield)
		return
	}
	for _, e := range slices.Sorted(maps.Keys(t.many)) {
		if !yield(e, t.many[e]) {
			return
		}
	}
}

// keys yields the elements of a table that may change meanwhile. It can yield
// one that has been deleted since the start.
func (t *table[E]) keys(yield func(E) bool) {
	from := *t
	var snapshot [mostInSlice]slot[E]
	from.few = append(snapshot[:0], t.few...)
	from.all(func(e E, _ *entry) bool { return yield(e) })
}

// clone copies the table. It uses the empty slice few and, for the first entry,
// room, as far as they reach.
func (t *table[E]) clone(few []slot[E], room []dot) table[E] {
	if t.many != nil {
		many := make(map[E]*entry, len(t.many))
		for e, en := range t.many {
			many[e] = new(en.clone(nil))
		}
		return table[E]{many: many}
	}
	few = append(few, t.few...)
	for i := range few {
		few[i].entry, room = few[i].entry.clone(room), nil
	}
	return table[E]{few: few}
}
