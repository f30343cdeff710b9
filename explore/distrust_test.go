package explore_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

func assumed(r *report.Report) string { return strings.Join(r.Assumptions, " ") }

func wantExhaustive(t failer, r *report.Report, want bool) {
	t.Helper()
	var text strings.Builder
	_ = r.WriteText(&text, report.TextOptions{})
	first, _, _ := strings.Cut(text.String(), "\n")
	if wantVerdict(t, r, report.Pass); *r.Exhaustive != want || strings.Contains(first, "some schedules only") == want {
		t.Fatalf("exhaustive is %t, want %t, under %q", *r.Exhaustive, want, first)
	}
}

func opaque(set impls.Set) impls.Set { return withoutClone(withoutDump(set)) }

func TestEveryBuiltinFaultIsFoundWithoutCloneAndDump(t *testing.T) {
	slow(t)
	t.Parallel()
	one := explore.Options{Replicas: 2, Elements: 1}
	for name, o := range map[string]explore.Options{
		"paper-state": one, "paper-op": one, "paper-optimized": one, "faulty-dominant-clock": {}, "faulty-timestamp-tie": {},
		"faulty-early-remove": {Network: "fifo"}, "faulty-deferred-remove": {Network: "fifo"}, "faulty-remove-context": {Network: "fifo"},
		"faulty-delta-gap": {Network: "unordered"}, "faulty-stuck-buffer": {Network: "unordered"}, "faulty-restart": {Restarts: 1},
		"faulty-shared-state": {}, "faulty-join": {}, "faulty-gather": {}, "faulty-cleared-delta": {},
	} {
		size := func(r *report.Report) []any {
			wantVerdict(t, r, report.Fail)
			return []any{r.Counterexample.Updates, r.Counterexample.Replicas, r.Counterexample.Elements, len(r.Counterexample.Steps)}
		}
		want, got := check(t, named(name), o), check(t, opaque(named(name)), o)
		if !slices.Equal(size(want), size(got)) {
			t.Errorf("%s: %s, but with dump %s", name, brief(got), brief(want))
		}
	}
}

func TestCoverReachesWhatShortSchedulesDoNot(t *testing.T) {
	slow(t)
	t.Parallel()
	// A late state of one update must meet a replica that has merged all three others' work.
	set := opaque(spoiltMerge(func(s, from *bag) bool {
		return len(s.added) == 4 && s.added["r1.1"] != "" && s.added["r2.2"] != "" && s.added["r3.1"] != "" && len(from.added) == 1 && from.added["r2.1"] != ""
	}, func(s *bag) error { clear(s.added); return nil }))
	r := check(t, set, unsampled(bounds(3, 4, 1)))
	wantVerdict(t, r, report.Fail)
	wantText(t, brief(r), "send m1")
	wantReplays(t, set, r)

	want := check(t, bagSet(), bounds(3, 3, 1))
	r = check(t, opaque(bagSet()), bounds(3, 3, 1))
	wantExhaustive(t, r, true)
	wantSame(t, "covered", want, r, true)
	wantExhaustive(t, check(t, opaque(bagSet()), bounds(1, 6, 1)), false)
	wantExhaustive(t, check(t, opaque(bagSet()), explore.Options{Replicas: 1, Ops: 6, Elements: 1, Complete: true}), true)
	wantExhaustive(t, inShards(t, opaque(bagSet()), bounds(1, 6, 1), 2), false)
	wantExhaustive(t, random(bagSet(), explore.Options{Runs: 2}), false)
}

func TestDumpThatLeavesOutWhatAReadShowsIsGivenUp(t *testing.T) {
	set := bagSet()
	set.Dump = func(buf []byte, s *bag) []byte { return append(buf, byte(len(s.added))) }
	r := check(t, set, bounds(2, 2, 2))
	wantExhaustive(t, r, true)
	wantText(t, assumed(r), "The dump is incomplete", "no dump is used")
}

var tombstone = new(string)

