package report_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// reading is a type that reads one value, and another once it has merged.
func reading(before, after any) impls.Type[*any] {
	return impls.Type[*any]{
		Name: "own", Updates: []string{"write"},
		New:    func(int, int) *any { return new(before) },
		Update: func(*any, impls.Update) (any, error) { return nil, nil },
		Merge:  func(s, _ *any) error { *s = after; return nil },
		Value:  func(s *any) any { return *s },
	}
}

func diverging(t *testing.T, before, after any) *report.Report {
	return replayOn(t, reading(before, after), "r1 write; r2 merge r1")
}

// awkwardValueRuns have awkward text in an update, and in values that differ or in a broken invariant's reason.
func awkwardValueRuns(t *testing.T) []*report.Report {
	word := strings.Join(strings.Fields(awkwardElement), "")
	set := reading(map[string]any{awkward: 1}, map[string]any{awkward: awkward})
	set.Updates = []string{"write " + word}
	steps := "r1 write " + history.Quote(word) + "; r2 merge r1"
	broken := set
	broken.Invariant = func(s *any) error {
		if (*s).(map[string]any)[awkward] == awkward {
			return errors.New(awkward)
		}
		return nil
	}
	return []*report.Report{replayOn(t, set, steps), replayOn(t, broken, steps)}
}

func longValues(t *testing.T) *report.Report {
	wide, escapes := strings.Repeat("日本", 400), strings.Repeat("\x1b", 400)
	return diverging(t, []string{escapes + "old" + wide}, []string{escapes + wide})
}

func TestTextMarksWhereValuesDiffer(t *testing.T) {
	r := diverging(t, map[string][]int{"k": {1, 2}}, map[string][]int{"k": {1, 30}})
	contains(t, text(t, r, report.TextOptions{}), `
  r2 reads           {"k":[1,30]}
                             ^^
  same updates gave  {"k":[1,2]}
                             ^
`, "first differ at .k[1].")
	contains(t, xmlText(t, render(t, r.WriteSVG), svgElements), `r2 reads {"k":[1,‹30›]} same updates gave {"k":[1,‹2›]}`)
	contains(t, render(t, r.WriteShiViz), `| r2 reads {"k":[1,‹30›]} | same updates gave {"k":[1,‹2›]}`)
	contains(t, render(t, r.WriteMermaid), "1,‹30›", "1,‹2›")
}

func TestLongValuesShowTheirDifferenceWithinTheWidth(t *testing.T) {
	r := longValues(t)
	for _, width := range []int{40, 80, 133} {
		_, rest, _ := strings.Cut(text(t, r, report.TextOptions{Width: width}), "  same updates gave")
		lines := strings.Split(rest, "\n")
		before, after, _ := strings.Cut(lines[0], "old")
		if strings.ReplaceAll(before, `\u001b`, "") != "  …" || !strings.HasSuffix(after, "…") ||
			len("  same updates gave")+uniseg.StringWidth(lines[0]) > width ||
			lines[1] != strings.Repeat(" ", len("  same updates gave")+uniseg.StringWidth(before))+"^^^" {
			t.Errorf("at %d columns:\n  same updates gave%s\n%s", width, lines[0], lines[1])
		}
	}
}

func TestJSONHoldsBothValuesWhole(t *testing.T) {
	for _, r := range []*report.Report{longValues(t), awkwardValueRuns(t)[0]} {
		var read report.Report
		if err := json.Unmarshal([]byte(render(t, r.WriteJSON)), &read); err != nil {
			t.Fatal(err)
		}
		f := r.Counterexample.Trace.Failure
		for i, want := range []history.Value{f.Value, f.ExpectedValue} {
			if got := must(history.ParseValue(read.Counterexample.Values[i])); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	}
}
