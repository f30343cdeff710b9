package dotstore

import (
	"cmp"
	"maps"
	"slices"
)

// mostUnindexed is the size up to which a table is searched without a map. Most
// deltas hold one element, and a map would cost several times their size.
const mostUnindexed = 8

// table stores the entries. Each has a row, whose number does not change.
type table[E cmp.Ordered] struct {
	rows
	elements []E
	index    map[E]int
	free     []int
}

func (t *table[E]) len() int { return len(t.elements) - len(t.free) }

func (t *table[E]) find(e E) (i int, found bool) {
	if t.index != nil {
		i, found = t.index[e]
		return i, found
	}
	for i := range t.elements {
		if t.elements[i] == e && t.has(i, used) {
			return i, true
		}
	}
	return 0, false
}

func (t *table[E]) findOrInsert(e E) int {
	if i, found := t.find(e); found {
		return i
	}
	return t.insert(e)
}

func (t *table[E]) insert(e E) int {
	i := len(t.elements)
	if last := len(t.free) - 1; last >= 0 {
		i, t.free = t.free[last], t.free[:last]
		t.elements[i] = e
	} else {
		t.elements = append(t.elements, e)
		t.grow()
	}
	t.flags[i] = used
	if t.index != nil {
		t.index[e] = i
	} else if len(t.elements) > mostUnindexed {
		t.index = make(map[E]int)
		for i := range t.all {
			t.index[t.elements[i]] = i
		}
	}
	return i
}

// deleteIfEmpty frees e's row if it has neither live dots nor counted removes.
// The caller passes e because reading it from the row would cost a cache miss.
func (t *table[E]) deleteIfEmpty(e E, i int) {
	if t.has(i, hasLive|remembered) {
		return
	}
	delete(t.index, e)
	t.elements[i], t.flags[i] = *new(E), 0
	t.free = append(t.free, i)
}

// all yields the rows in use. The table may change meanwhile.
func (t *table[E]) all(yield func(int) bool) {
	for i := range len(t.flags) {
		if t.has(i, used) && !yield(i) {
			return
		}
	}
}

// sorted appends the rows in use, in the order of their elements.
func (t *table[E]) sorted(order []int) []int {
	order = slices.AppendSeq(order, t.all)
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(t.elements[i], t.elements[j]) })
	return order
}

// copyFrom fills an empty table, using whatever capacity it has.
func (t *table[E]) copyFrom(source *table[E]) {
	t.rows.copyFrom(&source.rows)
	t.elements = append(t.elements, source.elements...)
	t.index, t.free = maps.Clone(source.index), slices.Clone(source.free)
}
