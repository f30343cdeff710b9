package classic

import (
	"maps"

	"github.com/crdtcheck/crdtcheck/impls"
)

// userSet meets the paper's formula, and is written as a user would write it,
// with no thought for the checker. It shows how fast ordinary code is checked.
type userSet struct {
	id int
	// clock counts each replica's adds.
	clock   map[int]int
	entries map[string]*userEntry
}

type userEntry struct {
	// removeWins counts each replica's removeWins of the element.
	removeWins map[int]int
	// adds holds each replica's latest add, if it saw all of those and is not removed.
	adds map[int]int
}

func userStyle() impls.Type[*userSet] {
	return impls.Type[*userSet]{
		Name: "user-style", About: "the paper's formula in plain Go: maps, its own id, default copying, no promises",
		Spec: "remove-add-wins", Kinds: []string{"add", "remove", "removeWins"},
		New: func(replica, _ int) *userSet {
			return &userSet{id: replica, clock: map[int]int{}, entries: map[string]*userEntry{}}
		},
		Update: (*userSet).update,
		Merge:  (*userSet).merge,
		Read:   (*userSet).elements,
	}
}

// userStyleWithExport sends states as values that do not say whose they are.
func userStyleWithExport() impls.Type[*userSet] {
	t := userStyle()
	t.Name, t.About, t.Merge = "user-style-export", "user-style, with states that travel without their replica's id", nil
	t.Export = func(s *userSet) (any, error) {
		state := &userSet{clock: maps.Clone(s.clock), entries: map[string]*userEntry{}}
		for element, e := range s.entries {
			state.entries[element] = &userEntry{maps.Clone(e.removeWins), maps.Clone(e.adds)}
		}
		return state, nil
	}
	t.Import = func(s *userSet, state any) error { return s.merge(state.(*userSet)) }
	return t
}

func (s *userSet) entry(element string) *userEntry {
	e := s.entries[element]
	if e == nil {
		e = &userEntry{removeWins: map[int]int{}, adds: map[int]int{}}
		s.entries[element] = e
	}
	return e
}

func (s *userSet) update(u impls.Update) (any, error) {
	switch u.Kind {
	case "add":
		s.clock[s.id]++
		s.entry(u.Element).adds[s.id] = s.clock[s.id]
	case "remove":
		e := s.entries[u.Element]
		if e == nil || len(e.adds) == 0 {
			return nil, impls.ErrRefused
		}
		clear(e.adds)
	case "removeWins":
		e := s.entry(u.Element)
		e.removeWins[s.id]++
		clear(e.adds)
	}
	return nil, nil
}

func (s *userSet) merge(from *userSet) error {
	for element, theirs := range from.entries {
		ours := s.entry(element)
		if raise(ours.removeWins, theirs.removeWins) {
			clear(ours.adds)
		}
		for replica, count := range ours.adds {
			if count <= from.clock[replica] && theirs.adds[replica] != count {
				delete(ours.adds, replica)
			}
		}
		if maps.Equal(ours.removeWins, theirs.removeWins) {
			for replica, count := range theirs.adds {
				if count > s.clock[replica] {
					ours.adds[replica] = count
				}
			}
		}
	}
	raise(s.clock, from.clock)
	return nil
}

// raise lifts counts to those of other, and reports whether any was lower.
func raise(counts, other map[int]int) (raised bool) {
	for replica, count := range other {
		if count > counts[replica] {
			counts[replica], raised = count, true
		}
	}
	return raised
}

func (s *userSet) elements() []string {
	var elements []string
	for element, e := range s.entries {
		if len(e.adds) > 0 {
			elements = append(elements, element)
		}
	}
	return elements
}
