package cli

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func (a *app) randomCommand() command {
	return command{
		name: "random", args: "SET", about: "Run long random schedules past the bounds, and shrink a failure.",
		examples: `crdtcheck random faulty-wrapping-counter --seed 1
			crdtcheck random corrected-delta --network unordered --duplicates --runs 10000`,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			flags := a.searchFlags(fs).specification().properties().sampling()
			out := a.outputFlags(fs).withJUnit()
			return func(ctx context.Context, args []string) (int, error) {
				sets, o, err := flags.resolve(args, 1, "random SET")
				if err != nil {
					return 0, err
				}
				if !fs.Changed("seed") {
					// Said at once, in case the set takes the process down.
					o.Seed = uint64(rand.Uint32())
					a.notify(fmt.Sprintf("using --seed %d", o.Seed))
				}
				return out.runSearch(ctx, random, sets, o)
			}
		},
	}
}

func random(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error) {
	return explore.Random(ctx, sets[0], o)
}
