package report_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

func TestNoOutputHoldsAControlCharacter(t *testing.T) {
	for _, r := range append(awkwardRuns(t), awkwardValueRuns(t)...) {
		dir := t.TempDir()
		save(t, r, dir, report.SaveOptions{})
		outputs := contents(t, dir)
		outputs["terminal"] = text(t, r, report.TextOptions{Replay: awkward})
		for name, output := range outputs {
			control := func(c rune) bool { return !strconv.IsPrint(c) && c != '\n' && c != '\t' }
			if !utf8.ValidString(output) || strings.ContainsFunc(output, control) {
				t.Errorf("%s is not printable: %q", name, output)
			}
			contains(t, output, "END")
		}
		contains(t, unwrapped(outputs["terminal"]), report.Printable(awkward))
	}
	for _, r := range awkwardRuns(t) {
		contains(t, unwrapped(text(t, r, report.TextOptions{})), report.Printable(awkward), history.Quote(awkwardElement), "r2 = other")
	}
}

func TestJSONKeepsAwkwardText(t *testing.T) {
	r := awkwardRuns(t)[0]
	r.Summary = "\U000e0041"
	var read report.Report
	if err := json.Unmarshal([]byte(render(t, r.WriteJSON)), &read); err != nil {
		t.Fatal(err)
	}
	if read.Set != strings.ToValidUTF8(awkward, "\ufffd") || read.Summary != r.Summary {
		t.Errorf("got %q and %q", read.Set, read.Summary)
	}
	if s := must(history.ParseSchedule("f", strings.NewReader(read.Counterexample.Text))); s.Steps[0].Element != awkwardElement || s.Set != awkward {
		t.Errorf("the schedule names %q", s.Steps[0].Element)
	}
}

// xmlText returns the text of a well-formed document that has only these elements.
func xmlText(t *testing.T, document, elements string) string {
	t.Helper()
	var all strings.Builder
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return unwrapped(all.String())
		}
		switch token := must(token, err).(type) {
		case xml.StartElement:
			contains(t, " "+elements+" ", " "+token.Name.Local+" ")
		case xml.CharData:
			all.Write(token)
		}
	}
}

const svgElements = "svg title style g rect circle path text"

func TestSVG(t *testing.T) {
	r := failure(t)
	got := xmlText(t, render(t, r.WriteSVG), svgElements)
	contains(t, got, r.Counterexample.Steps...)
	contains(t, got, r.Counterexample.Explanation...)
	contains(t, got, "r1 reads {a} expected {}")
	for _, r := range awkwardRuns(t) {
		contains(t, xmlText(t, render(t, r.WriteSVG), svgElements), report.Printable(awkward))
	}
}

func TestJUnit(t *testing.T) {
	failed := awkwardRuns(t)[1]
	document := render(t, func(w io.Writer) error {
		return report.WriteJUnit(w, awkward, []report.JUnitCase{
			{Name: "expected to fail", Report: failed},
			{Name: awkward, Report: failed, Problem: awkward},
			{Name: "wrongly passed", Report: pass(t), Problem: "no fault found"},
			{Name: "timed out", Report: &report.Report{Verdict: report.Incomplete}, Problem: "no verdict"},
			{Name: "broken", Problem: "no report"},
		})
	})
	contains(t, xmlText(t, document, "testsuites testsuite testcase failure error system-out"), report.Printable(awkward))
	contains(t, document, `tests="5" failures="2" errors="2"`, `<failure message="no fault found">PASS`,
		`<error message="no verdict">`, `<error message="no report">`, "<system-out>FAIL")
}

func TestMermaid(t *testing.T) {
	contains(t, render(t, pass(t).WriteMermaid), "sequenceDiagram\n    participant r1\n", `
    Note over r3: 4. r3 add b (r3.1) → {b}
    r1->>r2: 5. r2 merge r1 → {}
    r1-->>r2: 6. r2 merge m1 (from 2) → {}
`)
	codes := regexp.MustCompile(`#\d+;|<br/>|-?->>`)
	for _, r := range append(awkwardRuns(t), awkwardValueRuns(t)...) {
		if rest := codes.ReplaceAllString(render(t, r.WriteMermaid), ""); strings.ContainsAny(rest, "<>#;%$&`\"") {
			t.Errorf("syntax is left in:\n%s", rest)
		}
	}
}

func TestShiVizLogMatchesItsOwnPattern(t *testing.T) {
	clocks := func(r *report.Report) (events []string, log string) {
		parts := strings.SplitN(render(t, r.WriteShiViz), "\n", 3)
		for _, match := range regexp.MustCompile(parts[0]).FindAllStringSubmatch(parts[2], -1) {
			events = append(events, match[1]+match[2])
		}
		return events, parts[2]
	}
	events, _ := clocks(pass(t))
	want := `r1{"r1":1} r1{"r1":2} r1{"r1":3} r3{"r3":1} r2{"r1":3,"r2":1} r2{"r1":3,"r2":2} r2{"r1":3,"r2":3} r2{"r1":3,"r2":4}`
	if got := strings.Join(events, " "); got != want {
		t.Errorf("got %s", got)
	}
	if events, log := clocks(awkwardRuns(t)[0]); len(events) != 3 || strings.Contains(log, "<") {
		t.Errorf("got %q from:\n%s", events, log)
	}
	_, log := clocks(comparison(t))
	contains(t, log, "=== 1. paper-state ===\n", "\n=== 2. paper-op ===\n")
}

func TestDrawingNeedsARun(t *testing.T) {
	r := &report.Report{Verdict: report.Pass}
	for _, write := range []func(io.Writer) error{r.WriteHTML, r.WriteSVG, r.WriteMermaid, r.WriteShiViz} {
		if err := write(io.Discard); err == nil {
			t.Error("no error")
		}
	}
}
