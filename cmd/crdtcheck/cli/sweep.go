package cli

import (
	"context"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

var sweep = search{
	args: "SET",
	about: "Look for a fault everywhere, for a given time.\n" +
		"It tries small histories and long random runs, under all that the set supports and claims.",
	examples: `crdtcheck sweep faulty-restart
		crdtcheck sweep 'exec:node adapter.js' --for 2m --out results`,
	flags: []flagGroup{sweepFlags, specFlag, workersFlag, shortcutFlags, savedFlags},
	run: func(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error) {
		return explore.Sweep(ctx, sets[0], o)
	},
}

func sweepFlags(f *searchFlags) {
	f.fs.DurationVar(&f.o.For, "for", 0, "the time to take, as in 90s or 2h (default 30s)")
	f.fs.StringVar(&f.o.Reach, "reach", "", "repeat the coverage that an earlier sweep printed, however long that takes")
	f.fs.DurationVar(&f.o.Timeout, "timeout", 0, "stop after this long, with exit 3; for use with --reach")
	f.fs.DurationVar(&f.o.CallTimeout, "call-timeout", 0, "time allowed for one call into the set (default: from 2s to 10s, as --for allows)")
}
