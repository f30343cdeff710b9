package cli

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func (a *app) checkCommand() command {
	return command{
		name: "check", args: "SET", about: "Check every schedule within the bounds.",
		examples: `crdtcheck check paper-state
			crdtcheck check corrected-state --replicas 3 --ops 7 --elements 1
			crdtcheck check paper-optimized --property merge-laws
			crdtcheck check ranked --spec 'add < remove < addWins'
			crdtcheck check 'exec:python3 adapter.py' --ops 4 --out results`,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			flags := a.searchFlags(fs).specification().properties().exhaustive().longRuns()
			all := fs.Bool("all", false, "list distinct smallest counterexamples, not just one")
			limit := fs.Int("limit", 10, "most counterexamples for --all, which it implies")
			estimate := fs.Bool("estimate", false, "predict the histories and the time, and check nothing")
			out := a.outputFlags(fs).withJUnit()
			return func(ctx context.Context, args []string) (int, error) {
				sets, o, err := flags.resolve(args, 1, "check SET")
				if err != nil {
					return 0, err
				}
				if *all || fs.Changed("limit") {
					o.All = *limit
				}
				if *estimate {
					return out.estimate(ctx, sets[0], o)
				}
				return out.runSearch(ctx, check, sets, o)
			}
		},
	}
}

func check(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error) {
	return explore.Check(ctx, sets[0], o)
}

func (out *output) estimate(ctx context.Context, set impls.Set, o explore.Options) (int, error) {
	forecast, err := explore.Estimate(ctx, set, o)
	if err != nil {
		return 0, err
	}
	if out.json {
		return exitPass, report.EncodeJSON(out.app.stdout, struct {
			Format int `json:"format"`
			explore.Forecast
		}{report.Format, forecast})
	}
	each := ""
	if o.Shards > 1 {
		each = fmt.Sprintf(" for each of the %d shards", o.Shards)
	}
	fmt.Fprintf(out.app.stdout, "Estimate, not a verdict: about %s histories, in %s%s at the pace so far, which tends to rise.\n", inThousands(forecast.Histories), roughly(forecast.Seconds), each)
	if forecast.FailsAt >= 0 {
		fmt.Fprintf(out.app.stdout, "The check will end early: the trial met a violation at %d updates.\n", forecast.FailsAt)
	}
	return exitPass, nil
}
