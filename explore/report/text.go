package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/spec"
)

// TextOptions shape the report for a terminal.
type TextOptions struct {
	// Color adds ANSI colours.
	Color bool
	// Width is the terminal's, in columns; 0 means 80.
	Width int
	// Replay is the command that repeats a failure. It goes on the last line.
	Replay string
}

// The ANSI styles.
const (
	plain  = ""
	bold   = "1"
	dim    = "2"
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
)

var verdictStyles = map[Verdict]string{Pass: green, Fail: red, Incomplete: yellow}

// terminal collects the lines of a report.
type terminal struct {
	strings.Builder
	color bool
	width int
}

// WriteText writes the report for a person to read.
func (r *Report) WriteText(w io.Writer, o TextOptions) error {
	const usualWidth, leastWidth = 80, 40
	t := &terminal{color: o.Color, width: max(cmp.Or(o.Width, usualWidth), leastWidth)}
	t.verdict(r)
	if r.Summary != "" {
		t.paragraph("", r.Summary, plain)
	}
	if r.Sample != nil {
		t.line(fmt.Sprintf("Seed %d, %s.", r.Sample.Seed, words.Count(r.Sample.Runs, "run")))
	}
	if t.hazards(r.Hazards); r.Hazards != nil && r.Counterexample != nil {
		t.heading(r.Counterexample.title(1, r.Spec))
	}
	if r.Counterexample != nil {
		t.counterexample(r, r.Counterexample)
	} else if r.Trace != nil {
		t.trace(r.Trace)
	}
	for i, other := range r.Others {
		t.heading(other.title(i+2, r.Spec))
		t.counterexample(r, other)
	}
	t.keys(r.Keys)
	t.anomalies(r.Anomalies)
	t.footing(r)
	if r.Reach != "" {
		t.heading("Repeat this coverage on any machine with:")
		t.line("--reach " + Printable(r.Reach))
	}
	if r.Saved != "" {
		t.line("\n" + Printable(r.Saved)) // a path must not be wrapped
	}
	if r.Verdict == Fail && o.Replay != "" {
		if r.Others != nil {
			t.heading("Replay the first with:")
		} else {
			t.heading("Replay it with:")
		}
		t.line(Printable(o.Replay))
	}
	_, err := io.WriteString(w, t.String())
	return err
}

// verdict keeps the set and the property on the first line, for grep and head. The size follows if it does not fit.
func (t *terminal) verdict(r *Report) {
	label, headline, size := r.Verdict.label(), r.headline(), ""
	if at := strings.LastIndex(headline, "; "); at >= 0 && len(label)+2+columns(headline) > t.width {
		headline, size = headline[:at], headline[at+2:]
	}
	t.line(t.paint(verdictStyles[r.Verdict], label) + "  " + t.paint(bold, headline))
	if size != "" {
		t.paragraph(strings.Repeat(" ", len(label)+2), size, bold)
	}
}

func (t *terminal) line(text string) { t.WriteString(text + "\n") }

