package report

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/crdtcheck/crdtcheck/history"
)

// WriteMermaid writes the run as a Mermaid sequence diagram, and the two runs
// of a comparison one after the other.
func (r *Report) WriteMermaid(w io.Writer) error {
	traces := r.traces()
	if traces == nil {
		return errNoTrace
	}
	lanes := 1
	for _, t := range traces {
		lanes = max(lanes, len(t.Initial))
	}
	var b strings.Builder
	b.WriteString("sequenceDiagram\n")
	for replica := range lanes {
		fmt.Fprintf(&b, "    participant %s\n", history.ReplicaName(replica))
	}
	// Only a note over a single lane grows with its text.
	banner := func(replica int, paragraphs ...string) {
		fmt.Fprintf(&b, "    Note over %s: %s\n", history.ReplicaName(replica), mermaidLabel(paragraphs...))
	}
	banner(0, r.Verdict.label()+" "+r.headline())
	for _, t := range traces {
		if len(traces) > 1 {
			banner(0, "On "+Printable(t.Set))
		}
		if legend := t.legend(); legend != "" {
			banner(0, legend)
		}
		t.mermaidEvents(&b)
		if f := t.Failure; f != nil {
			paragraphs := append([]string{"✗ " + Printable(f.Summary)}, f.difference()...)
			for _, claim := range f.Argument {
				paragraphs = append(paragraphs, "• "+Printable(claim.Text))
			}
			banner(f.Replica, paragraphs...)
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (t *Trace) mermaidEvents(b *strings.Builder) {
	for i, e := range t.Events {
		replica := history.ReplicaName(e.Step.Replica)
		label := mermaidLabel(t.caption(i))
		arrow := "-->>"
		if e.mergesPresent() {
			arrow = "->>"
		}
		senders := t.senders(i)
		for _, sender := range senders {
			fmt.Fprintf(b, "    %s%s%s: %s\n", history.ReplicaName(sender), arrow, replica, label)
		}
		if len(senders) == 0 {
			fmt.Fprintf(b, "    Note over %s: %s\n", replica, label)
		}
	}
}

func mermaidLabel(paragraphs ...string) string {
	const widest = 48
	var lines []string
	for _, paragraph := range paragraphs {
		lines = append(lines, convert(wrapHard(paragraph, widest), mermaidText)...)
	}
	return strings.Join(lines, "<br/>")
}

// mermaidText turns all that Mermaid might read as syntax, markup or a
// directive into character codes.
func mermaidText(text string) string {
	var b strings.Builder
	for i, r := range text {
		switch {
		case r > unicode.MaxASCII && !strings.ContainsRune("ﬂ¶", r), // Mermaid's own marks for codes
			r <= unicode.MaxASCII && unicode.In(r, unicode.L, unicode.N),
			strings.ContainsRune(" .,{}()+-='", r),
			strings.HasPrefix(text[i:], ": "):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return b.String()
}
