package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// ShiViz takes an uploaded file's first line as the pattern of an event, and
// its second as the pattern of the line between runs.
const (
	shivizEvent = `(?<host>\S*) (?<clock>{.*})\n(?<event>.*)`
	shivizRun   = `^=== (?<trace>.*) ===$`
)

// WriteShiViz writes the run as a log that ShiViz can open. Its vector clocks
// count steps, not only updates.
func (r *Report) WriteShiViz(w io.Writer) error {
	traces := r.traces()
	if traces == nil {
		return errNoTrace
	}
	var b strings.Builder
	b.WriteString(shivizEvent + "\n")
	if len(traces) > 1 {
		b.WriteString(shivizRun)
	}
	b.WriteString("\n")
	for i, t := range traces {
		if len(traces) > 1 {
			// The number keeps the labels apart when a set is compared with itself.
			fmt.Fprintf(&b, "=== %d. %s ===\n", i+1, Printable(t.Set))
		}
		t.shivizEvents(&b)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (t *Trace) shivizEvents(b *strings.Builder) {
	latest := make([][]int, len(t.Initial))
	for replica := range latest {
		latest[replica] = make([]int, len(t.Initial))
	}
	clocks := make([][]int, len(t.Events))
	for i, e := range t.Events {
		clock := slices.Clone(latest[e.Step.Replica])
		for _, source := range e.Sources {
			for replica, steps := range clocks[source] {
				clock[replica] = max(clock[replica], steps)
			}
		}
		clock[e.Step.Replica]++
		clocks[i], latest[e.Step.Replica] = clock, clock

		var entries []string
		for replica, steps := range clock {
			if steps > 0 {
				entries = append(entries, fmt.Sprintf("%q:%d", history.ReplicaName(replica), steps))
			}
		}
		caption := t.caption(i)
		if t.failsAt(i) {
			caption += " FAIL: " + strings.Join(append([]string{Printable(t.Failure.Summary)}, t.Failure.difference()...), " | ")
		}
		// ShiViz puts an event's text into its page as HTML.
		caption = strings.NewReplacer("<", `\u003c`, "&", `\u0026`).Replace(caption)
		fmt.Fprintf(b, "%s {%s}\n%s\n", history.ReplicaName(e.Step.Replica), strings.Join(entries, ","), caption)
	}
}
