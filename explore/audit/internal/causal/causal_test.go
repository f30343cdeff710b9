package causal

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/budget"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

type line struct {
	Replica  string         `json:"replica"`
	Op       string         `json:"op"`
	Element  string         `json:"element"`
	Elements []string       `json:"elements"`
	Time     int            `json:"time,omitzero"`
	Clock    map[string]int `json:"clock"`

	seen []history.Update
}

func text(lines []line) string {
	var b strings.Builder
	for _, l := range lines {
		_ = json.NewEncoder(&b).Encode(l)
	}
	return b.String()
}

type tester interface {
	rapid.TB
	Context() context.Context
}

func check(t tester, s *spec.Spec, lines []line) *report.Report {
	t.Helper()
	r := &report.Report{Set: "f"}
	log, err := causallog.Parse(sketch.Reader(text(lines)), KindOf(s))
	if err == nil {
		err = Check(t.Context(), log, s, budget.New(budget.Default), r)
	}
	if err != nil {
		t.Fatalf("%v in\n%s", err, text(lines))
	}
	return r
}

const replicas = 3

// run draws a log whose reads are what s.Read gives. Without skew, the log has
// no times and the specification is given Lamport times.
func run(t *rapid.T, s *spec.Spec, skew bool) (lines []line) {
	var updates []history.Update
	clocks := make([][]int, replicas)
	states := [][]int{make([]int, replicas)}
	for i := range clocks {
		clocks[i] = make([]int, replicas)
	}
	record := func(replica int, kind string) {
		clock := clocks[replica]
		l := line{Replica: history.ReplicaName(replica), Op: kind, Clock: map[string]int{}}
		time := 1
		for _, u := range updates {
			if u.Seq <= clock[u.Replica] {
				l.seen, time = append(l.seen, u), max(time, u.Time+1)
			}
		}
		if kind == "read" {
			l.Elements = s.Read(l.seen)
		} else {
			clock[replica]++
			if l.Element = rapid.SampledFrom([]string{"a", "b"}).Draw(t, "element"); skew {
				time = rapid.IntRange(1, 6).Draw(t, "time")
				l.Time = time
			}
			updates = append(updates, history.Update{ID: history.ID{Replica: replica, Seq: clock[replica]}, Kind: kind, Element: l.Element, Time: time, Clock: slices.Clone(clock)})
		}
		for i, count := range clock {
			l.Clock[history.ReplicaName(i)] = count
		}
		lines, states = append(lines, l), append(states, slices.Clone(clock))
	}
	for range rapid.IntRange(0, 24).Draw(t, "steps") {
		replica := rapid.IntRange(0, replicas-1).Draw(t, "replica")
		if rapid.Bool().Draw(t, "merge") {
			join(clocks[replica], states[len(states)-1-rapid.IntRange(0, len(states)-1).Draw(t, "age")])
		}
		record(replica, rapid.SampledFrom(append(slices.Clone(s.Kinds), "read")).Draw(t, "op"))
	}
	for _, state := range states {
		join(clocks[0], state)
	}
	record(0, "read")
	return lines
}

// interleave keeps each replica's own order.
func interleave(t *rapid.T, lines []line) (mixed []line) {
	left := slices.Clone(lines)
	for _, turn := range rapid.Permutation(lines).Draw(t, "turns") {
		i := slices.IndexFunc(left, func(l line) bool { return l.Replica == turn.Replica })
		mixed, left = append(mixed, left[i]), slices.Delete(left, i, i+1)
	}
	return mixed
}

func flip(elements []string, element string) []string {
	if i := slices.Index(elements, element); i >= 0 {
		return slices.Delete(slices.Clone(elements), i, i+1)
	}
	return append(slices.Clone(elements), element)
}

// oddSpecs keep none of the promises that a fast path needs, whatever their names say.
func oddSpecs() []*spec.Spec {
	return []*spec.Spec{
		{Name: "causal-length", Kinds: []string{"add", "remove"}, Present: func(o []history.Update) bool { return len(o)%3 != 2 }},
		{Name: "lww-add", Kinds: []string{"add", "remove"}, Present: func(o []history.Update) bool {
			return history.Adds(slices.MinFunc(o, func(a, b history.Update) int { return replicas*(a.Time-b.Time) + a.Replica - b.Replica }).Kind)
		}},
	}
}

