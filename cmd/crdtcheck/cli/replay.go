package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

func (a *app) replayCommand() command {
	return command{
		name: "replay", args: "FILE [SET]",
		about: "Run one schedule, check it, and show each step.\nSET and the flags override the file's header. FILE may be - for standard input.",
		examples: `crdtcheck replay testdata/findings/algorithm-1.schedule
			crdtcheck replay testdata/findings/algorithm-1.schedule corrected-state --out page
			crdtcheck replay --steps 'r1 add a; r2 merge r1; r2 expect {a}' or-set`,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			steps := fs.String("steps", "", "the schedule itself, with ; between its lines, in place of FILE")
			flags := a.searchFlags(fs, specFlag, propertyFlag, networkFlags)
			fs.IntVar(&flags.o.Replicas, "replicas", 0, "number of replicas (default: those that the steps name)")
			acceptSearchFlags(fs, a.searchFlags(newFlagSet(), exhaustiveFlags).fs)
			out := a.outputFlags(fs).withJUnit()
			return func(ctx context.Context, args []string) (int, error) {
				if fs.Changed("steps") {
					args = append([]string{"--steps"}, args...)
				}
				if err := wantArgs(args, 1, 2, "replay FILE [SET]"); err != nil {
					return 0, err
				}
				o, err := flags.options()
				if err != nil {
					return 0, err
				}
				var schedule history.Schedule
				if fs.Changed("steps") {
					schedule, err = history.ParseSchedule(args[0], strings.NewReader(*steps))
				} else {
					out.replayed = args[0]
					schedule, err = a.readSchedule(args[0])
				}
				if err != nil {
					return 0, err
				}
				set, err := a.setOfSchedule(schedule, args[1:], o)
				if err != nil {
					return 0, err
				}
				return out.runSearch(o, func(o explore.Options) (*report.Report, error) { return explore.Replay(ctx, set, schedule, o) })
			}
		},
	}
}

// acceptSearchFlags lets a replay be typed with the flags of the search that found it. The steps settle all that those bound.
func acceptSearchFlags(fs, search *pflag.FlagSet) {
	search.VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
	fs.AddFlagSet(search)
}

func (a *app) readSchedule(path string) (history.Schedule, error) {
	if path == "-" {
		return history.ParseSchedule("standard input", a.stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return history.Schedule{}, err
	}
	defer func() { _ = file.Close() }() // only read
	return history.ParseSchedule(path, file)
}

func (a *app) setOfSchedule(schedule history.Schedule, override []string, o explore.Options) (impls.Set, error) {
	// Replay reports a header that names no specification.
	inHeader, _ := a.lookupSpec(schedule.Spec)
	heldTo := cmp.Or(o.Spec, inHeader)
	switch {
	case len(override) > 0:
		return a.lookupSet(override[0], heldTo)
	case schedule.Set == "":
		return nil, fmt.Errorf("%s names no set: give one after the file, or add a first line such as \"set or-set\"", schedule.File)
	case strings.HasPrefix(schedule.Set, "port:"):
		return nil, fmt.Errorf("%s names a port, which only the command line may do", schedule.File)
	case strings.HasPrefix(schedule.Set, "exec:"):
		a.notify("running the adapter that the schedule names: " + report.Printable(schedule.Set))
	}
	set, err := a.lookupSet(schedule.Set, heldTo)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", schedule.File, err)
	}
	return set, nil
}
