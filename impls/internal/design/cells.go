package design

import (
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// Cells is a state-based set that keeps one value, a cell, for each element.
// The zero cell is that of an element never heard of.
type Cells[C any] struct {
	Spec    string
	Apply   func(cell C, u impls.Update) (C, error)
	Join    func(own, other C) C
	Present func(cell C) bool
}

// Type returns the set.
func (c Cells[C]) Type() impls.Type[map[string]C] {
	return impls.Type[map[string]C]{
		Spec: c.Spec,
		New:  func(_, _ int) map[string]C { return map[string]C{} },
		Update: func(s map[string]C, u impls.Update) (any, error) {
			cell, err := c.Apply(s[u.Element], u)
			if err == nil {
				s[u.Element] = cell
			}
			return nil, err
		},
		Merge: func(s, from map[string]C) error {
			for element, cell := range from {
				s[element] = c.Join(s[element], cell)
			}
			return nil
		},
		Read: func(s map[string]C) (elements []string) {
			for element, cell := range s {
				if c.Present(cell) {
					elements = append(elements, element)
				}
			}
			return elements
		},
	}
}

// Observed is an element's cell in an OR-set.
type Observed struct{ Added, Removed tags.Set }

// Join merges two cells.
func (c Observed) Join(other Observed) Observed {
	return Observed{c.Added.Union(other.Added), c.Removed.Union(other.Removed)}
}

// ORSet is the observed-remove set of Shapiro et al., with tombstones.
func ORSet() Cells[Observed] {
	present := func(c Observed) bool { return len(c.Added) > len(c.Removed) }
	return Cells[Observed]{
		Spec: "add-wins", Present: present, Join: Observed.Join,
		Apply: func(c Observed, u impls.Update) (Observed, error) {
			switch {
			case history.Adds(u.Kind):
				c.Added = c.Added.With(u.ID)
			case present(c):
				c.Removed = c.Removed.Union(c.Added)
			default:
				return c, impls.ErrRefused
			}
			return c, nil
		},
	}
}

// Write is an element's cell in a last-writer-wins set.
type Write struct {
	Time    int
	Present bool
}

// LastWriterWins keeps each element's latest write. bias is the kind that wins a tie.
func LastWriterWins(bias string) Cells[Write] {
	later := func(a, b Write) Write {
		if b.Time > a.Time || b.Time == a.Time && b.Present == history.Adds(bias) {
			return b
		}
		return a
	}
	return Cells[Write]{
		Spec: "lww-" + bias, Join: later,
		Apply: func(w Write, u impls.Update) (Write, error) {
			return later(w, Write{u.Time, history.Adds(u.Kind)}), nil
		},
		Present: func(w Write) bool { return w.Present },
	}
}
