package cli

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

func (a *app) verifyCommand() command {
	return command{
		name: "verify",
		about: "Check every built-in set against its expected verdicts.\n" +
			"The paper's algorithms and the seeded faults are expected to fail. Exits with 0 when all is as expected.",
		examples: "crdtcheck verify\ncrdtcheck verify --junit verify.xml",
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			workers := fs.Int("workers", 0, "number of workers (default: all cores)")
			timeout := fs.Duration("timeout", 0, "stop after this long, with exit 3")
			out := a.outputFlags(fs).withJUnit()
			return func(ctx context.Context, args []string) (int, error) {
				if err := wantArgs(args, 0, 0, "verify"); err != nil {
					return 0, err
				}
				if err := out.prepare(); err != nil {
					return 0, err
				}
				rows, err := a.suite()
				if err != nil {
					return 0, err
				}
				var flags []string
				if fs.Changed("workers") {
					flags = []string{"--workers", fmt.Sprint(*workers)}
				}
				result, err := a.verify(ctx, rows, flags, *timeout)
				if err != nil {
					return 0, err
				}
				return out.finishVerification(result)
			}
		},
	}
}

// verification is the JSON form of verify's result.
type verification struct {
	Format  int            `json:"format"`
	Command string         `json:"command"`
	Verdict report.Verdict `json:"verdict"`
	Cases   []verified     `json:"cases"`
}

type verified struct {
	Command    string         `json:"command"`
	Expected   string         `json:"expected"`
	Got        string         `json:"got"`
	AsExpected bool           `json:"as_expected"`
	Report     *report.Report `json:"report"`
}

func (a *app) verify(ctx context.Context, rows []expectation, flags []string, timeout time.Duration) (verification, error) {
	ctx, cancel, err := withTimeout(ctx, timeout)
	if err != nil {
		return verification{}, err
	}
	defer cancel()
	result := verification{Format: report.Format, Command: "verify", Verdict: report.Pass}
	progress := a.newProgress()
	defer progress.done()
	for i, row := range rows {
		progress.show(float64(i)/float64(len(rows)), row.command())
		r, err := a.runRow(ctx, row.words, flags)
		if err != nil {
			return result, fmt.Errorf("%s: %w", row.command(), err)
		}
		got := verified{row.command(), row.outcome, outcomeOf(r), row.isMetBy(r), r}
		result.Cases = append(result.Cases, got)
		switch {
		case got.AsExpected:
		case r.Verdict != report.Incomplete:
			result.Verdict = report.Fail
		case result.Verdict == report.Pass:
			result.Verdict = report.Incomplete
		}
	}
	return result, nil
}

// runRow runs a row's command as if it had been typed, so that the table shows how to repeat it.
func (a *app) runRow(ctx context.Context, words, extra []string) (*report.Report, error) {
	s := searches[words[0]]
	flags := a.searchFlags(newFlagSet(), s.flags...)
	if err := flags.fs.Parse(slices.Concat(words[1:], extra)); err != nil {
		return nil, err
	}
	sets, o, err := flags.resolve(words[0] + " " + s.args)
	if err != nil {
		return nil, err
	}
	return s.run(ctx, sets, o)
}

func (out *output) finishVerification(result verification) (int, error) {
	if err := out.finishTable(result, result.writeText); err != nil {
		return 0, err
	}
	var cases []report.JUnitCase
	for _, c := range result.Cases {
		testCase := report.JUnitCase{Name: c.Command, Report: c.Report}
		if !c.AsExpected {
			testCase.Problem = fmt.Sprintf("expected: %s; got: %s", c.Expected, c.Got)
		}
		cases = append(cases, testCase)
	}
	const suite = "crdtcheck verify"
	var err error
	if out.junit != "" {
		err = writeJUnit(out.junit, suite, cases)
	}
	if err == nil && out.dir != "" {
		err = writeJUnit(filepath.Join(out.dir, "junit.xml"), suite, cases)
	}
	return exitCode(result.Verdict), err
}

func (result verification) writeText(w io.Writer) error {
	table := newTable(w)
	fmt.Fprintln(table, "\toutcome (replicas x updates)\tcommand")
	expected, unfinished := 0, ""
	for _, c := range result.Cases {
		mark, outcome := "WRONG", c.Got+"; expected: "+c.Expected
		if c.AsExpected {
			mark, outcome = "ok", c.Got
			expected++
		} else if c.Report.Verdict == report.Incomplete {
			mark, outcome, unfinished = "?", c.Got, "; those marked ? did not finish"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", mark, outcome, report.Printable(c.Command))
	}
	fmt.Fprintf(table, "\n%d of %d outcomes are as expected%s. Run a row's command to see it in full.\n", expected, len(result.Cases), unfinished)
	return table.Flush()
}
