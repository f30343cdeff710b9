//go:build unix

package adapter

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/impls"
)

// lifeline is a FIFO that processes hold open. It reads as ended once all of
// them are dead, reaped or not.
type lifeline struct {
	path        string
	read, write *os.File
}

func newLifeline(t *testing.T) *lifeline {
	l := &lifeline{path: filepath.Join(t.TempDir(), "fifo")}
	err := syscall.Mkfifo(l.path, 0o600)
	if err == nil {
		l.read, err = os.OpenFile(l.path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	}
	if err == nil {
		l.write, err = os.OpenFile(l.path, os.O_WRONLY, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeAll(l.read, l.write) })
	if l.read.SetReadDeadline(time.Now().Add(20*time.Second)) != nil {
		t.Skip("this system cannot poll a FIFO")
	}
	return l
}

// family is the script of an adapter with a child, both on the lifeline.
func (l *lifeline) family(rest ...string) []string {
	return append([]string{"hold " + l.path, "spawn " + l.path, "answer " + stateHello}, rest...)
}

func (l *lifeline) awaitBirths(t *testing.T) {
	if _, err := io.ReadFull(l.read, make([]byte, 2)); err != nil {
		t.Fatal(err)
	}
	closeAll(l.write)
}

func (l *lifeline) awaitDeaths(t *testing.T) {
	if _, err := l.read.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("a process is left behind: %v", err)
	}
}

func TestNoProcessIsLeft(t *testing.T) {
	for name, c := range map[string]struct {
		limit  time.Duration
		script []string
		want   string // the error of a Run; without one, the session is closed
	}{
		"closed":                   {patient, []string{"read"}, ""},
		"closed, and ignores that": {patient, []string{"hang"}, ""},
		"exited":                   {patient, []string{"read", "exit 4"}, "exit status 4"},
		"stalled":                  {hasty, []string{"hang"}, "stalled"},
		"debug text":               {patient, []string{"answer oops", "hang"}, "not JSON"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newLifeline(t)
			s := open(t, c.limit, l.family(c.script...)...)
			l.awaitBirths(t)
			if c.want != "" {
				wantError(t, s.Run([]impls.Call{{}}), c.want)
			} else if err := s.Close(); err != nil {
				t.Error(err)
			}
			l.awaitDeaths(t)
		})
	}
}

func TestKilledCheckerLeavesNoProcess(t *testing.T) {
	l := newLifeline(t)
	checker := exec.Command(os.Args[0], append([]string{fakeFlag, "check"}, l.family("hang")...)...)
	if err := checker.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = checker.Wait() }()
	l.awaitBirths(t)
	if err := checker.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	l.awaitDeaths(t)
}

func TestScriptsThatCannotRun(t *testing.T) {
	script := filepath.Join(t.TempDir(), "set")
	if err := os.WriteFile(script, []byte("#!/no/such/interpreter\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Command(script)
	wantError(t, err, "not executable")

	if err := os.Chmod(script, 0o700); err != nil {
		t.Fatal(err)
	}
	set, err := Command(script)
	if err != nil {
		t.Fatal(err)
	}
	_, err = set.Open(patient)
	wantError(t, err, "#! line")
}

func TestWordsMatchTheShell(t *testing.T) {
	pieces := []string{"a", "n", "é", " ", "\t", `\\`, `\n`, `\ `, `\"`, `\'`, `\|`, `''`, `""`, `'a "b\'`, `"a 'b\n\\\"\$"`, `'|'`, `"<;>"`, "\\\n"}
	rapid.Check(t, func(t *rapid.T) {
		line := "first " + strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 8).Draw(t, "pieces"), "")
		out, err := exec.Command("/bin/sh", "-c", `printf '%s\0' `+line).Output()
		if err != nil {
			t.Fatal(err)
		}
		want := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00")
		if got, err := splitWords(line); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%s splits into %q, %v; the shell gives %q", line, got, err, want)
		}
	})
}

func TestNothingIsExpanded(t *testing.T) {
	want := []string{"$HOME", "~", "lib/*", "${A}", "#1"}
	if got, err := splitWords(`$HOME ~ lib/* "${A}" #1`); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
