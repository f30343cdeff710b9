package explore_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// sly describes an OR-set that gets a mark in some calls, and then misbehaves in
// some others. The mark lies where a copy or a dump may not show it.
type sly struct {
	// Marked and Shown are update, merge, source (of a merge) or read. Marked may also be pair: by being told of two replicas.
	Marked, Shown string
	// Kept is in the dump, outside the dump, or in a lock.
	Kept         string
	Salt, Rarity uint32
}

type slySet struct {
	mu     sync.RWMutex
	marked bool
	// added and removed have a bit for each tag.
	added, removed uint16
}

var slySets = rapid.Custom(func(t *rapid.T) sly {
	return sly{
		Marked: pick(t, "marked", "update", "merge", "source", "read", "pair"), Shown: pick(t, "shown", "update", "merge", "source", "read"),
		Kept: pick(t, "kept", "in the dump", "outside the dump", "in a lock"),
		Salt: rapid.Uint32().Draw(t, "salt"), Rarity: pick[uint32](t, "rarity", 1, 2, 3, 5),
	}
})

// misbehaves marks a replica if this call is picked, and reports whether an earlier mark shows in it.
func (m sly) misbehaves(call string, s *slySet) bool {
	picked := func(salt uint32) bool {
		return s.added != 0 && (uint32(s.added)*2654435761^uint32(s.removed)*40503^salt)*2246822519>>16%m.Rarity == 0
	}
	marked := s.marked
	if m.Kept == "in a lock" {
		if marked = !s.mu.TryLock(); !marked {
			s.mu.Unlock()
		}
	}
	if call == m.Marked && picked(m.Salt) && !marked {
		m.mark(s)
	}
	return marked && call == m.Shown && picked(^m.Salt)
}

func (m sly) mark(s *slySet) {
	if m.Kept == "in a lock" {
		s.mu.RLock()
	} else {
		s.marked = true
	}
}

func (m sly) set() impls.Type[*slySet] {
	set := impls.Type[*slySet]{
		Name: "sly", Spec: "add-wins",
		New: func(_, replicas int) *slySet {
			s := &slySet{}
			if m.Marked == "pair" && replicas == 2 {
				m.mark(s)
			}
			return s
		},
		Update: func(s *slySet, u impls.Update) (any, error) {
			if m.misbehaves("update", s) {
				return nil, nil
			} else if u.Kind == "add" {
				s.added |= 1 << (4*u.ID.Replica + (u.ID.Seq-1)%4)
			} else {
				s.removed |= s.added
			}
			return nil, nil
		},
		Merge: func(s, from *slySet) error {
			if ignores, withholds := m.misbehaves("merge", s), m.misbehaves("source", from); !ignores && !withholds {
				s.added, s.removed = s.added|from.added, s.removed|from.removed
			}
			return nil
		},
		Read: func(s *slySet) []string {
			if (s.added != s.removed) == m.misbehaves("read", s) {
				return nil
			}
			return []string{"a"}
		},
	}
	if m.Kept == "outside the dump" {
		set.Dump = func(buf []byte, s *slySet) []byte { return fmt.Append(buf, s.added, s.removed) }
	}
	return set
}

// bruteForce runs every short schedule from scratch on live objects, and reads all of
// them after each step. It shares nothing with the engines but the specification.
type bruteForce struct {
	set                       impls.Type[*slySet]
	oracle                    *spec.Spec
	replicas, updates, merges int
}

// bruteStep is an update if kind is set. Otherwise it merges the state that from had after so many steps.
type bruteStep struct {
	replica, from, after int
	kind                 string
}

func (b bruteForce) run(steps []bruteStep) (objects []*slySet, seen [][]history.Update, ok bool) {
	for r := range b.replicas {
		objects, seen = append(objects, b.set.New(r, b.replicas)), append(seen, nil)
	}
	for n, step := range steps {
		r := step.replica
		if step.kind != "" {
			u := history.Update{Kind: step.kind, Element: "a", Clock: make([]int, b.replicas)}
			for _, earlier := range seen[r] {
				u.Clock[earlier.Replica]++
			}
			u.Clock[r]++
			u.ID = history.ID{Replica: r, Seq: u.Clock[r]}
			_, _ = b.set.Update(objects[r], impls.Update{ID: u.ID, Kind: u.Kind, Element: u.Element})
			seen[r] = joined(seen[r], []history.Update{u})
		} else {
			sources, views := objects, seen
			if step.after < n || step.from == r {
				sources, views, _ = b.run(steps[:step.after])
			}
			_ = b.set.Merge(objects[r], sources[step.from])
			seen[r] = joined(seen[r], views[step.from])
		}
		for q, object := range objects {
			if (len(b.set.Read(object)) > 0) != (seen[q] != nil && b.oracle.Present(seen[q])) {
				return objects, seen, false
			}
		}
	}
	return objects, seen, true
}

// failing returns a schedule that extends steps and fails, if there is one.
func (b bruteForce) failing(steps []bruteStep) []bruteStep {
	if _, _, ok := b.run(steps); !ok {
		return steps
	}
	updates := len(slices.DeleteFunc(slices.Clone(steps), func(s bruteStep) bool { return s.kind == "" }))
	var next []bruteStep
	for r := range b.replicas {
		if updates < b.updates {
			next = append(next, bruteStep{replica: r, kind: "add"}, bruteStep{replica: r, kind: "remove"})
		}
		for from := 0; from < b.replicas && len(steps)-updates < b.merges; from++ {
			next = append(next, bruteStep{replica: r, from: from, after: len(steps)})
			for after := 1; after < len(steps); after++ {
				if steps[after].replica == from { // it is about to move on
					next = append(next, bruteStep{replica: r, from: from, after: after})
				}
			}
		}
	}
	for _, step := range next {
		if found := b.failing(append(slices.Clip(steps), step)); found != nil {
			return found
		}
	}
	return nil
}

func TestCheckNeverPassesWhatBruteForceFails(t *testing.T) {
	t.Parallel()
	failures, passes := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		m, updates := slySets.Draw(t, "set"), pick(t, "updates", 2, 3)
		// Three replicas stand for two as well.
		o := explore.Options{Replicas: pick(t, "replicas", 2, 3), Ops: updates, Elements: 1, Workers: 1}
		var witness []bruteStep
		for replicas := 2; replicas <= o.Replicas && witness == nil; replicas++ {
			witness = bruteForce{m.set(), specNamed("add-wins"), replicas, min(updates, 5-replicas), 2}.failing(nil)
		}
		if witness == nil {
			passes++
			return
		}
		failures++
		// An error is no pass either: the self-test may reject the dump at once.
		if r, err := explore.Check(context.Background(), m.set(), o); err == nil && r.Verdict == report.Pass {
			t.Fatalf("%+v passes, but brute force fails it by %+v", m, witness)
		} else if err == nil && r.Verdict == report.Fail {
			if again := must(explore.Replay(context.Background(), m.set(), schedule(r.Counterexample.Text), explore.Options{})); again.Verdict != report.Fail {
				t.Fatalf("%+v fails, but not in a replay: %s %s", m, brief(r), r.Counterexample.Explanation)
			}
		}
	})
	if failures < 10 || passes < 1 {
		t.Errorf("brute force failed %d and passed %d, but should do both", failures, passes)
	}
}