func TestCopyThatDiffersRaisesNoAlarm(t *testing.T) {
	tombstone = new(string) // made at run time, so a copy no longer equals it
	type marks map[string]*string
	absorb := func(s, from marks) error {
		for element, mark := range from {
			if s[element] != tombstone {
				s[element] = mark
			}
		}
		return nil
	}
	set := impls.Type[marks]{
		Spec: "two-phase", New: func(int, int) marks { return marks{} }, Merge: absorb,
		Update: func(s marks, u impls.Update) (any, error) {
			delta := marks{u.Element: map[string]*string{"remove": tombstone}[u.Kind]}
			return delta, absorb(s, delta)
		},
		Read: func(s marks) []string {
			return slices.DeleteFunc(slices.Collect(maps.Keys(s)), func(element string) bool { return s[element] == tombstone })
		},
	}
	r := check(t, set, bounds(2, 3, 1))
	wantExhaustive(t, r, true)
	wantText(t, assumed(r), "no state is copied")
	wantVerdict(t, random(set, explore.Options{Runs: 20, Ops: 10, Replicas: 3}), report.Pass)

	set.Merge, set.Deliver = nil, func(s marks, delta any) error { return absorb(s, delta.(marks)) }
	r = check(t, set, bounds(3, 2, 1))
	wantExhaustive(t, r, false)
	wantText(t, assumed(r), "no message is copied")
}

func TestBadCloneIsNotBlamedOnTheDump(t *testing.T) {
	// The clone leads back into a known state, so a route through it is the first to differ.
	set := enginetest.GrowOnly(func(s *enginetest.Type) {
		enginetest.AfterUpdate(func(b *enginetest.Bag) error { b.Count++; return nil })(s)
		s.Clone = func(b *enginetest.Bag) *enginetest.Bag {
			return &enginetest.Bag{Items: maps.Clone(b.Items), ID: b.ID, Count: min(b.Count, 2)}
		}
	})
	r := check(t, set, bounds(2, 4, 1))
	wantVerdict(t, r, report.Pass)
	wantText(t, assumed(r), "So no state is copied", "States with equal 128-bit hashes")
}

func TestOneReplicaNeverMergesItsOwnFuture(t *testing.T) {
	set := enginetest.GrowOnly(func(s *enginetest.Type) {
		enginetest.AfterUpdate(func(b *enginetest.Bag) error { b.Count++; return nil })(s)
		enginetest.AfterMerge(func(into, from *enginetest.Bag) {
			if from.Count > into.Count {
				t.Errorf("a state of %d updates got one of %d", into.Count, from.Count)
			}
		})(s)
	})
	wantVerdict(t, check(t, set, bounds(1, 3, 1)), report.Pass)
}

func TestRandomMessagesGetAVerdict(t *testing.T) {
	var drawn atomic.Int64
	wantVerdict(t, check(t, impls.Type[map[int64]string]{
		Spec: "grow-only", New: func(_, _ int) map[int64]string { return map[int64]string{} },
		Update: func(s map[int64]string, u impls.Update) (any, error) {
			tag := drawn.Add(1)
			s[tag] = u.Element
			return map[int64]string{tag: u.Element}, nil
		},
		Deliver:  func(s map[int64]string, message any) error { maps.Copy(s, message.(map[int64]string)); return nil },
		Contains: func(s map[int64]string, _ string) bool { return len(s) > 0 },
	}, bounds(2, 2, 1)), report.Pass)
}

