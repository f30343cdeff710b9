package cli

import (
	"fmt"
	"io"
	"path/filepath"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

// finishTable gives out the result of a command that holds several reports. show writes it as text.
func (out *output) finishTable(result any, show func(io.Writer) error) error {
	encode := func(w io.Writer) error { return report.EncodeJSON(w, result) }
	if out.json {
		show = encode
	}
	if err := show(out.app.stdout); err != nil || out.dir == "" {
		return err
	}
	return writeFile(filepath.Join(out.dir, "report.json"), encode)
}

// outcomeOf words a report in one cell of a table.
func outcomeOf(r *report.Report) string {
	switch c := r.Counterexample; {
	case c != nil:
		return failureOf(c.Property, c.Updates, c.Replicas)
	case r.Verdict != report.Pass:
		return string(r.Verdict)
	case r.Sample != nil:
		return "passes " + inThousands(float64(r.Sample.Runs)) + " random runs"
	default:
		return passOf(r.Histories)
	}
}

func failureOf(property string, updates, replicas int) string {
	return fmt.Sprintf("fails %s at %d x %d", property, replicas, updates)
}

func passOf(histories uint64) string {
	return "holds on " + inThousands(float64(histories)) + " histories"
}

func inThousands(n float64) string { return message.NewPrinter(language.English).Sprintf("%.0f", n) }
