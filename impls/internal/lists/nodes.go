package lists

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// node is a value, or its tombstone, with a place that never changes.
type node[P any] struct {
	ID      history.ID
	Value   string
	Deleted bool
	Place   P
}

// nodes is a list's state, and a delta too. It is sorted by ID.
type nodes[P any] struct{ All []node[P] }

// start stands for the start of the list, or its end, where an ID is needed.
var start history.ID

func (s *nodes[P]) find(id history.ID) (int, bool) {
	for i := range s.All {
		if order := tags.Compare(s.All[i].ID, id); order >= 0 {
			return i, order == 0
		}
	}
	return len(s.All), false
}

func (s *nodes[P]) merge(from *nodes[P]) {
	for _, n := range from.All {
		if at, known := s.find(n.ID); known {
			s.All[at].Deleted = s.All[at].Deleted || n.Deleted
		} else {
			s.All = slices.Insert(s.All, at, n)
		}
	}
}

// sequence is a design of a list: what a place is, and how places are ordered.
type sequence[P any] struct {
	// inOrder lists the nodes as the list has them, tombstones included.
	inOrder func(s *nodes[P]) []*node[P]
	// place makes one that lies directly before list[at].
	place func(list []*node[P], at int, id history.ID) P
}

// update returns its delta.
func (d sequence[P]) update(s *nodes[P], u impls.Update) (any, error) {
	list, at := d.inOrder(s), 0
	// at ends directly after the value that an insert follows, or that a delete takes.
	ahead := u.Index
	if u.Kind == "delete" {
		ahead++
	}
	for ; ahead > 0; at++ {
		if !list[at].Deleted {
			ahead--
		}
	}
	var changed node[P]
	if u.Kind == "delete" {
		changed = *list[at-1]
		changed.Deleted = true
	} else {
		changed = node[P]{ID: u.ID, Value: u.Value, Place: d.place(list, at, u.ID)}
	}
	delta := &nodes[P]{[]node[P]{changed}}
	s.merge(delta)
	return delta, nil
}

func (d sequence[P]) read(s *nodes[P]) any {
	text := make([]byte, 0, 64)
	for _, n := range d.inOrder(s) {
		if !n.Deleted {
			text = append(text, n.Value...)
		}
	}
	return string(text)
}

// Type returns the list, state-based.
func (d sequence[P]) Type() impls.Type[*nodes[P]] {
	return impls.Type[*nodes[P]]{
		Portable: true,
		New:      func(_, _ int) *nodes[P] { return &nodes[P]{} },
		Update:   d.update,
		Merge:    func(s, from *nodes[P]) error { s.merge(from); return nil },
		Value:    d.read,
		Clone:    func(s *nodes[P]) *nodes[P] { return &nodes[P]{slices.Clone(s.All)} },
	}
}

func (d sequence[P]) withDeltas() impls.Type[*nodes[P]] {
	t := d.Type()
	t.Deliver = func(s *nodes[P], delta any) error { return t.Merge(s, delta.(*nodes[P])) }
	t.Join = func(earlier, later any) (any, error) { return earlier, t.Deliver(earlier.(*nodes[P]), later) }
	return t
}

// idAt is start outside the list.
func idAt[P any](list []*node[P], at int) history.ID {
	if at < 0 || at >= len(list) {
		return start
	}
	return list[at].ID
}

func sorted[P any](s *nodes[P], compare func(a, b *node[P]) int) []*node[P] {
	list := make([]*node[P], len(s.All))
	for i := range s.All {
		list[i] = &s.All[i]
	}
	slices.SortFunc(list, compare)
	return list
}
