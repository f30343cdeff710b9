package values

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// store keeps each update until a later one overrides it, and a version vector in place
// of tombstones. Flags, registers, counters and sets differ only in how they read it, and a map nests them.
type store struct {
	// Entries is sorted by ID. An entry is never changed.
	Entries []entry
	Seen    tags.Vector
}

type entry struct {
	ID                   history.ID
	Path                 []string
	Kind, Element, Value string
	// Saw is what an add had seen.
	Saw tags.Vector
}

// overrides reports whether e takes the place of an entry that it has seen.
func (e entry) overrides(old entry) bool {
	if len(old.Path) < len(e.Path) || !slices.Equal(old.Path[:len(e.Path)], e.Path) {
		return false
	}
	switch e.Kind {
	case "increment", "decrement":
		return false
	case "add", "remove", "removeWins":
		return old.Element == e.Element && (old.Kind == "add" || old.Kind == e.Kind)
	}
	return true
}

func (s *store) update(u impls.Update) error {
	e := entry{ID: u.ID, Path: u.Keys(), Kind: u.Kind, Element: u.Element, Value: u.Value}
	if u.Kind == "unset" && !slices.ContainsFunc(s.Entries, e.overrides) {
		return impls.ErrRefused
	} else if u.Kind == "add" {
		e.Saw = s.Seen
	}
	s.Entries, s.Seen = slices.DeleteFunc(s.Entries, e.overrides), s.Seen.With(u.ID)
	// These have done all their work by what they override.
	if !slices.Contains([]string{"unset", "reset", "remove"}, u.Kind) {
		s.Entries = append(s.Entries, e)
	}
	s.sort()
	return nil
}

func (s *store) holds(e entry) bool {
	return slices.ContainsFunc(s.Entries, func(own entry) bool { return own.ID == e.ID })
}

// merge drops an entry that one side has seen and no longer holds.
func (s *store) merge(from *store) {
	var merged []entry
	for _, e := range s.Entries {
		if !from.Seen.Covers(e.ID) || from.holds(e) {
			merged = append(merged, e)
		}
	}
	for _, e := range from.Entries {
		if !s.Seen.Covers(e.ID) {
			merged = append(merged, e)
		}
	}
	s.Entries, s.Seen = merged, s.Seen.Max(from.Seen)
	s.sort()
}

func (s *store) sort() {
	if slices.SortFunc(s.Entries, func(a, b entry) int { return tags.Compare(a.ID, b.ID) }); len(s.Entries) == 0 {
		s.Entries = nil // so that equal states dump alike
	}
}

// observed is so many maps around a type that is read from its entries.
func observed(depth int, leaf func([]entry) any) impls.Type[*store] {
	var read func(entries []entry, level int) any
	read = func(entries []entry, level int) any {
		if level == depth {
			return leaf(entries)
		}
		byKey, values := map[string][]entry{}, map[string]any{}
		for _, e := range entries {
			byKey[e.Path[level]] = append(byKey[e.Path[level]], e)
		}
		for key, own := range byKey {
			values[key] = read(own, level+1)
		}
		return values
	}
	return impls.Type[*store]{
		Symmetric: true,
		New:       func(_, _ int) *store { return &store{} },
		Update:    func(s *store, u impls.Update) (any, error) { return nil, s.update(u) },
		Merge:     func(s, from *store) error { s.merge(from); return nil },
		Value:     func(s *store) any { return read(s.Entries, 0) },
	}
}

// registerMap breaks ties by replica, so it is not symmetric.
func registerMap() impls.Type[*store] {
	t := observed(1, func(writes []entry) any { return writes[len(writes)-1].Value })
	t.Symmetric = false
	return t
}

func count(entries []entry, kind string) (n int) {
	for _, e := range entries {
		if e.Kind == kind {
			n++
		}
	}
	return n
}

func sum(entries []entry) any { return count(entries, "increment") - count(entries, "decrement") }

func enableWins(latest []entry) any { return count(latest, "enable") > 0 }

func disableWins(latest []entry) any { return len(latest) > 0 && count(latest, "disable") == 0 }

func allValues(writes []entry) any {
	var values []string
	for _, e := range writes {
		values = append(values, e.Value)
	}
	return values
}

func removeAddWins(entries []entry) any {
	var elements []string
	for _, add := range entries {
		beats := func(e entry) bool { return e.Kind == "removeWins" && e.Element == add.Element && !add.Saw.Covers(e.ID) }
		if add.Kind == "add" && !slices.ContainsFunc(entries, beats) && !slices.Contains(elements, add.Element) {
			elements = append(elements, add.Element)
		}
	}
	return elements
}