func TestAgainstLiteralRead(t *testing.T) {
	ranked, _ := spec.Ranked("addWeak", "remove", "add", "removeWins")
	for _, s := range append(append(spec.All(), ranked), oddSpecs()...) {
		if s.Present == nil {
			continue
		}
		t.Run(s.Name, rapid.MakeCheck(func(t *rapid.T) {
			lines := interleave(t, run(t, s, lastWriterWins(s)))
			if r := check(t, s, lines); r.Verdict != report.Pass {
				t.Fatalf("false alarm: %s\n%s", r.Summary, text(lines))
			}
			var reads []int
			for i, l := range lines {
				if l.Op == "read" {
					reads = append(reads, i)
				}
			}
			slices.SortStableFunc(reads, func(a, b int) int { return len(lines[b].seen) - len(lines[a].seen) })
			wrong, element := rapid.SampledFrom(reads).Draw(t, "read"), rapid.SampledFrom([]string{"a", "b", "never added"}).Draw(t, "element")
			lines[wrong].Elements = flip(lines[wrong].Elements, element)
			r := check(t, s, lines)
			if r.Verdict != report.Fail || !strings.Contains(r.Counterexample.Explanation[0], fmt.Sprintf("on line %d ", wrong+1)) {
				t.Fatalf("line %d is wrong, but: %s\n%s", wrong+1, r.Summary, text(lines))
			}
			checkCounterexample(t, s, r.Counterexample, lines[wrong], element)
		}))
	}
}

// checkCounterexample runs the schedule, as parsed back, on bare clocks.
func checkCounterexample(t *rapid.T, s *spec.Spec, c *report.Counterexample, wrong line, element string) {
	schedule, err := history.ParseSchedule("cut", strings.NewReader(c.Text))
	if err != nil {
		t.Fatal(err)
	}
	clocks := map[string][]int{}
	for i := range c.Replicas {
		clocks[history.ReplicaName(i)] = make([]int, c.Replicas)
	}
	var made []history.Update
	for i, step := range schedule.Steps {
		clock := clocks[history.ReplicaName(step.Replica)]
		switch {
		case step.Verb == history.Apply:
			clock[step.Replica]++
			u := history.Update{ID: history.ID{Replica: step.Replica, Seq: clock[step.Replica]}, Kind: step.Kind, Element: step.Element, Time: step.Time, Clock: slices.Clone(clock)}
			if drawn := c.Trace.Events[i].Update; drawn.ID != u.ID || !slices.Equal(drawn.Clock, u.Clock) {
				t.Fatalf("step %d makes %+v, drawn as %+v\n%s", i+1, u, drawn, c.Text)
			}
			made = append(made, u)
		case step.Verb == history.Send:
			clocks[step.Snapshot] = slices.Clone(clock)
		case step.Verb == history.Merge && step.Snapshot != "":
			join(clock, clocks[step.Snapshot])
		case step.Verb == history.Merge:
			join(clock, clocks[history.ReplicaName(step.From)])
		}
	}
	last, has := schedule.Steps[len(schedule.Steps)-1], slices.Contains(wrong.Elements, element)
	if (history.Update{Clock: clocks[history.ReplicaName(last.Replica)]}).PastSize() != len(made) || len(made) != c.Updates {
		t.Fatalf("the reader has not seen all of\n%s", c.Text)
	}
	if want := only(element, !has); !slices.Equal(s.Read(made), want) || !slices.Equal(last.Elements, want) {
		t.Fatalf("the cut must give %v\n%s", want, c.Text)
	}
	onReadsSide := func(u history.Update) bool { return u.Element == element && history.Adds(u.Kind) == has }
	if slices.ContainsFunc(wrong.seen, onReadsSide) && !slices.ContainsFunc(made, onReadsSide) {
		t.Fatalf("the cut hides all that speaks for the read\n%s", c.Text)
	}
}

// A cut is honest if its verdict stands whichever of the other updates are put back.
func TestCutsAreHonest(t *testing.T) {
	for _, s := range spec.All() {
		if s.Present == nil {
			continue
		}
		t.Run(s.Name, rapid.MakeCheck(func(t *rapid.T) {
			log, err := causallog.Parse(sketch.Reader(text(run(t, s, true))), KindOf(s))
			if err != nil {
				t.Fatal(err)
			}
			reads, o := log.Replicas[0].Reads, newOracle(log, s, budget.New(budget.Default))
			seen := seenOf(log, 0, reads[len(reads)-1].Clock)
			present, _ := o.literal(seen, false)
			cut := o.cut(t.Context(), seen, !present)
			for _, u := range rapid.Permutation(seen).Draw(t, "put back") {
				if still, err := o.literal(cut, false); err != nil || still != present {
					t.Fatalf("%d updates no longer give %v", len(cut), present)
				}
				if !slices.Contains(cut, u) {
					cut = append(cut, u)
				}
			}
		}))
	}
}

