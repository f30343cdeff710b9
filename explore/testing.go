package explore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Test runs [Check] and fails t unless it passes.
//
// As Go's fuzzing does, it saves a failure under testdata/crdtcheck/NAME, where
// NAME is the test's, and replays the schedules saved there first. Commit them
// to keep them as regression tests.
func Test(t testing.TB, set impls.Set, o Options) {
	t.Helper()
	testWith(t, Check, set, o)
}

// TestRandom is [Test] for [Random].
func TestRandom(t testing.TB, set impls.Set, o Options) {
	t.Helper()
	testWith(t, Random, set, o)
}

// TestSchedule fails t if the schedule breaks a property on set, whichever set
// its header names. The header may name one of specs.
func TestSchedule(t testing.TB, set impls.Set, schedule string, specs ...*spec.Spec) {
	t.Helper()
	replayOrFail(t, set, "schedule", []byte(schedule), Options{Specs: specs}, nil)
}

func testWith(t testing.TB, search func(context.Context, impls.Set, Options) (*report.Report, error), set impls.Set, o Options) {
	t.Helper()
	folder := filepath.Join("testdata", "crdtcheck", unsafeInPath.ReplaceAllString(t.Name(), "_"))
	saved, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("crdtcheck: %v", err)
	}
	for _, entry := range saved {
		if path := filepath.Join(folder, entry.Name()); filepath.Ext(path) == ".schedule" {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatalf("crdtcheck: %v", err)
			}
			replayOrFail(t, set, path, text, Options{Spec: o.Spec, Specs: o.Specs, CallTimeout: o.CallTimeout}, &o)
		}
	}

	ctx, cancel := beforeDeadline(t)
	defer cancel()
	r, err := search(ctx, set, o)
	switch {
	case err != nil:
		t.Fatalf("crdtcheck: %s", report.Printable(err.Error()))
	case r.Verdict == report.Pass:
		t.Log(rendered(t, r))
	case r.Counterexample == nil:
		t.Fatal(rendered(t, r))
	default:
		t.Fatal(save(folder, r.Counterexample.Text) + rendered(t, r))
	}
}

// A dot is unsafe too, since a subtest may be called "..".
var unsafeInPath = regexp.MustCompile(`[^\pL\pN_/-]`)

// replayOrFail is given the options of the test that saved the schedule, if one did.
func replayOrFail(t testing.TB, set impls.Set, file string, text []byte, o Options, test *Options) {
	t.Helper()
	schedule, err := history.ParseSchedule(file, bytes.NewReader(text))
	if err != nil {
		t.Fatalf("crdtcheck: %v", err)
	}
	r, err := Replay(t.Context(), set, schedule, o)
	overrides := ""
	if test != nil && (err != nil || r.Verdict != report.Pass) {
		overrides = report.Printable(run.Overrides(set, schedule, run.Options(*test)))
	}
	if err != nil {
		t.Fatalf("crdtcheck: %s%s", report.Printable(err.Error()), overrides)
	}
	if r.Verdict != report.Pass {
		t.Fatalf("%s fails%s%s", file, overrides, rendered(t, r))
	}
}

// beforeDeadline ends a search in time to say how far it came, before go test panics.
func beforeDeadline(t testing.TB) (context.Context, context.CancelFunc) {
	if timed, ok := t.(interface{ Deadline() (time.Time, bool) }); ok {
		if deadline, set := timed.Deadline(); set {
			return context.WithTimeout(t.Context(), time.Until(deadline)*9/10)
		}
	}
	return context.WithCancel(t.Context())
}

// save writes a schedule into folder, and says what became of it.
func save(folder, schedule string) string {
	sum := sha256.Sum256([]byte(schedule))
	path := filepath.Join(folder, fmt.Sprintf("%x.schedule", sum[:8]))
	err := os.MkdirAll(folder, 0o755)
	if err == nil {
		err = os.WriteFile(path, []byte(schedule), 0o644)
	}
	if err != nil {
		return fmt.Sprintf("the counterexample could not be saved (%v); its schedule is\n%s", err, schedule)
	}
	return "the counterexample is saved as " + path
}

func rendered(t testing.TB, r *report.Report) string {
	levels := strings.Split(t.Name(), "/")
	for i, level := range levels {
		levels[i] = "^" + strings.ReplaceAll(regexp.QuoteMeta(level), "'", ".") + "$"
	}
	var text strings.Builder
	_ = r.WriteText(&text, report.TextOptions{Replay: "go test -run '" + strings.Join(levels, "/") + "'"}) // a Builder cannot fail
	return "\n" + text.String()
}
