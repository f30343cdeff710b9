package values

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
)

// equalIncrements keeps its updates by content address, with nothing in them to tell replicas apart.
func equalIncrements() impls.Type[map[string]int] {
	return impls.Type[map[string]int]{
		Symmetric: true,
		New:       func(_, _ int) map[string]int { return map[string]int{} },
		Update: func(blocks map[string]int, u impls.Update) (any, error) {
			address := sha256.Sum256(fmt.Append(nil, u.Kind, slices.Sorted(maps.Keys(blocks))))
			blocks[fmt.Sprintf("%x", address[:8])] = map[string]int{"increment": 1, "decrement": -1}[u.Kind]
			return nil, nil
		},
		Merge: func(blocks, from map[string]int) error { maps.Copy(blocks, from); return nil },
		Value: func(blocks map[string]int) any {
			total := 0
			for _, amount := range blocks {
				total += amount
			}
			return total
		},
	}
}

func laterByTimeAlone(own, other stamped) stamped {
	if other.Time > own.Time {
		return other
	}
	return own
}

// winnerOnLoad loads the entries in another order than that in which it keeps them.
func winnerOnLoad() impls.Type[*store] {
	t := registerMap()
	t.Restart = func(s *store) (*store, error) {
		loaded, err := design.ThroughJSON(s)
		if err == nil {
			slices.Reverse(loaded.Entries)
		}
		return loaded, err
	}
	return t
}

// apart is a set of keys, beside a value for each that keeps its own record of what it has seen.
type apart struct {
	Keys   store
	Values map[string]*store
}

func (m *apart) valueOf(key string) *store {
	if m.Values[key] == nil {
		m.Values[key] = &store{}
	}
	return m.Values[key]
}

// dropUnset throws a value away with its key, and so forgets what was removed.
func (m *apart) dropUnset() {
	maps.DeleteFunc(m.Values, func(key string, _ *store) bool {
		return !slices.ContainsFunc(m.Keys.Entries, func(e entry) bool { return e.Path[0] == key })
	})
}

func returningValue() impls.Type[*apart] {
	return impls.Type[*apart]{
		Symmetric: true,
		New:       func(_, _ int) *apart { return &apart{Values: map[string]*store{}} },
		Update: func(m *apart, u impls.Update) (any, error) {
			defer m.dropUnset()
			if u.Kind == "unset" {
				return nil, m.Keys.update(u)
			}
			return nil, errors.Join(m.Keys.update(impls.Update{ID: u.ID, Kind: "write", Path: u.Path}), m.valueOf(u.Keys()[0]).update(u))
		},
		Merge: func(m, from *apart) error {
			defer m.dropUnset()
			m.Keys.merge(&from.Keys)
			for key, value := range from.Values {
				m.valueOf(key).merge(value)
			}
			return nil
		},
		Value: func(m *apart) any {
			values := map[string]any{}
			for key, value := range m.Values {
				values[key] = removeAddWins(value.Entries)
			}
			return values
		},
	}
}
