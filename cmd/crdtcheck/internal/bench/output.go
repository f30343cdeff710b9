package bench

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

const kibibyte = 1024

// grouped formats numbers with thousands separators.
func grouped(format string, args ...any) string {
	return message.NewPrinter(language.English).Sprintf(format, args...)
}

func (s Scenario) mix() string { return fmt.Sprintf("%d/%d", s.AddPercent, 100-s.AddPercent) }

func (s Scenario) merging() string {
	if s.MergeEvery == 0 {
		return "at the end"
	}
	return grouped("every %d", s.MergeEvery)
}

func (s Scenario) title() string { return s.mix() + " adds/removes, merging " + s.merging() }

// WriteText prints one table for all scenarios.
func (r *Report) WriteText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	c := r.Config
	fmt.Fprint(table, grouped("Clients: %d. Updates by each: %d. Elements: %d. Runs: %d.\n", c.Clients, c.Updates, c.Elements, c.Runs))
	for _, s := range r.Scenarios {
		fmt.Fprintf(table, "\n%s\n", s.title())
		fmt.Fprintln(table, "set\tms\tratio\tKiB\tratio\tmerged KiB\tratio\tpresent\tremembered\t")
		for _, x := range s.Results {
			fmt.Fprintln(table, grouped("%s\t%.1f\t%.2f\t%.1f\t%.2f\t%.1f\t%.2f\t%.0f\t%.0f\t",
				x.Set, x.Seconds*1000, x.TimeRatio, x.Size.Bytes/kibibyte, x.Size.Ratio,
				x.Merged.Bytes/kibibyte, x.Merged.Ratio, x.Size.Present, x.Size.Remembered))
		}
	}
	_, err := fmt.Fprint(table, `
Figures are means for one client, and ratios are to the OR-set. KiB is the
metadata before the last merge, and merged KiB after it. Present and remembered
count the elements in the add map and in the removeWins map before that merge.
`)
	return cmp.Or(err, table.Flush())
}

// WriteJSON prints the report as one JSON object.
func (r *Report) WriteJSON(w io.Writer) error { return report.EncodeJSON(w, r) }
