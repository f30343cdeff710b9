package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/cmd/crdtcheck/internal/bench"
)

func (a *app) benchCommand() command {
	return command{
		name: "bench",
		about: "Rerun the paper's time and space experiment.\n" +
			"It compares the optimized OR-set, the paper's Algorithm 3, the corrected set (rwset) and the repaired set (coverset).",
		examples: "crdtcheck bench --out results\ncrdtcheck bench --updates 100000 --elements 500 --runs 1",
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			c := bench.Paper()
			merges := c.Updates / c.MergeEvery
			fs.IntVar(&c.Clients, "clients", c.Clients, "clients, each with a replica")
			fs.IntVar(&c.Updates, "updates", c.Updates, "updates by each client")
			fs.IntVar(&c.Elements, "elements", c.Elements, "elements to choose from")
			fs.IntVar(&c.MergeEvery, "merge-every", 0, fmt.Sprintf("updates between merges (default: --updates / %d)", merges))
			fs.IntVar(&c.Runs, "runs", c.Runs, "runs to average")
			fs.Uint64Var(&c.Seed, "seed", c.Seed, "seed of the random updates")
			out := a.outputFlags(fs)
			fs.Lookup("out").Usage = "write bench.json and three SVG charts into this folder"
			return func(ctx context.Context, args []string) (int, error) {
				if err := wantArgs(args, 0, 0, "bench"); err != nil {
					return 0, err
				}
				if !fs.Changed("merge-every") {
					c.MergeEvery = max(1, c.Updates/merges)
				}
				return a.runBench(ctx, c, out)
			}
		},
	}
}

func (a *app) runBench(ctx context.Context, c bench.Config, out *output) (int, error) {
	if err := c.Validate(); err != nil {
		return 0, err
	}
	if err := out.prepare(); err != nil {
		return 0, err
	}
	progress := a.newProgress()
	result, err := bench.Run(ctx, c, progress.show)
	progress.done()
	if errors.Is(err, context.Canceled) {
		a.notify("interrupted before the experiment was complete; --updates and --runs shorten it")
		return exitIncomplete, nil
	}
	if err != nil {
		return 0, err
	}
	write := result.WriteText
	if out.json {
		write = result.WriteJSON
	}
	return exitPass, errors.Join(saveBench(result, out.dir), write(a.stdout))
}

func saveBench(result *bench.Report, dir string) error {
	if dir == "" {
		return nil
	}
	for _, chart := range result.Charts() {
		if err := os.WriteFile(filepath.Join(dir, chart.Name), chart.SVG, 0o644); err != nil {
			return err
		}
	}
	return writeFile(filepath.Join(dir, "bench.json"), result.WriteJSON)
}