func TestEachReceiverGetsAMessageOfItsOwn(t *testing.T) {
	set := sendingBag(nil)
	set.Merge, set.Update = nil, func(s *bag, u impls.Update) (any, error) {
		s.added[u.ID.String()] = u.Element
		return bytes.NewBufferString(u.ID.String() + " " + u.Element), nil
	}
	set.Deliver = func(s *bag, message any) error {
		var tag, element string
		_, err := fmt.Fscan(message.(*bytes.Buffer), &tag, &element)
		s.added[tag] = element
		return err
	}
	wantExhaustive(t, check(t, set, explore.Options{Ops: 3, Duplicates: true}), true)
	wantVerdict(t, must(explore.Replay(t.Context(), set, schedule("r1 add a; r2 deliver r1.1; r2 add b; r3 deliver r1.1; r3 deliver r2.1; r1 deliver r2.1"), explore.Options{})), report.Pass)

	// A message that is part of its sender still shows.
	set.Update = func(s *bag, u impls.Update) (any, error) { s.added[u.ID.String()] = u.Element; return s.added, nil }
	set.Deliver = func(s *bag, message any) error { maps.Copy(s.added, message.(map[string]string)); return nil }
	wantVerdict(t, check(t, set, explore.Options{}), report.Fail)
}

// numbered skips a state that is no newer than one it has had from the same sender.
type numbered struct {
	id  int
	had map[int]int
	*bag
}

func TestLateStateKeepsItsSendersID(t *testing.T) {
	set := impls.Type[*numbered]{
		Spec:   "grow-only",
		New:    func(id, _ int) *numbered { return &numbered{id, map[int]int{}, bagSet().New(0, 0)} },
		Update: func(s *numbered, u impls.Update) (any, error) { return bagSet().Update(s.bag, u) },
		Read:   func(s *numbered) []string { return bagSet().Read(s.bag) },
		Merge: func(s, from *numbered) error {
			if len(from.added) > s.had[from.id] {
				s.had[from.id] = len(from.added)
				maps.Copy(s.added, from.added)
			}
			return nil
		},
	}
	wantVerdict(t, random(opaque(set), explore.Options{Runs: 100, Ops: 20, Replicas: 4}), report.Pass)
}

type wired struct {
	*bag
	notify func()
	log    *slog.Logger
}

func TestStateThatCannotBeCopiedGetsAVerdict(t *testing.T) {
	wrap := func(inner impls.Type[*bag]) impls.Type[*wired] {
		return impls.Type[*wired]{
			Spec: "grow-only",
			New: func(int, int) *wired {
				calls := 0
				return &wired{inner.New(0, 0), func() { calls++ }, slog.New(slog.NewTextHandler(os.Stderr, nil))}
			},
			Update:   func(s *wired, u impls.Update) (any, error) { s.notify(); return inner.Update(s.bag, u) },
			Merge:    func(s, from *wired) error { return inner.Merge(s.bag, from.bag) },
			Contains: func(s *wired, element string) bool { return slices.Contains(inner.Read(s.bag), element) },
		}
	}
	set, o := wrap(bagSet()), bounds(3, 2, 2)
	r := check(t, set, o)
	wantSame(t, "by replay", check(t, bagSet(), o), r, true)
	wantText(t, assumed(r), "the field notify is a closure", "Ignore")
	explore.TestSchedule(t, set, "r1 add x; r1 send m1; r2 merge m1; r2 expect {x}")
	wantVerdict(t, random(set, explore.Options{Runs: 5, Ops: 20}), report.Pass)
	wantFailure(t, check(t, wrap(spoiltMerge(rareMerge, func(*bag) error { return errSeeded })), bounds(3, 3, 1)), "error", rareSteps)

	set.Ignore = []string{"notify"}
	wantText(t, assumed(check(t, set, o)), "States with equal 128-bit hashes")
}

// parking delivers each sender's messages in order, and leaves the early ones out of its dump.
type parking struct {
	applied map[string]string
	parked  []impls.Update
}

