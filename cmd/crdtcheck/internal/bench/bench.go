// Package bench reruns the paper's experiment: the time and the metadata of the
// optimized OR-set, the paper's Algorithm 3 and the two libraries.
package bench

import (
	"context"
	"fmt"
	"time"
)

const mostClients = 8

// Config is the scale of the experiment.
type Config struct {
	Clients    int    `json:"clients"`
	Updates    int    `json:"updates"` // of each client
	Elements   int    `json:"elements"`
	MergeEvery int    `json:"merge_every"`
	Runs       int    `json:"runs"`
	Seed       uint64 `json:"seed"`
}

// Paper returns the scale that the paper used.
func Paper() Config {
	return Config{Clients: 3, Updates: 4_000_000, Elements: 20_000, MergeEvery: 200_000, Runs: 5, Seed: 1}
}

// Validate names the first flag that is out of range.
func (c Config) Validate() error {
	for _, bound := range []struct {
		flag               string
		value, least, most int
	}{
		{"clients", c.Clients, 2, mostClients},
		{"updates", c.Updates, 1, 1_000_000_000},
		{"elements", c.Elements, 1, 1_000_000},
		{"merge-every", c.MergeEvery, 1, c.Updates},
		{"runs", c.Runs, 1, 1000},
	} {
		if bound.value < bound.least || bound.value > bound.most {
			return fmt.Errorf("--%s must be from %d to %d, not %d", bound.flag, bound.least, bound.most, bound.value)
		}
	}
	return nil
}

// Report is the outcome of the experiment.
type Report struct {
	Format    int        `json:"format"`
	Config    Config     `json:"config"`
	Scenarios []Scenario `json:"scenarios"`
}

// Scenario is one workload, with a result for each set.
type Scenario struct {
	AddPercent int `json:"add_percent"`
	// MergeEvery is 0 if the clients merge only at the end.
	MergeEvery int      `json:"merge_every"`
	Results    []Result `json:"results"`
}

// Result holds means over all clients and runs. Ratios are to the OR-set.
type Result struct {
	Set       string  `json:"set"`
	Seconds   float64 `json:"seconds"`
	TimeRatio float64 `json:"time_ratio"`
	// Size is taken after the last update, and Merged after the last merge.
	Size   Size `json:"size"`
	Merged Size `json:"merged"`
}

// Size is the metadata of one replica.
type Size struct {
	Bytes float64 `json:"bytes"`
	Ratio float64 `json:"ratio"`
	// Present and Remembered count the elements in the add map and in the removeWins map.
	Present    float64 `json:"present"`
	Remembered float64 `json:"remembered"`
}

// sizeOf prices every set alike, leaving out the allocator's and the maps' slack.
func sizeOf(present, remembered, keys, ids int) Size {
	const keyBytes, idBytes = 8, 16
	return Size{Bytes: float64(keys*keyBytes + ids*idBytes), Present: float64(present), Remembered: float64(remembered)}
}

// Run measures every scenario of a valid c. It calls progress with the share done
// and what is being measured, and stops with ctx's error if that is cancelled.
func Run(ctx context.Context, c Config, progress func(share float64, label string)) (*Report, error) {
	report := &Report{Format: 1, Config: c, Scenarios: []Scenario{
		{AddPercent: 50}, {AddPercent: 50, MergeEvery: c.MergeEvery},
		{AddPercent: 90}, {AddPercent: 90, MergeEvery: c.MergeEvery},
	}}
	done, total := 0.0, float64(len(report.Scenarios)*c.Runs*len(contenders)*c.Clients)*float64(c.Updates)
	for i := range report.Scenarios {
		scenario := &report.Scenarios[i]
		scenario.Results = make([]Result, len(contenders))
		// The sets take turns, so that a busy spell of the machine hits them all.
		for run := range c.Runs {
			for j, set := range contenders {
				label := fmt.Sprintf("%s, run %d of %d: %s", scenario.title(), run+1, c.Runs, set.name)
				err := newTrial(c, *scenario, run, set).measure(&scenario.Results[j], func(updates int) error {
					done += float64(updates)
					progress(done/total, label)
					return ctx.Err()
				})
				if err != nil {
					return nil, err
				}
			}
		}
		scenario.average(float64(c.Runs * c.Clients))
	}
	return report, nil
}

// average turns the sums in the results into means and ratios.
func (s *Scenario) average(samples float64) {
	base := &s.Results[0]
	for i := range s.Results {
		r := &s.Results[i]
		r.Set = contenders[i].name
		// A coarse clock may see no time pass in a tiny run.
		r.Seconds = max(r.Seconds/samples, time.Nanosecond.Seconds())
		for _, size := range []*Size{&r.Size, &r.Merged} {
			size.Bytes /= samples
			size.Present /= samples
			size.Remembered /= samples
		}
		r.TimeRatio = r.Seconds / base.Seconds
		r.Size.Ratio = r.Size.Bytes / base.Size.Bytes
		r.Merged.Ratio = r.Merged.Bytes / base.Merged.Bytes
	}
}
