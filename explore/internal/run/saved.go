package run

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/atomicfile"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// WithSaved replays the schedules in the folder o.Saved, if there is one. If they
// all pass it runs the search, and saves the counterexample that it finds.
func WithSaved(ctx context.Context, set impls.Set, o Options, search func() (*report.Report, error)) (*report.Report, error) {
	if o.Saved == "" {
		return search()
	}
	entries, err := os.ReadDir(o.Saved)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot read the saved counterexamples: %w", err)
	}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".schedule" {
			continue
		}
		if r, err := replaySaved(ctx, set, filepath.Join(o.Saved, entry.Name()), o); err != nil || r.Verdict != report.Pass {
			return r, err
		}
	}
	r, err := search()
	if err == nil && r.Counterexample != nil {
		r.Saved = save(o.Saved, r.Counterexample.Text)
	}
	return r, err
}

func replaySaved(ctx context.Context, set impls.Set, path string, o Options) (*report.Report, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	schedule, err := history.ParseSchedule(path, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	r, err := Replay(ctx, set, schedule, Options{Spec: o.Spec, Specs: o.Specs, Timeout: o.Timeout, CallTimeout: o.CallTimeout})
	if err != nil {
		return nil, fmt.Errorf("%w%s", err, overrides(set, schedule, o))
	} else if r.Verdict == report.Fail {
		r.Saved = words.SavedFails(path) + overrides(set, schedule, o)
	}
	return r, nil
}

// save writes a schedule into folder, and says what became of it.
func save(folder, schedule string) string {
	sum := sha256.Sum256([]byte(schedule))
	path := filepath.Join(folder, fmt.Sprintf("%x.schedule", sum[:8]))
	err := os.MkdirAll(folder, 0o755)
	if err == nil {
		err = atomicfile.Write(path, []byte(schedule))
	}
	return words.Saved(path, err)
}

// overrides says how the header of a saved schedule differs from what a test would use, if it does.
func overrides(set impls.Set, schedule history.Schedule, test Options) string {
	session, err := set.Open(cmp.Or(test.CallTimeout, time.Minute))
	if err != nil {
		return ""
	}
	info := session.Info()
	_ = session.Close() // nothing rests on its answers
	var differences []string
	differ := func(header, saved, own string) {
		if !strings.EqualFold(saved, own) {
			differences = append(differences, words.Instead(header, saved, own))
		}
	}
	if claimed := cmp.Or(info.Spec, spec.None); test.Spec == nil {
		differ("spec", cmp.Or(schedule.Spec, claimed), claimed)
	}
	usual, properties := string(network.Default(info.Style)), strings.Join(defaultProperties, ",")
	differ("network", cmp.Or(schedule.Network, usual), cmp.Or(test.Network, usual))
	differ("property", cmp.Or(strings.Join(schedule.Properties, ","), properties), cmp.Or(strings.Join(test.Properties, ","), properties))
	differ("duplicates", strconv.FormatBool(schedule.Duplicates), strconv.FormatBool(test.Duplicates && schedule.Duplicates))
	return words.Overrides(schedule.File, differences)
}
