package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// deepestMap is how many maps may lie within each other.
const deepestMap = 16

func lookupMap(name string, extra []*Spec) (*Spec, error) {
	values, isMap := inside(strings.TrimSpace(name))
	if depth := strings.Count(name, "("); depth > deepestMap {
		return nil, fmt.Errorf("overlong specification: it nests %d maps, and the limit is %d", depth, deepestMap)
	} else if values = strings.TrimSpace(values); !isMap || values == "" || depth != strings.Count(name, ")") {
		return nil, fmt.Errorf("ill-formed specification %q: a map is written map(X), as in map(counter) or map(map(add-wins))", name)
	}
	inner, err := Lookup(values, extra...)
	if err != nil {
		return nil, err
	}
	return mapOf(inner)
}

// mapOf: each key is X over its updates with no unset after them. A key with
// none is absent, and one whose value is X's empty one may be left out.
func mapOf(x *Spec) (*Spec, error) {
	name := "map(" + x.Name + ")"
	if x.Type == "list" || x.Type == "own" || x.Name == None {
		return nil, fmt.Errorf("impossible specification %s: the X of map(X) must be a specification of a set, counter, flag, register or map", name)
	} else if err := x.Validate(); err != nil {
		return nil, err
	}
	s := &Spec{
		Name: name, About: "each key is " + x.Name + " over its updates with no unset after them",
		Type: "map(" + x.dataType() + ")", Kinds: slices.Clone(x.Kinds), Symmetric: x.Symmetric, inner: x,
	}
	if !slices.Contains(s.Kinds, "unset") {
		s.Kinds = append(s.Kinds, "unset")
	}
	s.Allows = eachKey(func(o []update, value any, present bool) []Claim {
		counting := survivors(o)
		if !present {
			value = emptyRead(x.dataType())
		}
		if len(counting) == 0 && present {
			return append(objection("It must be absent, since no update of it counts."), explainUnset(o)...)
		} else if len(counting) == 0 {
			return nil
		} else if because := x.Objections(counting, value); because != nil {
			return slices.Concat(x.expectation(counting), because, explainUnset(o))
		}
		return nil
	})
	return s, nil
}

// expectation names the one read that a specification allows, if it has a Value.
func (s *Spec) expectation(o []update) []Claim {
	if expected, _ := s.Expected(o); expected != "" {
		return objection("It must read %s.", expected)
	}
	return nil
}

// lwwMap: each key is as one of its latest updates says, an unset as much as a write.
func lwwMap() *Spec {
	return &Spec{
		Name: "lww-map", About: "each key is as one of its latest updates says, an unset as much as a write",
		Type: "map(register)", Kinds: []string{"write", "unset"}, Symmetric: true,
		Allows: eachKey(func(o []update, value any, present bool) []Claim {
			says := func(u update) bool { return isUnset(u) && !present || !isUnset(u) && u.Value == value }
			if slices.ContainsFunc(latest(o), says) {
				return nil
			}
			return explainWrites(o, value)
		}),
	}
}

// eachKey holds each key that has an update, or is read, to a test.
func eachKey(objections func(o []update, value any, present bool) []Claim) func([]update, any) error {
	return func(o []update, read any) error {
		entries, groups := read.(map[string]any), byKey(o)
		for key := range entries {
			if groups[key] == nil {
				groups[key] = []update{}
			}
		}
		for _, key := range slices.Sorted(maps.Keys(groups)) {
			value, present := entries[key]
			if because := objections(groups[key], value, present); because != nil {
				wrong := map[bool]string{true: "is wrong", false: "is missing"}[present]
				return append(objection("The key %s %s.", history.Quote(key), wrong), because...)
			}
		}
		return nil
	}
}

// byKey groups updates by their outermost key, which it takes off their paths.
func byKey(updates []update) map[string][]update {
	groups := map[string][]update{}
	for _, u := range updates {
		key := u.Path[0]
		u.Path = u.Path[1:]
		groups[key] = append(groups[key], u)
	}
	return groups
}

// isUnset tells an unset of a group's own key from one of a key further in.
func isUnset(u update) bool { return u.Kind == "unset" && len(u.Path) == 0 }

// survivors returns the updates of one key that have no unset of it after them.
func survivors(o []update) []update { return notUndone(o, isUnset) }

func explainUnset(o []update) []Claim { return explainUndone(o, isUnset) }
