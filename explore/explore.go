// Package explore checks replicated sets: against a specification with
// [Check], against each other with [Compare], and past the bounds with
// [Random]. [Test] does it from go test.
//
// Each function returns a report whose verdict is pass, fail or incomplete. An
// error means that nothing was decided: bad options, or a broken adapter. When
// the context ends, the report is incomplete and says how far the run came.
package explore

import (
	"context"
	"errors"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Check runs every schedule within the bounds.
func Check(ctx context.Context, set impls.Set, o Options) (*report.Report, error) {
	return run(ctx, "check", o, exhaustiveLimits, []impls.Set{set}, (*session).search)
}

// Compare asks whether two sets read the same on every history that both
// accept. They may differ in style; each then uses its own network. The updates
// tried are those of o.Spec, or else those that both know.
func Compare(ctx context.Context, a, b impls.Set, o Options) (*report.Report, error) {
	if o.Properties != nil {
		return nil, errors.New("a comparison checks no property but agreement")
	}
	return run(ctx, "compare", o, exhaustiveLimits, []impls.Set{a, b}, (*session).search)
}
