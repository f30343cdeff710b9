package values

import (
	"maps"
	"slices"

	"github.com/crdtcheck/crdtcheck/impls"
)

// stamped is the update that has won so far. The zero one loses to all.
type stamped struct {
	Time, Replica int
	Value         string
	Present       bool
}

// next overwrites s. Its time is past that of s, however far the replica's clock is behind.
func (s stamped) next(u impls.Update, present bool) stamped {
	return stamped{max(u.Time, s.Time+1), u.ID.Replica, u.Value, present}
}

func later(own, other stamped) stamped {
	if other.Time > own.Time || other.Time == own.Time && other.Replica > own.Replica {
		return other
	}
	return own
}

func lwwRegister(winner func(own, other stamped) stamped) impls.Type[*stamped] {
	return impls.Type[*stamped]{
		New:    func(_, _ int) *stamped { return &stamped{} },
		Update: func(s *stamped, u impls.Update) (any, error) { *s = s.next(u, true); return nil, nil },
		Merge:  func(s, from *stamped) error { *s = winner(*s, *from); return nil },
		Value: func(s *stamped) any {
			if !s.Present {
				return nil
			}
			return s.Value
		},
	}
}

type registers = map[string]stamped

// lwwKeys keeps a register for each key, which the update of the kind that removes empties.
func lwwKeys(removes string, keyOf func(impls.Update) string) impls.Type[registers] {
	return impls.Type[registers]{
		New: func(_, _ int) registers { return registers{} },
		Update: func(m registers, u impls.Update) (any, error) {
			key := keyOf(u)
			if u.Kind == removes && !m[key].Present {
				return nil, impls.ErrRefused
			}
			m[key] = m[key].next(u, u.Kind != removes)
			return nil, nil
		},
		Merge: func(m, from registers) error {
			for key, other := range from {
				m[key] = later(m[key], other)
			}
			return nil
		},
	}
}

func present(m registers) map[string]string {
	values := map[string]string{}
	for key, s := range m {
		if s.Present {
			values[key] = s.Value
		}
	}
	return values
}

func lwwMap() impls.Type[registers] {
	t := lwwKeys("unset", func(u impls.Update) string { return u.Keys()[0] })
	t.Value = func(m registers) any { return present(m) }
	return t
}

func lwwSet() impls.Type[registers] {
	t := lwwKeys("remove", func(u impls.Update) string { return u.Element })
	t.Read = func(m registers) []string { return slices.Collect(maps.Keys(present(m))) }
	return t
}
