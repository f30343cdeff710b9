package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

// finishTable gives out the result of a command that holds several reports.
func (out *output) finishTable(result any, printText func() error) error {
	var encoded bytes.Buffer
	err := report.EncodeJSON(&encoded, result)
	switch {
	case err != nil:
	case out.json:
		_, err = out.app.stdout.Write(encoded.Bytes())
	default:
		err = printText()
	}
	if err != nil || out.dir == "" {
		return err
	}
	return os.WriteFile(filepath.Join(out.dir, "report.json"), encoded.Bytes(), 0o644)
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
