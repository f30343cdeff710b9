package explore_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// exporting makes a mutant's states travel without their owner.
func (m mutant) exporting(set impls.Type[*logSet]) impls.Type[*logSet] {
	if set.Merge == nil {
		return set
	}
	set.Merge = nil
	set.Export = func(from *logSet) (any, error) {
		from.marked = from.marked || m.Call == "source" && len(from.updates) >= m.LeastUpdates && m.picks(m.Rarity, from.owner, from.updates, nil)
		return from.updates, nil
	}
	set.Import = func(s *logSet, state any) error { return m.absorb("merge", s, state.([]history.Update)) }
	return set
}

// The full closure makes each call when it comes to it, on a copy of its own, and with the source
// itself. The bounds are large enough for checks to wait in batches, over several shapes.
func TestShortcutsAgreeWithTheClosure(t *testing.T) {
	t.Parallel()
	verdicts := map[report.Verdict]int{}
	rapid.Check(t, func(t *rapid.T) {
		m, o := mutants.Draw(t, "mutant"), unsampled(pick(t, "bounds", bounds(3, 3, 1), bounds(2, 4, 1)))
		if isThorough && m.Style == impls.State && m.Call != "source" && m.Salt%3 == 0 {
			o = unsampled(bounds(3, 4, 1))
		}
		m.Flushes, m.LeastUpdates, m.Rarity, m.Salt = false, o.Ops, m.Rarity*pick[uint32](t, "rarer", 1, 7), m.Salt&^1
		set := m.set()
		want := check(t, set, with(o, func(o *explore.Options) { o.FullClosure = true }))
		verdicts[want.Verdict]++

		if pick(t, "default copying", true, false) {
			set.Clone, set.Dump, set.Portable = nil, nil, false // so that equal states are found to be one
		}
		if pick(t, "export", true, false) {
			set = m.exporting(set)
		}
		o.Workers, o.Memory = pick(t, "workers", 1, 3), pick[int64](t, "memory", 0, 0, 1<<20)
		wantSame(t, "shortcuts", want, check(t, pick[impls.Set](t, "session", set, asIfRemote(set)), o), false)
	})
	if verdicts[report.Pass] < 5 || verdicts[report.Fail] < 5 || verdicts[report.Incomplete] > 0 {
		t.Errorf("the mutants gave %v, but should pass and fail often, and always get a verdict", verdicts)
	}
}

func TestEqualExportsAreOneCall(t *testing.T) {
	t.Parallel()
	m := mutant{Spec: "add-wins", Style: impls.State}
	merges := func(set impls.Type[*logSet]) (count int) {
		if merge, load := set.Merge, set.Import; merge != nil {
			set.Merge = func(s, from *logSet) error { count++; return merge(s, from) }
		} else {
			set.Import = func(s *logSet, state any) error { count++; return load(s, state) }
		}
		ctx := context.WithValue(context.WithValue(t.Context(), run.Unsampled{}, true), run.Unexamined{}, true)
		wantVerdict(t, must(explore.Check(ctx, set, explore.Options{Ops: 3, Elements: 1, Workers: 1})), report.Pass)
		return count
	}
	if whole, exported := merges(m.set()), merges(m.exporting(m.set())); exported > whole*3/4 {
		t.Errorf("%d merges with export, and %d without", exported, whole)
	}
}

func TestRunsInStepFindWhatSingleRunsFind(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		m := mutants.Draw(t, "mutant")
		m.LeastUpdates, m.Rarity = 6, 5*m.Rarity
		o := explore.Options{Replicas: 3, Ops: 8, Elements: 2, Runs: 30, Workers: pick(t, "workers", 1, 2), Seed: 3}
		single, inStep := must(explore.Random(t.Context(), m.set(), o)), must(explore.Random(t.Context(), asIfRemote(m.set()), o))
		if wantSame(t, "in step", single, inStep, true); *single.Sample != *inStep.Sample {
			t.Fatalf("%+v in step, and %+v singly", inStep.Sample, single.Sample)
		}
	})
}

// A source of tags that is not safe to share: the race detector sees it if the workers do not take turns.
func TestRandomTagsGetEveryWorker(t *testing.T) {
	t.Parallel()
	drawn, sessions := 0, 0
	set := bagSet()
	update := set.Update
	set.Update = func(s *bag, u impls.Update) (any, error) {
		drawn++
		u.ID.Seq = drawn
		return update(s, u)
	}
	var counting sync.Mutex
	counted := limited{set, func(*impls.Info) { counting.Lock(); sessions++; counting.Unlock() }}
	o := explore.Options{Replicas: 3, Ops: 4, Elements: 1, Workers: 3}
	r := check(t, counted, o)
	wantSame(t, "random tags", check(t, bagSet(), o), r, true)
	if wantText(t, strings.Join(r.Assumptions, " "), "draws random values"); sessions < 2 {
		t.Errorf("it had %d sessions", sessions)
	}
}

// sorting is a grow-only set whose dump, as a kit's does, leaves out the order in which its tags came.
type sorting struct{ spoilt func(tags []string) bool }

type sortingSession struct {
	impls.Session
	ordered *bool
}

func (set sorting) Open(timeout time.Duration) (impls.Session, error) {
	ordered := new(bool)
	session, err := impls.Type[*[]string]{
		Spec: "grow-only", New: func(int, int) *[]string { return new([]string) },
		Update: func(s *[]string, u impls.Update) (any, error) {
			if set.spoilt(*s) {
				return nil, errSeeded
			}
			*s = append(*s, u.ID.String())
			return nil, nil
		},
		Merge: func(s, from *[]string) error {
			*s = append(*s, slices.DeleteFunc(slices.Clone(*from), func(tag string) bool { return slices.Contains(*s, tag) })...)
			return nil
		},
		Contains: func(s *[]string, _ string) bool { return len(*s) > 0 },
		Dump: func(buf []byte, s *[]string) []byte {
			if *ordered {
				return fmt.Append(buf, *s)
			}
			return fmt.Append(buf, slices.Sorted(slices.Values(*s)))
		},
	}.Open(timeout)
	return sortingSession{session, ordered}, err
}

func (s sortingSession) Info() impls.Info {
	info := s.Session.Info()
	info.Sorts = true
	return info
}

func (s sortingSession) Run(calls []impls.Call) error {
	*s.ordered = calls[0].Ordered
	return s.Session.Run(calls)
}

func TestOrderThatASortedDumpHidesIsFound(t *testing.T) {
	t.Parallel()
	o := unsampled(bounds(3, 4, 1))
	harmless := check(t, sorting{func([]string) bool { return false }}, o)
	wantVerdict(t, harmless, report.Pass)
	wantText(t, strings.Join(harmless.Assumptions, " "), "The order of a map's or a set's entries does not matter")

	// Of the two orders in which r1 can get these, the search builds its state by one.
	for _, order := range [][]string{{"r2.1", "r3.1"}, {"r3.1", "r2.1"}} {
		r := check(t, sorting{func(tags []string) bool { return slices.Equal(tags, append([]string{"r1.1"}, order...)) }}, o)
		if wantVerdict(t, r, report.Fail); r.Counterexample.Updates != 4 {
			t.Errorf("%v fails by %s", order, brief(r))
		}
	}
}
