package main

import (
	"errors"
	"flag"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var rewrite = flag.Bool("rewrite", false, "rewrite the expected output in testdata/script")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"crdtcheck": main, "toy-adapter": toyAdapter})
}

func TestScripts(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs(filepath.Join("..", ".."))
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"), UpdateScripts: *rewrite, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error { env.Setenv("ROOT", root); return nil },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "run-last-line": runLastLine},
	})
}

// exits CODE COMMAND... runs a command and checks its exit code, and that it left no stack trace.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit %d, want %s and no stack trace", code, args[0])
	}
}

// run-last-line CODE has a shell run the last line of the output before.
func runLastLine(ts *testscript.TestScript, _ bool, args []string) {
	lines := strings.Split(strings.TrimSpace(ts.ReadFile("stdout")), "\n")
	exits(ts, false, []string{args[0], "sh", "-c", lines[len(lines)-1]})
}
