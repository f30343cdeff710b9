package cli

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func (a *app) compareCommand() command {
	return command{
		name: "compare", args: "SET SET",
		about: "Do two sets read the same on every history that both accept?\n" +
			"They may differ in style. The updates tried are those of --spec, or else those that both know.",
		examples: `crdtcheck compare paper-state paper-op
			crdtcheck compare or-set 'exec:node adapter.js' --ops 4`,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			flags := a.searchFlags(fs).specification().exhaustive().longRuns()
			out := a.outputFlags(fs).withJUnit()
			return func(ctx context.Context, args []string) (int, error) {
				sets, o, err := flags.resolve(args, 2, "compare SET SET")
				if err != nil {
					return 0, err
				}
				return out.runSearch(ctx, compare, sets, o)
			}
		},
	}
}

func compare(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error) {
	return explore.Compare(ctx, sets[0], sets[1], o)
}