func (t *terminal) paint(style, text string) string {
	if !t.color || style == plain || text == "" {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

// paragraph wraps text behind a prefix, and indents the further lines to match.
func (t *terminal) paragraph(prefix, text, style string) {
	const widestProse = 100
	for _, line := range wrap(Printable(text), min(t.width, widestProse)-len(prefix)) {
		t.line(t.paint(style, prefix+line))
		prefix = strings.Repeat(" ", len(prefix))
	}
}

func (t *terminal) heading(text string) {
	t.line("")
	t.paragraph("", text, bold)
}

func (t *terminal) counterexample(r *Report, c *Counterexample) {
	if c.Against == nil {
		t.run(c)
		return
	}
	t.heading("On " + r.Set + ":")
	t.run(c)
	t.heading("On " + r.Against + ":")
	t.run(c.Against)
}

func (t *terminal) run(c *Counterexample) {
	if c.Trace != nil {
		t.trace(c.Trace)
		return
	}
	t.line("")
	for i, step := range c.Steps {
		t.line(t.paint(dim, stepNumber(i, len(c.Steps))) + Printable(step))
	}
	if len(c.Explanation) > 0 {
		t.line("")
		t.explanation(c.Explanation[0], c.Explanation[1:])
	}
}

// stepNumber is the left margin of a step's line.
func stepNumber(step, steps int) string {
	return fmt.Sprintf("%*d  ", len(strconv.Itoa(steps))+1, step+1)
}

func (t *terminal) trace(trace *Trace) {
	if len(trace.Events) > 0 {
		t.line("")
		newTextDiagram(t, trace).draw()
	}
	if legend := trace.legend(); legend != "" {
		t.line("")
		t.paragraph("", legend, plain)
	}
	f := trace.Failure
	if f == nil {
		return
	}
	t.line("")
	if reads := f.reads(t.width - 2); reads != nil {
		for _, read := range reads {
			if style := verdictStyles[read.Verdict]; read.IsValue {
				before := "  " + read.Label + read.Read
				t.line(t.paint(style, before+read.Marked+read.After))
				t.line(pad("", columns(before)) + t.paint(yellow, strings.Repeat("^", max(columns(read.Marked), 1))))
			} else {
				t.paragraph("  "+read.Label, read.Read, style)
			}
		}
		t.line("")
	}
	t.explanation(f.Summary, convert(f.Argument, func(c spec.Claim) string { return c.Text }))
}

func (t *terminal) explanation(summary string, claims []string) {
	t.paragraph("", summary, plain)
	for _, claim := range claims {
		t.paragraph("  - ", claim, plain)
	}
}

// keys lists the worst verdicts first.
func (t *terminal) keys(keys []Key) {
	const mostKeys = 20
	if len(keys) == 0 {
		return
	}
	t.heading("Keys:")
	rank := func(k Key) int { return slices.Index([]Verdict{Fail, Incomplete, Pass}, k.Verdict) }
	keys = slices.SortedStableFunc(slices.Values(keys), func(a, b Key) int { return rank(a) - rank(b) })
	for _, k := range keys[:min(len(keys), mostKeys)] {
		t.paragraph("  - ", k.Key+": "+k.Verdict.label()+". "+k.Summary, plain)
	}
	t.more(len(keys) - mostKeys)
}

func (t *terminal) anomalies(anomalies []Anomaly) {
	const mostAnomalies, mostLines = 20, 10
	if len(anomalies) == 0 {
		return
	}
	t.heading("Anomalies:")
	for _, a := range anomalies[:min(len(anomalies), mostAnomalies)] {
		lines := convert(a.Lines[:min(len(a.Lines), mostLines)], strconv.Itoa)
		if len(a.Lines) > mostLines {
			lines = append(lines, "and "+words.Number(len(a.Lines)-mostLines)+" more")
		}
		where := ""
		if len(lines) == 1 {
			where = " (line " + lines[0] + ")"
		} else if len(lines) > 1 {
			where = " (lines " + strings.Join(lines, ", ") + ")"
		}
		t.paragraph("  - ", a.Kind+where+": "+a.Text, plain)
	}
	t.more(len(anomalies) - mostAnomalies)
}

func (t *terminal) more(unlisted int) {
	if unlisted > 0 {
		t.line("  and " + words.Number(unlisted) + " more, which the JSON report lists")
	}
}

// footing gives what the verdict rests on.
func (t *terminal) footing(r *Report) {
	kinds := slices.Sorted(maps.Keys(r.Updates))
	if r.Counterexample != nil {
		kinds = nil // they count the smaller histories, not the one shown
	}
	if len(kinds)+len(r.Assumptions) > 0 {
		t.line("")
	}
	var tallies []string
	for _, kind := range kinds {
		tally := r.Updates[kind]
		text := kind + " " + words.Number(tally.Accepted) + " accepted"
		if tally.Refused > 0 {
			text += ", " + words.Number(tally.Refused) + " refused"
		}
		tallies = append(tallies, text)
	}
	if tallies != nil {
		t.paragraph("Updates: ", strings.Join(tallies, "; ")+".", dim)
	}
	if len(r.Assumptions) > 0 {
		t.line(t.paint(dim, "Assumptions:"))
	}
	for _, assumption := range r.Assumptions {
		t.paragraph("  - ", assumption, dim)
	}
}
