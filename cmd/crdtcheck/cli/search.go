package cli

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// search is a command that runs one of explore's searches on the sets that it names.
type search struct {
	args, about, examples string
	flags                 []flagGroup
	run                   func(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error)
}

var searches = map[string]search{
	"sweep": sweep,
	"check": {
		args: "SET", about: "Check every schedule within the bounds.",
		examples: `crdtcheck check paper-state
			crdtcheck check corrected-state --replicas 3 --ops 7 --elements 1
			crdtcheck check paper-optimized --property merge-laws
			crdtcheck check ranked --spec 'add < remove < addWins'
			crdtcheck check 'exec:python3 adapter.py' --ops 4 --out results`,
		flags: []flagGroup{specFlag, propertyFlag, exhaustiveFlags, longRunFlags, checkFlags, savedFlags},
		run: func(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error) {
			return explore.Check(ctx, sets[0], o)
		},
	},
	"compare": {
		args: "SET SET",
		about: "Do two sets read the same on every history that both accept?\n" +
			"They may differ in style. The updates tried are those of --spec, or else those that both know.",
		examples: `crdtcheck compare paper-state paper-op
			crdtcheck compare or-set 'exec:node adapter.js' --ops 4`,
		flags: []flagGroup{specFlag, exhaustiveFlags, longRunFlags},
		run: func(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error) {
			return explore.Compare(ctx, sets[0], sets[1], o)
		},
	},
	"random": {
		args: "SET", about: "Run long random schedules past the bounds, and shrink a failure.",
		examples: `crdtcheck random faulty-wrapping-counter --seed 1
			crdtcheck random corrected-delta --network unordered --duplicates --runs 10000`,
		flags: []flagGroup{specFlag, propertyFlag, samplingFlags, savedFlags},
		run: func(ctx context.Context, sets []impls.Set, o explore.Options) (*report.Report, error) {
			return explore.Random(ctx, sets[0], o)
		},
	},
}

func (a *app) searchCommand(name string) command {
	s := searches[name]
	return command{
		name: name, args: s.args, about: s.about, examples: s.examples,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			flags := a.searchFlags(fs, s.flags...)
			out := a.outputFlags(fs).withJUnit()
			return func(ctx context.Context, _ []string) (int, error) {
				sets, o, err := flags.resolve(name + " " + s.args)
				if err != nil {
					return 0, err
				}
				if flags.estimate {
					return out.estimate(ctx, sets[0], o)
				}
				return out.runSearch(o, func(o explore.Options) (*report.Report, error) { return s.run(ctx, sets, o) })
			}
		},
	}
}

// resolve turns the parsed flags into options, and the arguments into a set for each SET in usage.
func (f *searchFlags) resolve(usage string) (sets []impls.Set, o explore.Options, err error) {
	want := strings.Count(usage, "SET")
	if err := wantArgs(f.fs.Args(), want, want, usage); err != nil {
		return nil, o, err
	}
	if o, err = f.options(); err != nil {
		return nil, o, err
	}
	for _, name := range f.fs.Args() {
		set, err := f.app.lookupSet(name, o.Spec)
		if err != nil {
			return nil, o, err
		}
		sets = append(sets, set)
	}
	if seed := f.fs.Lookup("seed"); seed != nil && !seed.Changed {
		// Said at once, in case the set takes the process down.
		o.Seed = uint64(rand.Uint32())
		f.app.notify(fmt.Sprintf("using --seed %d", o.Seed))
	}
	return sets, o, nil
}

// runSearch runs a search and gives out its report.
func (out *output) runSearch(o explore.Options, run func(explore.Options) (*report.Report, error)) (int, error) {
	r, err := withProgress(out, o, run)
	if err != nil {
		return 0, err
	}
	if r.Set == "" {
		r.Set = out.fs.Arg(0) // it was stopped before it could say its name
	}
	return out.finish(r)
}

// withProgress prepares the output, then runs a search with a display of its progress.
func withProgress[Result any](out *output, o explore.Options, run func(explore.Options) (Result, error)) (none Result, err error) {
	if err := out.prepare(); err != nil {
		return none, err
	}
	progress := out.app.newProgress()
	defer progress.done()
	o.Progress = progress.show
	return run(o)
}
