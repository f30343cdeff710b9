package classic

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// sinceRemoves counts an element's removes, and says whether one add saw them all.
type sinceRemoves struct {
	Removes tags.Vector
	Added   bool
}

func removeWins() impls.Type[map[string]sinceRemoves] {
	return design.Cells[sinceRemoves]{
		Spec: "remove-wins",
		Apply: func(c sinceRemoves, u impls.Update) (sinceRemoves, error) {
			if c.Added = history.Adds(u.Kind); !c.Added {
				c.Removes = c.Removes.With(c.Removes.Next(u.ID.Replica))
			}
			return c, nil
		},
		Join: func(a, b sinceRemoves) sinceRemoves {
			all := a.Removes.Max(b.Removes)
			return sinceRemoves{all, a.Added && a.Removes.Includes(all) || b.Added && b.Removes.Includes(all)}
		},
		Present: func(c sinceRemoves) bool { return c.Added },
	}.Type()
}

// coveredRemoves counts an element's removes, and those that some add has seen.
type coveredRemoves struct {
	Removes, Covered tags.Vector
	Added            bool
}

func removeWinsCovered() impls.Type[map[string]coveredRemoves] {
	return design.Cells[coveredRemoves]{
		Spec: "remove-wins-covered",
		Apply: func(c coveredRemoves, u impls.Update) (coveredRemoves, error) {
			if history.Adds(u.Kind) {
				c.Added, c.Covered = true, slices.Clone(c.Removes)
			} else {
				c.Removes = c.Removes.With(c.Removes.Next(u.ID.Replica))
			}
			return c, nil
		},
		Join: func(a, b coveredRemoves) coveredRemoves {
			return coveredRemoves{a.Removes.Max(b.Removes), a.Covered.Max(b.Covered), a.Added || b.Added}
		},
		Present: func(c coveredRemoves) bool { return c.Added && c.Covered.Includes(c.Removes) },
	}.Type()
}

type phases struct{ Added, Removed bool }

func twoPhase() impls.Type[map[string]phases] {
	present := func(c phases) bool { return c.Added && !c.Removed }
	return design.Cells[phases]{
		Spec: "two-phase", Present: present,
		Apply: func(c phases, u impls.Update) (phases, error) {
			switch {
			case history.Adds(u.Kind):
				c.Added = true
			case present(c):
				c.Removed = true
			default:
				return c, impls.ErrRefused
			}
			return c, nil
		},
		Join: func(a, b phases) phases { return phases{a.Added || b.Added, a.Removed || b.Removed} },
	}.Type()
}

func growOnly() impls.Type[map[string]bool] {
	set := design.Cells[bool]{
		Spec:    "grow-only",
		Apply:   func(bool, impls.Update) (bool, error) { return true, nil },
		Join:    func(a, b bool) bool { return a || b },
		Present: func(added bool) bool { return added },
	}.Type()
	set.Kinds = []string{"add"}
	return set
}

func causalLength() impls.Type[map[string]int] {
	present := func(length int) bool { return length%2 == 1 }
	return design.Cells[int]{
		Spec: "causal-length", Present: present,
		Apply: func(length int, u impls.Update) (int, error) {
			if history.Adds(u.Kind) == present(length) {
				return length, impls.ErrRefused
			}
			return length + 1, nil
		},
		Join: func(a, b int) int { return max(a, b) },
	}.Type()
}
