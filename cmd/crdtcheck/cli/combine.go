package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

func (a *app) combineCommand() command {
	return command{
		name: "combine", args: "FILE...",
		about: "Give one verdict from the JSON reports of shards.\nA missing shard gives exit 3; a duplicate or mismatched one, exit 2.",
		examples: `crdtcheck check corrected-state --ops 7 --shard 0/2 --json > 0.json
			crdtcheck check corrected-state --ops 7 --shard 1/2 --json > 1.json
			crdtcheck combine 0.json 1.json`,
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			out := a.outputFlags(fs).withJUnit()
			return func(_ context.Context, paths []string) (int, error) {
				if err := wantArgs(paths, 1, math.MaxInt, "combine FILE..."); err != nil {
					return 0, err
				}
				if err := out.prepare(); err != nil {
					return 0, err
				}
				shards := map[string]*report.Report{}
				for _, path := range paths {
					if shards[path] != nil {
						return 0, fmt.Errorf("%s is given twice: a duplicate would be counted twice", path)
					}
					var err error
					if shards[path], err = readReport(path); err != nil {
						return 0, err
					}
				}
				combined, err := explore.Combine(shards)
				if err != nil {
					return 0, err
				}
				return out.finish(combined)
			}
		},
	}
}

func readReport(path string) (*report.Report, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	const mostBytes = 16 << 20
	// PowerShell's > writes UTF-16.
	data, err := io.ReadAll(io.LimitReader(history.DecodeText(file), mostBytes+1))
	r := new(report.Report)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0:
		return nil, fmt.Errorf("%s is empty: its shard did not finish writing it", path)
	case len(data) > mostBytes:
		return nil, fmt.Errorf("%s is larger than the limit for a report, 16 MiB", path)
	}
	if err := json.Unmarshal(data, r); err != nil {
		return nil, fmt.Errorf("%s is cut off, or is not a JSON report: %w", path, err)
	}
	return r, nil
}
