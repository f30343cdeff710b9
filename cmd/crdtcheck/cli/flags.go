package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
)

// searchFlags are the flags that become explore.Options. Each command declares the groups that it uses.
type searchFlags struct {
	app *app
	fs  *pflag.FlagSet
	o   explore.Options

	spec, shard, memory     string
	symmetry, all, estimate bool
	limit                   int
}

// flagGroup declares flags that go together.
type flagGroup func(*searchFlags)

func (a *app) searchFlags(fs *pflag.FlagSet, groups ...flagGroup) *searchFlags {
	f := &searchFlags{app: a, fs: fs, symmetry: true, memory: "1GiB"}
	f.o.Specs, f.o.Notify = a.Specs, a.notify
	for _, declare := range groups {
		declare(f)
	}
	return f
}

// bounds declares the size of what is tried. The help shows the defaults; explore applies them.
func (f *searchFlags) bounds(replicas, ops, elements string) {
	f.fs.IntVar(&f.o.Replicas, "replicas", 0, "number of replicas ("+replicas+")")
	f.fs.IntVar(&f.o.Ops, "ops", 0, "most updates, of all replicas together ("+ops+")")
	f.fs.IntVar(&f.o.Elements, "elements", 0, "number of elements, or of a map's keys ("+elements+")")
	f.fs.StringSliceVar(&f.o.ElementNames, "element-names", nil, "the elements, separated by commas, in place of a,b,...")
	f.fs.StringVar(&f.o.Setup, "setup", "", "updates that are made first, and that every replica has seen, as in 'r1 add a; r1 add b'")
	f.fs.IntVar(&f.o.Restarts, "restarts", 0, "how often each replica may be saved and loaded")
	f.fs.IntVar(&f.o.Skew, "skew", 0, "how far an update's time may run ahead of its logical time (at most 3)")
	f.fs.IntVar(&f.o.Merges, "merges", 0, "most merges and deliveries in a schedule (default: no bound, if the set has dump)")
	workersFlag(f)
	networkFlags(f)
}

func workersFlag(f *searchFlags) {
	f.fs.IntVar(&f.o.Workers, "workers", 0, "number of workers (default: all cores)")
}

func networkFlags(f *searchFlags) {
	f.fs.StringVar(&f.o.Network, "network", "", "sync or async (default) for states; causal (default), fifo or unordered for messages")
	f.fs.BoolVar(&f.o.Duplicates, "duplicates", false, "let a message arrive more than once")
	f.fs.DurationVar(&f.o.Timeout, "timeout", 0, "stop after this long, as in 90s or 2h, with exit 3")
	f.fs.DurationVar(&f.o.CallTimeout, "call-timeout", 10*time.Second, "time allowed for one call into the set")
}

func specFlag(f *searchFlags) {
	f.fs.StringVar(&f.spec, "spec", "", "a specification such as add-wins or 'map(counter)', or a ranking such as 'remove < add' (default: the one that the set claims)")
}

func propertyFlag(f *searchFlags) {
	f.fs.StringSliceVar(&f.o.Properties, "property", nil, "any of spec, convergence, merge-laws, sequential, gaps (default spec,convergence)")
}

// exhaustiveFlags declares the bounds and the engine of a search of every history.
func exhaustiveFlags(f *searchFlags) {
	f.bounds("default 3, at most 8", "default 5, for lists and maps 4 or 3; at most 12; times replicas at most 64", "default 2, at most 8")
	f.fs.StringVar(&f.o.Engine, "engine", "fast", "fast, or plain for a slow and simple second opinion")
	shortcutFlags(f)
	f.fs.BoolVar(&f.o.Complete, "complete", false, "for a set without dump, run every merge and delivery between two views at every size; slow")
	f.fs.BoolVar(&f.o.FullClosure, "full-closure", false, "never rely on one state per view; slower, and needed only if combine asks for it")
}

func shortcutFlags(f *searchFlags) {
	f.fs.BoolVar(&f.symmetry, "symmetry", true, "skip renamed histories if the set declares symmetry; --symmetry=false visits all")
	f.fs.StringVar(&f.memory, "memory", f.memory, "budget for caches, as in 512MiB or 4GiB; a full cache only slows the search")
}

func longRunFlags(f *searchFlags) {
	f.fs.StringVar(&f.shard, "shard", "", "search part I/N, with I from 0; auto reads it from Slurm or Kubernetes")
	f.fs.StringVar(&f.o.Checkpoint, "checkpoint", "", "save progress to this file, and resume from it if it exists")
	f.fs.DurationVar(&f.o.CheckpointEvery, "checkpoint-every", 5*time.Second, "time between checkpoints")
}

// savedFlags are what a kit needs to make a search a test.
func savedFlags(f *searchFlags) {
	f.fs.StringVar(&f.o.Saved, "saved", "", "replay the counterexamples in this folder first, and save a new one there")
	f.fs.String("rerun", "", "the command to print for repeating a failure, such as that of a test runner")
}

func checkFlags(f *searchFlags) {
	f.fs.BoolVar(&f.all, "all", false, "list distinct smallest counterexamples, not just one")
	f.fs.IntVar(&f.limit, "limit", 10, "most counterexamples for --all, which it implies")
	f.fs.BoolVar(&f.estimate, "estimate", false, "predict the histories and the time, and check nothing")
}

func samplingFlags(f *searchFlags) {
	f.bounds("default and most 16", "default 200, at most 2000", "default 32, at most 1000")
	f.fs.Uint64Var(&f.o.Seed, "seed", 0, "picks the runs (default: a new one, which is printed)")
	f.fs.IntVar(&f.o.Runs, "runs", 0, "number of runs (default 1000)")
}

// options returns the parsed flags.
func (f *searchFlags) options() (o explore.Options, err error) {
	// To explore, zero means the default; typed as a flag, it is a mistake.
	for _, name := range []string{"replicas", "ops", "elements", "merges", "workers", "runs", "limit", "for", "call-timeout", "checkpoint-every"} {
		if flag := f.fs.Lookup(name); flag != nil && flag.Changed && strings.TrimSuffix(flag.Value.String(), "s") == "0" {
			return o, fmt.Errorf("--%s is 0, but must be positive", name)
		}
	}
	for _, name := range []string{"spec", "network", "engine", "shard", "checkpoint", "setup", "reach"} {
		if flag := f.fs.Lookup(name); flag != nil && flag.Changed && flag.Value.String() == "" {
			return o, fmt.Errorf("--%s is empty", name)
		}
	}
	o = f.o
	o.NoSymmetry = !f.symmetry
	if f.all || f.fs.Changed("limit") {
		o.All = f.limit
	}
	for i := range o.Properties {
		o.Properties[i] = strings.TrimSpace(o.Properties[i])
	}
	if f.spec != "" {
		if o.Spec, err = f.app.lookupSpec(f.spec); err != nil {
			return o, err
		}
	}
	if f.shard != "" {
		if o.Shard, o.Shards, err = parseShard(f.shard); err != nil {
			return o, err
		}
	}
	if o.Memory, err = parseMemory(f.memory); err != nil {
		return o, err
	}
	tuneCollector(o.Memory)
	return o, nil
}

// withTimeout applies --timeout in the commands that explore does not do it for.
func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc, error) {
	switch {
	case timeout < 0:
		return nil, nil, errors.New("--timeout must not be negative")
	case timeout == 0:
		return ctx, func() {}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	return ctx, cancel, nil
}
