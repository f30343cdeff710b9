package timeline

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
)

func parse(t rapid.TB, text string) *jepsen.History {
	t.Helper()
	sets, err := jepsen.Parse(sketch.Reader(text), "")
	if err != nil {
		t.Fatal(err)
	}
	return sets[0]
}

func TestSurveys(t *testing.T) {
	for entries, want := range map[string]string{
		"0 did read []":                                                                         "{false false [] [] []}",
		"0 did add 1; 1 did read [1]":                                                           "{true true [] [] []}",
		"0 did add 1; 1 did read []; 1 did read [1]":                                            "{true true [1] [] []}",
		"0 did add 1; 1 did read [1]; 1 did read []":                                            "{true true [] [1] []}",
		"1 did read []; 0 did add 1":                                                            "{true false [] [] [1]}",
		"0 invoke add 1; 0 fail add 1; 0 invoke add 2; 1 did read []":                           "{false false [] [] [1 2]}",
		"0 invoke add 1; 0 info add 1; 1 did read []; 1 did read [1]":                           "{true true [] [] []}",
		"0 did add 1; 0 did remove 1; 1 did read []":                                            "{true true [] [] []}",
		"2 invoke read; 1 did read []; 0 did add 1; 2 ok read [1]":                              "{true true [] [] []}",
		"2 invoke read; 3 invoke read; 1 did read []; 0 did add 1; 2 ok read [1]; 3 ok read []": "{true true [] [] [1]}",
	} {
		if got := fmt.Sprint(Take(parse(t, sketch.EDN(entries)))); got != want {
			t.Errorf("%s gave %s, want %s", entries, got, want)
		}
	}
}

func TestStaleByAMillisecond(t *testing.T) {
	for began, want := range map[int]int{900_000: 0, 1_100_000: 1} {
		var text string
		times := []int{0, 10, began, 2e6, 3e6, 4e6}
		for i, line := range slices.Collect(strings.Lines(sketch.EDN("0 did add 1; 1 did read []; 1 did read [1]"))) {
			text += fmt.Sprintf("{:time %d %s", times[i], line[1:])
		}
		if got := Take(parse(t, text)).Stale; len(got) != want {
			t.Errorf("a read at %d ns gave %v", began, got)
		}
	}
}

// sortPlainly holds one element, which is added once, to every read.
func sortPlainly(h *jepsen.History, add operation) string {
	known, present, absent := jepsen.Never, -1, -1
	if add.Outcome == jepsen.OK {
		known = add.Return
	}
	for _, op := range h.Operations {
		switch {
		case op.Function != jepsen.Read || op.Outcome != jepsen.OK || op.Return < add.Call:
		case slices.Contains(op.Read, add.Element):
			known, present = min(known, op.Return), op.Call
		default:
			absent = op.Call
		}
	}
	switch {
	case present > absent && absent > known:
		return "stale"
	case present > absent:
		return "stable"
	case absent > known:
		return "missing"
	}
	return "never-read"
}

func TestAgainstEveryRead(t *testing.T) {
	outcomes := map[string]bool{}
	rapid.Check(t, func(t *rapid.T) {
		entries, open, added := []string{"9 invoke read"}, map[int]string{}, 0
		for range rapid.IntRange(1, 24).Draw(t, "entries") {
			process := rapid.IntRange(0, 3).Draw(t, "process")
			op, kind := open[process], "invoke"
			switch {
			case op != "":
				kind, open[process] = rapid.SampledFrom([]string{"ok", "ok", "ok", "info", "fail"}).Draw(t, "type"), ""
			case added < 3 && rapid.Bool().Draw(t, "add"):
				op = fmt.Sprint("add ", added)
				open[process], added = op, added+1
			default:
				op, open[process] = "read", "read"
			}
			if op == "read" && kind == "ok" {
				op += fmt.Sprint(" ", rapid.SliceOfN(rapid.IntRange(0, 2), 0, 4).Draw(t, "read"))
			}
			entries = append(entries, fmt.Sprintf("%d %s %s", process, kind, op))
		}
		h := parse(t, sketch.EDN(strings.Join(entries, ";")))
		s := Take(h)
		for _, op := range h.Operations {
			if op.Function != jepsen.Add {
				continue
			}
			e, want := h.Elements[op.Element], sortPlainly(h, op)
			outcomes[want] = true
			if slices.Contains(s.Stale, e) != (want == "stale") || slices.Contains(s.Missing, e) != (want == "missing") || slices.Contains(s.NeverRead, e) != (want == "never-read") {
				t.Fatalf("%s is %s in %s, but got %+v", e, want, entries, s)
			}
		}
	})
	if len(outcomes) != 4 {
		t.Errorf("only saw %v", outcomes)
	}
}
