// Package explore checks replicated sets: against a specification with
// [Check], against each other with [Compare], and past the bounds with
// [Random]. [Sweep] chooses among those. [Test] does it from go test.
//
// Each function returns a report whose verdict is pass, fail or incomplete. An
// error means that nothing was decided: bad options, or a broken adapter. When
// the context ends, the report is incomplete and says how far the run came.
package explore

import (
	"context"

	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/internal/sweep"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Check runs every schedule within the bounds.
func Check(ctx context.Context, set impls.Set, o Options) (*report.Report, error) {
	return run.Check(ctx, set, run.Options(o))
}

// Compare asks whether two sets read the same on every history that both
// accept. They may differ in style; each then uses its own network. The updates
// tried are those of o.Spec, or else those that both know.
func Compare(ctx context.Context, a, b impls.Set, o Options) (*report.Report, error) {
	return run.Compare(ctx, a, b, run.Options(o))
}

// Random runs long random schedules on live replicas, and shrinks the first
// that fails. The same o.Seed gives the same runs. A pass is a sample, not a proof.
func Random(ctx context.Context, set impls.Set, o Options) (*report.Report, error) {
	return run.Random(ctx, set, run.Options(o))
}

// Sweep spends the time o.For on the checks and random runs that tell most, under all
// that the set supports and claims. It chooses the bounds and the networks itself.
func Sweep(ctx context.Context, set impls.Set, o Options) (*report.Report, error) {
	return sweep.Run(ctx, set, run.Options(o))
}

// Replay runs one schedule on fresh replicas and checks each step. The options
// override the schedule's header; its set is ignored. A step that is
// impossible is an error.
func Replay(ctx context.Context, set impls.Set, schedule history.Schedule, o Options) (*report.Report, error) {
	return run.Replay(ctx, set, schedule, run.Options(o))
}

// Combine gives one verdict from the reports of a search's shards, each under
// the name by which errors should refer to it. It is incomplete if a shard is
// missing, and an error if one comes twice or belongs to another search.
func Combine(shards map[string]*report.Report) (*report.Report, error) { return run.Combine(shards) }

// Match is how a set fares against one specification.
type Match struct {
	Spec string `json:"spec"`
	// Report is nil if the specification needs updates that the set lacks.
	Report *report.Report `json:"report,omitempty"`
	Lacks  []string       `json:"lacks,omitempty"`
}

// Identify checks a set against each built-in specification and each of o.Specs.
func Identify(ctx context.Context, set impls.Set, o Options) (matches []Match, err error) {
	err = run.Identify(ctx, set, run.Options(o), func(name string, r *report.Report, lacks []string) {
		matches = append(matches, Match{name, r, lacks})
	})
	return matches, err
}

// Forecast predicts the size of a [Check]. It is no verdict.
type Forecast struct {
	// Histories is the count over all shards.
	Histories float64 `json:"histories"`
	// Seconds is a rough time for this shard, with these workers, on this machine.
	Seconds float64 `json:"seconds"`
	// FailsAt is the number of updates of a violation met on the way, or -1. The check ends there.
	FailsAt int `json:"fails_at"`
}

// Estimate runs the first second of a check and extrapolates.
func Estimate(ctx context.Context, set impls.Set, o Options) (f Forecast, err error) {
	f.Histories, f.Seconds, f.FailsAt, err = run.Estimate(ctx, set, run.Options(o))
	return f, err
}