func parkingSet(release func(parked []impls.Update) []impls.Update) impls.Type[*parking] {
	settle := func(s *parking) {
		for again := true; again; {
			again = false
			s.parked = slices.DeleteFunc(s.parked, func(u impls.Update) bool {
				ready := u.ID.Seq == 1 || s.applied[history.ID{Replica: u.ID.Replica, Seq: u.ID.Seq - 1}.String()] != ""
				if ready {
					s.applied[u.ID.String()], again = u.Element, true
				}
				return ready
			})
		}
	}
	return impls.Type[*parking]{
		Spec: "grow-only", New: func(int, int) *parking { return &parking{applied: map[string]string{}} },
		Update: func(s *parking, u impls.Update) (any, error) { s.applied[u.ID.String()] = u.Element; return u, nil },
		Deliver: func(s *parking, message any) error {
			s.parked = append(release(s.parked), message.(impls.Update))
			settle(s)
			return nil
		},
		Merge: func(s, from *parking) error { maps.Copy(s.applied, from.applied); settle(s); return nil },
		Read:  func(s *parking) []string { return slices.Compact(slices.Sorted(maps.Values(s.applied))) },
		Dump:  func(buf []byte, s *parking) []byte { return fmt.Append(buf, s.applied) },
		Clone: func(s *parking) *parking { return &parking{applied: maps.Clone(s.applied)} },
	}
}

func TestMessagesParkedOutsideTheDump(t *testing.T) {
	slow(t)
	o := unsampled(explore.Options{Replicas: 2, Ops: 3, Elements: 2, Network: "unordered"})
	set := parkingSet(slices.Clip)
	three := with(o, func(o *explore.Options) { o.Replicas, o.Ops = 3, 2 })
	r := check(t, set, three)
	wantVerdict(t, r, report.Fail)
	wantText(t, strings.Join(r.Counterexample.Explanation, " "), "OmitsParked")
	set.OmitsParked = true
	wantExhaustive(t, check(t, set, three), true)
	wantText(t, assumed(check(t, set, o)), "States with equal 128-bit hashes")

	// It loses a parked message only if two came in order.
	set = parkingSet(func(parked []impls.Update) []impls.Update {
		if len(parked) == 2 && parked[0].ID.Seq < parked[1].ID.Seq {
			return parked[:1]
		}
		return parked
	})
	set.Merge = nil
	wantFailure(t, check(t, set, o), "spec", "r1 add a; r1 add a; r1 add b; r2 deliver r1.2; r2 deliver r1.3; r2 deliver r1.1")
}

func TestMergeThatEmptiesItsSourceIsToldSo(t *testing.T) {
	set := bagSet()
	set.Merge = func(s, from *bag) error { maps.Copy(s.added, from.added); clear(from.added); return nil }
	for _, o := range []explore.Options{{}, unsampled(explore.Options{})} {
		r := check(t, set, o)
		wantFailure(t, r, "isolation", "r1 add a; r2 merge r1")
		wantText(t, strings.Join(r.Counterexample.Explanation, " "), "The merge changed its source")
	}
	merge := set.Merge
	set.Merge, set.Import = nil, func(s *bag, state any) error { return merge(s, state.(*bag)) }
	set.Export = func(s *bag) (any, error) { return &bag{added: maps.Clone(s.added)}, nil }
	wantSame(t, "exported", check(t, bagSet(), bounds(3, 3, 1)), check(t, set, bounds(3, 3, 1)), true)
}

func TestRandomTagsTravelByExport(t *testing.T) {
	set := bagSet()
	set.Spec = "add-wins"
	set.Update = func(s *bag, u impls.Update) (any, error) {
		if u.Kind == "add" {
			s.added[strconv.Itoa(rand.Int())] = u.Element
		}
		for tag, element := range s.added {
			if u.Kind == "remove" && element == u.Element {
				s.added[tag] = ""
			}
		}
		return nil, nil
	}
	set.Read = func(s *bag) []string {
		return slices.DeleteFunc(bagSet().Read(s), func(e string) bool { return e == "" })
	}
	set.Merge, set.Export = nil, func(s *bag) (any, error) { return maps.Clone(s.added), nil }
	set.Import = func(s *bag, state any) error {
		for tag, element := range state.(map[string]string) {
			if _, known := s.added[tag]; !known || element == "" {
				s.added[tag] = element
			}
		}
		return nil
	}
	r := check(t, opaque(set), bounds(2, 3, 1))
	if wantExhaustive(t, r, false); strings.Contains(assumed(r), "extra replica") {
		t.Error(assumed(r))
	}
}
