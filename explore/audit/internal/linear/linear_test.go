package linear

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

func newChecker(t rapid.TB, entries string) (*checker, *strings.Builder) {
	t.Helper()
	sets, err := jepsen.Parse(sketch.Reader(sketch.EDN(entries)), "")
	if err != nil {
		t.Fatal(err)
	}
	view := &strings.Builder{}
	return &checker{sets[0], view, &report.Report{}, 1 << 30, 1 << 30}, view
}

func outcome(t rapid.TB, c *checker) string {
	t.Helper()
	if err := c.check(context.Background()); err != nil {
		t.Fatal(err)
	}
	got := string(c.report.Verdict)
	for _, a := range c.report.Anomalies {
		got += fmt.Sprint(" ", a.Kind, a.Lines)
	}
	return got
}

const fractured = "0 invoke add 1; 1 invoke add 2; 2 invoke read; 3 invoke read; 2 ok read [1]; 3 ok read [2]; 0 ok add 1; 1 ok add 2"

func TestVerdicts(t *testing.T) {
	for entries, want := range map[string]string{
		"0 did add 1; 1 did read [1]; 1 did remove 1; 0 did read []": "pass",
		"0 did add 1; 1 did read []; 1 did read [1]":                 "fail nonlinearizable[4]",
		"0 did read [1]": "fail nonlinearizable[2]",
		"0 invoke add 1; 0 info add 1; 1 did read []; 1 did read [1]": "pass",
		"0 invoke add 1; 0 info add 1; 1 did read [1]; 1 did read []": "fail nonlinearizable[6]",
		"0 invoke add 1; 0 fail add 1; 1 did read [1]":                "fail nonlinearizable[4]",
		"0 did add 1; 1 invoke read; 1 info read":                     "incomplete",
		fractured: "fail nonatomic[6]",
	} {
		c, view := newChecker(t, entries)
		if got := outcome(t, c); got != want || strings.Contains(view.String(), "<title>Porcupine") == (want == "incomplete") {
			t.Errorf("%s: got %s and a page of %d bytes, want %s", entries, got, view.Len(), want)
		}
	}
}

func TestSplitReadsAreOwnedUpTo(t *testing.T) {
	c, _ := newChecker(t, fractured)
	c.wholeMemory = 0
	if got := outcome(t, c); got != "pass" || !strings.Contains(c.report.Summary, "atomicity of reads was not checked") {
		t.Errorf("%s: %s", got, c.report.Summary)
	}
}

// hard has no legal order, which takes 2^40 tries to find out.
func hard() string {
	entries := "0 did add 1;"
	for process := 1; process <= 40; process++ {
		entries += fmt.Sprintf("%d invoke add 1;", process)
	}
	return entries + "0 did read []; 0 did read [1]"
}

func TestASearchThatStopsHasNoVerdict(t *testing.T) {
	c, _ := newChecker(t, hard())
	c.wholeMemory, c.elementMemory = 1<<20, 1<<20
	if got := outcome(t, c); got != "incomplete" || !strings.Contains(c.report.Summary, "fit in 1 MiB") {
		t.Errorf("%s: %s", got, c.report.Summary)
	}
	c, _ = newChecker(t, hard())
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := c.check(ctx); !errors.Is(err, context.DeadlineExceeded) || c.report.Verdict != "" {
		t.Errorf("got %v and the verdict %q", err, c.report.Verdict)
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `"</script><img src=x onerror=alert(1)>"`
	c, view := newChecker(t, "0 did add "+name+"; 0 did read []")
	outcome(t, c)
	// The page puts a StateDescription into innerHTML.
	if page := view.String(); strings.Contains(page, "<img") || !strings.Contains(page, `"StateDescription":"{\u0026#34;\u0026lt;/script\u0026gt;\u0026lt;img`) {
		t.Errorf("the page ends with %s", page[len(page)-900:])
	}
}

// linearizable is the plain form: it tries every order, on the chosen elements.
func linearizable(left []jepsen.Operation, state map[int32]bool, elements ...int32) bool {
	if !slices.ContainsFunc(left, func(op jepsen.Operation) bool { return op.Outcome == jepsen.OK }) {
		return true
	}
	for i, op := range left {
		if op.Outcome == jepsen.Failed || op.Function == jepsen.Read && op.Outcome != jepsen.OK ||
			slices.ContainsFunc(left, func(other jepsen.Operation) bool { return other.Outcome == jepsen.OK && other.Return < op.Call }) ||
			op.Function == jepsen.Read && slices.ContainsFunc(elements, func(e int32) bool { return state[e] != slices.Contains(op.Read, e) }) {
			continue
		}
		next := maps.Clone(state)
		next[op.Element] = op.Function == jepsen.Add
		if linearizable(slices.Delete(slices.Clone(left), i, i+1), next, elements...) {
			return true
		}
	}
	return false
}

func TestAgainstEveryOrder(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		anyRead := rapid.SampledFrom([]string{"[]", "[1]", "[2]", "[1 2]"})
		var entries []string
		open := map[int]string{}
		for range rapid.IntRange(1, 12).Draw(t, "entries") {
			process := rapid.IntRange(0, 2).Draw(t, "process")
			op, kind := open[process], "invoke"
			if op == "" {
				op = rapid.SampledFrom([]string{"read", "add 1", "add 2", "remove 1", "read"}).Draw(t, "op")
				open[process] = op
			} else {
				kind, open[process] = rapid.SampledFrom([]string{"ok", "ok", "ok", "info", "fail"}).Draw(t, "type"), ""
			}
			if op == "read" {
				op += " " + anyRead.Draw(t, "read")
			}
			entries = append(entries, fmt.Sprintf("%d %s %s", process, kind, op))
		}
		text := strings.Join(entries, ";") + "; 3 did read " + anyRead.Draw(t, "last read")

		whole, _ := newChecker(t, text)
		split, _ := newChecker(t, text)
		whole.view, split.view, split.wholeMemory = nil, nil, 0
		holds := func(elements ...int32) bool { return linearizable(whole.h.Operations, map[int32]bool{}, elements...) }
		verdicts[holds(0, 1)]++
		if got := outcome(t, whole); (got == "pass") != holds(0, 1) {
			t.Fatalf("whole reads of %s gave %s", text, got)
		}
		if got := outcome(t, split); (got == "pass") != (holds(0) && holds(1)) {
			t.Fatalf("split reads of %s gave %s", text, got)
		}
	})
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("one-sided: %v", verdicts)
	}
}
