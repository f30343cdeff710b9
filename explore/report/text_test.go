package report_test

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

func TestTextOfAFailure(t *testing.T) {
	r := failure(t)
	command := "crdtcheck replay --steps '" + paperSteps + "' paper-state"
	got := text(t, r, report.TextOptions{Replay: command})
	contains(t, got, "FAIL  paper-state breaks spec (remove-add-wins)\n      4 updates, 2 replicas, 1 element\n", `
    r1  r2   step                   reads
 1  ●   │    r1 add a         r1.1  {a}
 2  │   ●    r2 removeWins a  r2.1  {}
 3  │   ●    r2 add a         r2.2  {a}
 4  │   ●    r2 remove a      r2.3  {}
 5  ○←──┤    r1 merge r2            {a}  ✗

  r1 reads  {a}
  expected  {}
`)
	contains(t, unwrapped(got), r.Counterexample.Explanation...)
	if !strings.HasSuffix(got, "\n"+command+"\n") {
		t.Errorf("the command is not the last line:\n%s", got)
	}
}

func TestTextOfAPassingReplay(t *testing.T) {
	got := text(t, pass(t), report.TextOptions{Replay: "the command"})
	contains(t, got, "PASS  or-set", `
 2  ◇   │   │    r1 send m1             {a}
`, `
 5  ├──→○   │    r2 merge r1            {}
 6  ├╌╌→○   │    r2 merge m1   from 2   {}
 7  │   ×   │    r2 remove c   refused  {}
`)
	if strings.Contains(got, "the command") {
		t.Errorf("a pass has nothing to replay:\n%s", got)
	}
}

func TestTextOfAComparison(t *testing.T) {
	r := comparison(t)
	first, second, _ := strings.Cut(text(t, r, report.TextOptions{}), "On paper-op:")
	contains(t, first, append(r.Counterexample.Steps, "On paper-state:")...)
	contains(t, second, r.Counterexample.Against.Steps...)
}

func TestTextOfAReportReadFromJSON(t *testing.T) {
	r := failure(t)
	r.Others = []*report.Counterexample{replay(t, "or-set", "r1 add b; r1 expect {}").Counterexample}
	var read report.Report
	if err := json.Unmarshal([]byte(render(t, r.WriteJSON)), &read); err != nil {
		t.Fatal(err)
	}
	got := unwrapped(text(t, &read, report.TextOptions{}))
	contains(t, got, "5 r1 merge r2", "Counterexample 2 breaks expect", "2 r1 expect {}")
	contains(t, got, r.Counterexample.Explanation...)
}

func TestTextOfCountsAndAnomalies(t *testing.T) {
	r := &report.Report{
		Verdict: report.Incomplete, Set: "s", Properties: []string{"convergence"},
		Bounds:      &report.Bounds{Replicas: 3, Ops: 5, Elements: 2},
		Sample:      &report.Sample{Seed: 1234567, Runs: 1000},
		Updates:     map[string]report.Tally{"remove": {Accepted: 999, Refused: 1234567}, "add": {Accepted: 100000}},
		Assumptions: []string{"Clocks agree."},
		Anomalies:   make([]report.Anomaly, 23),
	}
	r.Anomalies[0] = report.Anomaly{Kind: "lost", Lines: []int{3, 9}, Text: "7 is gone."}
	contains(t, text(t, r, report.TextOptions{}),
		"INCOMPLETE  s: convergence; 5 updates, 3 replicas, 2 elements\n", "Seed 1234567, 1,000 runs.",
		"add 100,000 accepted; remove 999 accepted, 1,234,567 refused.", "  - Clocks agree.",
		"lost (lines 3, 9): 7 is gone.", "and 3 more")
}

func TestDiagramFitsAndKeepsEveryStep(t *testing.T) {
	for _, replicas := range []int{2, 5, 9, 16, 40, 64} {
		r := longRun(t, replicas, 60, "a", "日本語の名前がとても長い要素", strings.Repeat("long name ", 5), "😀")
		_, got, _ := strings.Cut(text(t, r, report.TextOptions{Width: 80}), "\n")
		for line := range strings.Lines(got) {
			if uniseg.StringWidth(line) > 80 {
				t.Errorf("%d replicas: too wide: %s", replicas, line)
			}
		}
		for _, e := range r.Trace.Events {
			contains(t, got, e.Step.String())
			if len(e.Read) == 1 && e.Read[0] == "a" {
				contains(t, got, history.FormatSet(e.Read))
			}
		}
	}
}

func TestALargeReadIsShortenedInTheDiagramOnly(t *testing.T) {
	steps := "r1 add " + strings.Join(strings.Split("abcdefghijklmn", ""), "; r1 add ") + "; r1 expect {}"
	contains(t, unwrapped(text(t, replay(t, "or-set", steps), report.TextOptions{})), "k, l, … 2 more}", "r1 reads {a, b, c, d, e, f, g, h, i, j, k, l, m, n}")
}

func TestColourChangesNothingElse(t *testing.T) {
	r := comparison(t)
	plain, coloured := text(t, r, report.TextOptions{}), text(t, r, report.TextOptions{Color: true})
	if stripped := regexp.MustCompile("\x1b\\[[0-9;]+m").ReplaceAllString(coloured, ""); coloured == plain || stripped != plain {
		t.Errorf("with colour:\n%s\nwithout:\n%s", coloured, plain)
	}
}

func TestPrintable(t *testing.T) {
	if got, want := report.Printable("é \"\\\n\x1b\u009b\u202e\xff"), `é "\\n\x1b\u009b\u202e\xff`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
