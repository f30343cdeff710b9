// Package cli is the crdtcheck command line, for building it around your own
// types and specifications.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"

	"github.com/spf13/pflag"

	_ "github.com/crdtcheck/crdtcheck/cmd/crdtcheck/internal/rapidenv"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Config adds to what the command line knows. A name here hides a built-in one.
//
// A set that cannot be opened is an error only for verify and for the commands that name it. Unless
// it is an [impls.Type] with a Name, it could be hiding any built-in set, so those are refused too.
type Config struct {
	Sets  []impls.Set
	Specs []*spec.Spec
}

// Main runs the command line and exits.
func Main(config Config) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	a := &app{Config: config, program: os.Args[0], stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	os.Exit(a.run(ctx, os.Args[1:]))
}

const (
	exitPass = iota
	exitFail
	exitUsage
	exitIncomplete
)

type app struct {
	Config
	program        string
	stdin          io.Reader
	stdout, stderr io.Writer
}

type command struct {
	name, args, about, examples string
	// setup declares the command's flags, and returns what runs it once they are parsed.
	setup func(fs *pflag.FlagSet) func(ctx context.Context, args []string) (int, error)
}

func (a *app) commands() []command {
	return []command{
		a.verifyCommand(), a.searchCommand("sweep"), a.searchCommand("check"), a.searchCommand("compare"), a.identifyCommand(), a.replayCommand(),
		a.searchCommand("random"), a.auditCommand(), a.combineCommand(), a.benchCommand(), a.listCommand(),
	}
}

func (a *app) run(ctx context.Context, args []string) int {
	code, err := a.dispatch(ctx, args)
	if err != nil {
		a.notify(err.Error())
		return exitUsage
	}
	return code
}

// notify writes a message, which may hold users' text, to standard error.
func (a *app) notify(message string) {
	fmt.Fprintln(a.stderr, "crdtcheck:", eachLine(message, report.Printable))
}

func (a *app) dispatch(ctx context.Context, args []string) (int, error) {
	switch {
	case len(args) == 0:
		a.usage(a.stderr)
		return exitUsage, nil
	case args[0] == "--version" || args[0] == "version":
		fmt.Fprintln(a.stdout, "crdtcheck", version())
		return exitPass, nil
	case args[0] == "help" && len(args) > 1:
		args = []string{args[1], "--help"}
	case args[0] == "help" || args[0] == "--help" || args[0] == "-h":
		a.usage(a.stdout)
		return exitPass, nil
	}
	commands := a.commands()
	at := slices.IndexFunc(commands, func(c command) bool { return c.name == args[0] })
	if at < 0 {
		var names []string
		for _, c := range commands {
			names = append(names, c.name)
		}
		return 0, history.Unknown("command", args[0], names)
	}
	c, fs := commands[at], newFlagSet()
	run := c.setup(fs)
	switch err := fs.Parse(args[1:]); {
	case errors.Is(err, pflag.ErrHelp):
		fmt.Fprintf(a.stdout, "%s\n\nUsage:\n  crdtcheck %s [flags]\n\nExamples:\n%s\n\nFlags:\n%s",
			c.about, strings.TrimSpace(c.name+" "+c.args), indented(c.examples), fs.FlagUsagesWrapped(100))
		return exitPass, nil
	case err != nil:
		return 0, fmt.Errorf("%w; see crdtcheck %s --help", err, c.name)
	}
	return run(ctx, fs.Args())
}

func newFlagSet() *pflag.FlagSet {
	fs := pflag.NewFlagSet("crdtcheck", pflag.ContinueOnError)
	fs.SortFlags, fs.Usage = false, func() {}
	fs.SetOutput(io.Discard)
	return fs
}

func indented(text string) string {
	return eachLine(strings.TrimSpace(text), func(line string) string { return "  " + strings.TrimSpace(line) })
}

func eachLine(text string, change func(string) string) string {
	lines := strings.Split(text, "\n")
	for i := range lines {
		lines[i] = change(lines[i])
	}
	return strings.Join(lines, "\n")
}

func (a *app) usage(w io.Writer) {
	fmt.Fprint(w, "crdtcheck checks a replicated data type on every small history, under every order of delivery.\n\nUsage:\n")
	table := newTable(w)
	for _, c := range a.commands() {
		firstLine, _, _ := strings.Cut(c.about, "\n")
		fmt.Fprintf(table, "  %s %s\t%s\n", c.name, c.args, firstLine)
	}
	_ = table.Flush() // as for any other message to a terminal
	fmt.Fprint(w, `
SET is a name from "crdtcheck list", or exec:COMMAND for an adapter in any language.
An adapter may hold a set, counter, flag, register, map or list, or a type of your own.

Examples:
  crdtcheck verify
  crdtcheck sweep paper-state --for 10s
  crdtcheck check paper-state
  crdtcheck check 'exec:node adapter.js' --ops 4 --out results
  crdtcheck check 'exec:node rooms.js' --setup 'r1 book 0'

Exit codes: 0 holds within the bounds, 1 violation, 2 bad usage or input, 3 incomplete.
See "crdtcheck COMMAND --help" for flags, and "crdtcheck --version".
`)
}

func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version + " " + info.GoVersion
	}
	return "(unknown)"
}

// wantArgs checks the number of a command's arguments.
func wantArgs(args []string, least, most int, usage string) error {
	switch {
	case len(args) < least:
		return fmt.Errorf("an argument is missing; usage: crdtcheck %s", usage)
	case len(args) <= most:
		return nil
	case args[most] == "true" || args[most] == "false":
		usage += ", with = before the value of a switch, as in --symmetry=false"
	case slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "exec:") }):
		usage += ", with quotes around an exec: command that has spaces"
	}
	return fmt.Errorf("unexpected argument %q; usage: crdtcheck %s", args[most], usage)
}
