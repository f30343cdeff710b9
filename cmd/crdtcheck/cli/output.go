package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

// output is where a command's result goes.
type output struct {
	app  *app
	fs   *pflag.FlagSet
	json bool
	// dir and junit are empty unless asked for.
	dir, junit string
	// replayed is the schedule file that the command read.
	replayed string
	// page is porcupine's view of an audited history.
	page []byte
}

func (a *app) outputFlags(fs *pflag.FlagSet) *output {
	out := &output{app: a, fs: fs}
	fs.BoolVar(&out.json, "json", false, "print the report as JSON, and nothing else, on standard output")
	fs.StringVar(&out.dir, "out", "", "write the report, and any counterexample with its page and exports, into this folder")
	return out
}

func (out *output) withJUnit() *output {
	out.fs.StringVar(&out.junit, "junit", "", "write JUnit XML to this file")
	return out
}

// prepare finds out before the work starts whether its result could be written.
func (out *output) prepare() error {
	if out.fs.Changed("out") {
		if err := probeFolder(out.dir); err != nil {
			return fmt.Errorf("cannot write to the output folder %q: %w", out.dir, err)
		}
	}
	if out.junit == "" {
		return nil
	}
	if info, err := os.Stat(out.junit); err == nil && info.IsDir() {
		return fmt.Errorf("--junit needs a file, and %q is a folder", out.junit)
	}
	if err := probeFolder(filepath.Dir(out.junit)); err != nil {
		return fmt.Errorf("cannot write %q: %w", out.junit, err)
	}
	return nil
}

func probeFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	probe, err := os.CreateTemp(dir, ".probe")
	if err != nil {
		return err
	}
	return cmp.Or(probe.Close(), os.Remove(probe.Name()))
}

// finish prints and saves a report, and returns its exit code. It prints even if saving fails.
func (out *output) finish(r *report.Report) (int, error) {
	saveErr := out.save(r, out.dir)
	if saveErr == nil && out.junit != "" {
		testCase := report.JUnitCase{Name: r.Command + " " + r.Set, Report: r}
		if r.Verdict != report.Pass {
			testCase.Problem = r.Summary
		}
		saveErr = writeJUnit(out.junit, "crdtcheck", []report.JUnitCase{testCase})
	}
	var err error
	if out.json {
		err = r.WriteJSON(out.app.stdout)
	} else {
		options := out.textOptions()
		options.Replay = out.replayCommand(r, saveErr == nil && out.dir != "" && out.replayed == "")
		err = r.WriteText(out.app.stdout, options)
	}
	if saveErr != nil {
		return 0, saveErr
	}
	return exitCode(r.Verdict), err
}

func (out *output) save(r *report.Report, dir string) error {
	if out.dir == "" {
		return nil
	}
	return r.Save(dir, report.SaveOptions{
		Replayed: out.replayed, Page: out.page, Notify: out.app.notify, GoTest: report.GoTestOptions{Builtin: out.app.isBuiltin(r.Set)},
	})
}

// writeFile leaves the file alone unless all of its content can be made.
func writeFile(path string, render func(io.Writer) error) error {
	var content bytes.Buffer
	if err := render(&content); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o644)
}

func writeJUnit(path, suite string, cases []report.JUnitCase) error {
	return writeFile(path, func(w io.Writer) error { return report.WriteJUnit(w, suite, cases) })
}

func exitCode(verdict report.Verdict) int {
	switch verdict {
	case report.Pass:
		return exitPass
	case report.Fail:
		return exitFail
	default:
		return exitIncomplete
	}
}

func (out *output) textOptions() report.TextOptions {
	width := terminalWidth(out.app.stdout)
	return report.TextOptions{Width: width, Color: width > 0 && os.Getenv("NO_COLOR") == ""}
}

// replayCommand returns the shell command that repeats a report's counterexample, if it has one.
func (out *output) replayCommand(r *report.Report, saved bool) string {
	if r.Counterexample == nil || r.Command == "audit" {
		return ""
	}
	if rerun := out.fs.Lookup("rerun"); rerun != nil && rerun.Changed {
		return rerun.Value.String()
	}
	words := []string{out.app.invocation(), "replay", "--steps", shellQuote(r.Counterexample.Schedule.Inline())}
	if path := filepath.Join(out.dir, "counterexample.schedule"); saved && report.Printable(path) == path && path[0] != '-' {
		words = append(words[:2], shellQuote(path))
	}
	if timeout := out.fs.Lookup("call-timeout"); timeout != nil && timeout.Changed {
		words = append(words, "--call-timeout", timeout.Value.String())
	}
	return strings.Join(words, " ")
}

// invocation is how this program was started. The binary of "go run" is not where anyone would look.
func (a *app) invocation() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.Contains(a.program, "go-build") {
		return "go run " + info.Path
	}
	return shellQuote(report.Printable(a.program))
}

var shellSafe = regexp.MustCompile(`^[\w./:=@%+,-]+$`)

func shellQuote(word string) string {
	if shellSafe.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
