package explore

import (
	"cmp"
	"context"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Test runs [Check] and fails t unless it passes.
//
// As Go's fuzzing does, it saves a failure under testdata/crdtcheck/NAME, where
// NAME is the test's, and replays the schedules saved there first. Commit them
// to keep them as regression tests. Under go test -v it logs its progress.
func Test(t testing.TB, set impls.Set, o Options) {
	t.Helper()
	testWith(t, Check, set, o)
}

// TestRandom is [Test] for [Random].
func TestRandom(t testing.TB, set impls.Set, o Options) {
	t.Helper()
	testWith(t, Random, set, o)
}

// TestSweep is [Test] for [Sweep].
func TestSweep(t testing.TB, set impls.Set, o Options) {
	t.Helper()
	testWith(t, Sweep, set, o)
}

// TestSchedule fails t if the schedule breaks a property on set, whichever set
// its header names. The header may name one of specs.
func TestSchedule(t testing.TB, set impls.Set, schedule string, specs ...*spec.Spec) {
	t.Helper()
	steps, err := history.ParseSchedule("schedule", strings.NewReader(schedule))
	if err != nil {
		t.Fatalf("crdtcheck: %v", err)
	}
	r, err := Replay(t.Context(), set, steps, Options{Specs: specs})
	failUnlessPassed(t, r, err)
}

func testWith(t testing.TB, search func(context.Context, impls.Set, Options) (*report.Report, error), set impls.Set, o Options) {
	t.Helper()
	o.Saved = cmp.Or(o.Saved, filepath.Join("testdata", "crdtcheck", unsafeInPath.ReplaceAllString(t.Name(), "_")))
	if o.Progress == nil && testing.Testing() && testing.Verbose() {
		o.Progress = logProgress(t.Logf, time.Now)
	}
	ctx, cancel := beforeDeadline(t)
	defer cancel()
	r, err := search(ctx, set, o)
	failUnlessPassed(t, r, err)
	t.Log(rendered(t, r))
}

// logProgress writes a line now and then: after two seconds, and then ever less often.
func logProgress(logf func(string, ...any), now func() time.Time) func(share float64, stage string) {
	const firstPause, longestPause = 2 * time.Second, time.Minute
	began := now()
	next := began.Add(firstPause)
	return func(share float64, stage string) {
		if at := now(); !at.Before(next) {
			next = at.Add(min(at.Sub(began), longestPause))
			logf("crdtcheck: %.0f%% done, %s", 100*min(share, 0.99), report.Printable(stage))
		}
	}
}

// A dot is unsafe too, since a subtest may be called "..".
var unsafeInPath = regexp.MustCompile(`[^\pL\pN_/-]`)

func failUnlessPassed(t testing.TB, r *report.Report, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("crdtcheck: %s", report.Printable(err.Error()))
	} else if r.Verdict != report.Pass {
		t.Fatal(rendered(t, r))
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

func rendered(t testing.TB, r *report.Report) string {
	levels := strings.Split(t.Name(), "/")
	for i, level := range levels {
		levels[i] = "^" + strings.ReplaceAll(regexp.QuoteMeta(level), "'", ".") + "$"
	}
	var text strings.Builder
	_ = r.WriteText(&text, report.TextOptions{Replay: "go test -run '" + strings.Join(levels, "/") + "'"}) // a Builder cannot fail
	return "\n" + text.String()
}