func TestConvergenceAgainstEveryPair(t *testing.T) {
	addWins, _ := spec.Lookup("add-wins")
	none, _ := spec.Lookup(spec.None)
	verdicts := map[report.Verdict]bool{}
	rapid.Check(t, func(t *rapid.T) {
		lines := run(t, addWins, false)
		last := lines[len(lines)-1]
		if last.Replica = rapid.SampledFrom([]string{"r1", "r2", ""}).Draw(t, "second reader"); last.Replica != "" {
			lines = append(lines, last)
		}
		if i := len(lines) - 1 - rapid.IntRange(0, len(lines)-1).Draw(t, "damaged"); lines[i].Op == "read" {
			lines[i].Elements = flip(lines[i].Elements, "a")
		}
		want := report.Incomplete
		for i, a := range lines {
			for _, b := range lines[:i] {
				if a.Op == "read" && b.Op == "read" && reflect.DeepEqual(a.Clock, b.Clock) && want != report.Fail {
					if want = report.Pass; !slices.Equal(slices.Sorted(slices.Values(a.Elements)), slices.Sorted(slices.Values(b.Elements))) {
						want = report.Fail
					}
				}
			}
		}
		r := check(t, none, interleave(t, lines))
		if verdicts[want] = true; r.Verdict != want {
			t.Fatalf("got %s, want %s\n%s", r.Verdict, want, text(lines))
		}
		if c := r.Counterexample; want == report.Fail && (c.Property != "convergence" || len(c.Trace.Failure.Read)+len(c.Trace.Failure.Expected) != 1) {
			t.Fatalf("got %+v", c.Trace.Failure)
		}
	})
	if len(verdicts) != 3 {
		t.Errorf("only saw %v", verdicts)
	}
}

// flipping is one replica that adds and removes in turn, and then reads a.
func flipping(updates int) (lines []line) {
	for i := range updates {
		lines = append(lines, line{Replica: "n", Op: []string{"add", "remove"}[i%2], Element: "a", Time: math.MaxInt/4 + i, Clock: map[string]int{"n": i + 1}})
	}
	return append(lines, line{Replica: "n", Op: "read", Elements: []string{"a"}, Clock: map[string]int{"n": updates}})
}

func TestALenientSpecificationStillNeedsConvergence(t *testing.T) {
	anyWins, err := spec.Lookup("any-wins")
	if err != nil {
		t.Fatal(err)
	}
	both := map[string]int{"r1": 1, "r2": 1}
	for _, reader := range []string{"r1", "r2"} {
		lines := []line{
			{Replica: "r1", Op: "add", Element: "a", Clock: map[string]int{"r1": 1}},
			{Replica: "r2", Op: "remove", Element: "a", Clock: map[string]int{"r2": 1}},
			{Replica: "r1", Op: "read", Elements: []string{"a"}, Clock: both},
			{Replica: reader, Op: "read", Elements: []string{"a"}, Clock: both},
		}
		if r := check(t, anyWins, lines); r.Verdict != report.Pass {
			t.Errorf("%s reads the same: %s. %s", reader, r.Verdict, r.Summary)
		}
		lines[3].Elements = nil
		if r := check(t, anyWins, lines); r.Verdict != report.Fail || r.Counterexample.Property != "convergence" {
			t.Errorf("%s settles the race the other way: %s. %s", reader, r.Verdict, r.Summary)
		}
	}
}

func TestLongRunsAreCutShort(t *testing.T) {
	for name, want := range map[string][]string{
		"remove-add-wins": {"r1 add a", "r1 remove a", "r1 expect {}"},
		"lww-add":         {"r1 add a at 1", "r1 remove a at 2", "r1 expect {}"},
	} {
		s, _ := spec.Lookup(name)
		c := check(t, s, flipping(1000)).Counterexample
		if !slices.Equal(c.Steps, want) || !slices.Contains(c.Explanation, "In the log, add r1.1 is line 999, remove r1.2 is line 1000.") || !slices.Equal(c.Trace.Names, []string{"n"}) {
			t.Errorf("%s gave %q, %q", name, c.Steps, c.Explanation)
		}
	}
	s, _ := spec.Lookup("causal-length")
	if r := check(t, s, flipping(1000)); r.Verdict != report.Fail || r.Counterexample != nil || !slices.Contains(r.Anomalies[0].Lines, 1001) {
		t.Errorf("a chain that cannot be cut gave %+v", r)
	}
}

func TestEveryBuiltinHasAFastPath(t *testing.T) {
	for _, s := range spec.All() {
		log, err := causallog.Parse(sketch.Reader(text(flipping(50))), func(op string) (string, error) { return op, nil })
		if err != nil {
			t.Fatal(err)
		}
		if kept := keepEach(newOracle(log, s, budget.New(budget.Default)).keep, seenOf(log, 0, log.Replicas[0].Reads[0].Clock)); s.Present != nil && len(kept) > 2 {
			t.Errorf("%s keeps %d updates", s.Name, len(kept))
		}
	}
}
