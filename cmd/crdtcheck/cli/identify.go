package cli

import (
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/spec"
)

func (a *app) identifyCommand() command {
	return command{
		name: "identify", args: "SET",
		about: "Find which specifications of its type a set meets.\nEach of the others gets a smallest witness. Exits with 1 only if the set does not even converge.",
		examples: `crdtcheck identify paper-state
			crdtcheck identify 'exec:node adapter.js' --ops 4 --elements 1`,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			flags := a.searchFlags(fs, exhaustiveFlags)
			out := a.outputFlags(fs)
			return func(ctx context.Context, args []string) (int, error) {
				sets, o, err := flags.resolve("identify SET")
				if err != nil {
					return 0, err
				}
				matches, err := withProgress(out, o, func(o explore.Options) ([]explore.Match, error) { return explore.Identify(ctx, sets[0], o) })
				if err != nil {
					return 0, err
				}
				return out.finishIdentity(newIdentity(args[0], matches))
			}
		},
	}
}

// identity is the JSON form of identify's result.
type identity struct {
	Format  int             `json:"format"`
	Command string          `json:"command"`
	Verdict report.Verdict  `json:"verdict"`
	Set     string          `json:"set"`
	Meets   []string        `json:"meets"`
	Specs   []explore.Match `json:"specs"`
}

func newIdentity(set string, matches []explore.Match) identity {
	id := identity{Format: report.Format, Command: "identify", Verdict: report.Pass, Set: set, Meets: []string{}, Specs: matches}
	for _, m := range matches {
		switch {
		case m.Report == nil:
		case m.Report.Verdict == report.Pass:
			id.Meets = append(id.Meets, m.Spec)
		case m.Report.Verdict == report.Incomplete || m.Spec == spec.None:
			id.Verdict = m.Report.Verdict
		}
	}
	return id
}

var unsafeInName = regexp.MustCompile(`[^\w-]+`)

func (out *output) finishIdentity(id identity) (int, error) {
	if err := out.finishTable(id, func(w io.Writer) error { return id.writeText(w, out.textOptions()) }); err != nil {
		return 0, err
	}
	for _, m := range id.Specs {
		if m.Report == nil {
			continue
		}
		if err := out.save(m.Report, filepath.Join(out.dir, unsafeInName.ReplaceAllString(m.Spec, "_"))); err != nil {
			return 0, err
		}
	}
	return exitCode(id.Verdict), nil
}

func (id identity) writeText(w io.Writer, o report.TextOptions) error {
	table := newTable(w)
	fmt.Fprintln(table, "specification\tmet\tevidence")
	var failed []*report.Report
	var passed *report.Report
	for _, m := range id.Specs {
		met, evidence := "-", "needs "+strings.Join(m.Lacks, " and ")
		if m.Report != nil {
			met, evidence = map[report.Verdict]string{report.Pass: "yes", report.Fail: "no", report.Incomplete: "unknown"}[m.Report.Verdict], outcomeOf(m.Report)
			if m.Report.Verdict == report.Fail {
				failed = append(failed, m.Report)
			} else if passed == nil || m.Report.Verdict == report.Incomplete && passed.Verdict == report.Pass {
				passed = m.Report
			}
			if m.Report.Verdict == report.Pass {
				evidence += " of " + strings.Join(slices.Sorted(maps.Keys(m.Report.Updates)), ", ")
			}
		}
		if m.Spec == spec.None {
			m.Spec += " (convergence alone)"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", report.Printable(m.Spec), met, evidence)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, r := range failed {
		fmt.Fprintf(w, "\nAgainst %s:\n  %s\n  %s\n", report.Printable(r.Spec),
			strings.Join(r.Counterexample.Steps, "; "), report.Printable(r.Counterexample.Explanation[0]))
	}
	if passed != nil {
		fmt.Fprintln(w)
		if err := passed.WriteText(w, o); err != nil {
			return err
		}
	}
	fmt.Fprintln(w, "\nTo see one in full, run check with --spec NAME in place of identify.")
	return nil
}
