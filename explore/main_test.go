package explore_test

import (
	"flag"
	"os"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestMain(m *testing.M) {
	checks := "24"
	if isThorough {
		checks = "100"
	}
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.checks": checks} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	debug.SetGCPercent(800) // the plain engine makes much garbage
	os.Exit(m.Run())
}

// It is no flag, since go test ./... would give that to every package.
var isThorough = os.Getenv("CRDTCHECK_THOROUGH") != ""

// slow leaves a test to .ci/run, which keeps go test ./... quick.
func slow(t *testing.T) {
	if !isThorough {
		t.Skip("it is slow: run it with CRDTCHECK_THOROUGH=1")
	}
}

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func named(name string) impls.Set { return must(builtin.Lookup(name)) }

func specNamed(name string) *spec.Spec { return must(spec.Lookup(name)) }

func schedule(text string) history.Schedule {
	return must(history.ParseSchedule("test", strings.NewReader(text)))
}

func bounds(replicas, ops, elements int) explore.Options {
	return explore.Options{Replicas: replicas, Ops: ops, Elements: elements}
}

func with(o explore.Options, change func(*explore.Options)) explore.Options {
	change(&o)
	return o
}

func wantVerdict(t failer, r *report.Report, verdict report.Verdict) {
	t.Helper()
	if r.Verdict != verdict {
		t.Fatalf("verdict %s, want %s: %s", r.Verdict, verdict, brief(r))
	}
}

func brief(r *report.Report) string {
	if r.Counterexample != nil {
		return r.Counterexample.Property + ": " + r.Counterexample.Schedule.Inline()
	}
	return r.Summary
}

func wantFailure(t failer, r *report.Report, property, steps string) {
	t.Helper()
	wantVerdict(t, r, report.Fail)
	if got := strings.Join(r.Counterexample.Steps, "; "); r.Counterexample.Property != property || got != steps {
		t.Fatalf("breaks %s by %q, want %s by %q", r.Counterexample.Property, got, property, steps)
	}
}

func wantText(t failer, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q lacks %q", text, part)
		}
	}
}

func wantError(t failer, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
		return
	}
	wantText(t, err.Error(), parts...)
}
