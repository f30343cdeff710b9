package explore_test

// The files in testdata/formats were written by the released build. They must never be rewritten.

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

func stored(name string) string { return filepath.Join("..", "testdata", "formats", name) }

func storedReport(t *testing.T, path string) *report.Report {
	r := new(report.Report)
	if err := json.Unmarshal(must(os.ReadFile(path)), r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestReleasedShardsStillCombine(t *testing.T) {
	for pattern, want := range map[string]*report.Report{
		"report-1-pass.json": check(t, named("corrected-state"), bounds(2, 4, 1)),
		"report-1-fail.json": check(t, named("paper-state"), explore.Options{}),
		"shards/pass-?.json": check(t, named("corrected-op"), bounds(3, 4, 2)),
		"shards/fail-?.json": check(t, named("paper-op"), explore.Options{}),
	} {
		parts := map[string]*report.Report{}
		for _, path := range must(filepath.Glob(stored(pattern))) {
			parts[path] = storedReport(t, path)
		}
		wantSame(t, pattern, want, must(explore.Combine(parts)), true)
	}
}

func TestReleasedCheckpointOpensAndIsLeftIntact(t *testing.T) {
	o := explore.Options{Replicas: 2, Ops: 4, Elements: 1, Shards: 1, Checkpoint: stored("checkpoint-1.json")}
	before := must(os.ReadFile(o.Checkpoint))
	_, err := explore.Check(context.Background(), named("corrected-state"), o)
	// The build is the last thing compared, so all else was read and matched.
	wantError(t, err, "its build is")
	if !bytes.Equal(before, must(os.ReadFile(o.Checkpoint))) {
		t.Error("the checkpoint was changed")
	}
}

func releasedSchedules(t *testing.T) []string {
	paths := must(filepath.Glob(stored("schedules/*.schedule")))
	if len(paths) == 0 {
		t.Fatal("no schedules")
	}
	return paths
}

func TestReleasedSchedulesStillFailAsTheirReportsSay(t *testing.T) {
	for _, path := range releasedSchedules(t) {
		text := string(must(os.ReadFile(path)))
		s, want := schedule(text), storedReport(t, strings.TrimSuffix(path, "schedule")+"json").Counterexample
		if s.String() != text {
			t.Errorf("%s is now written as\n%s", path, s)
		}
		if want.Against != nil {
			want.Property, want.Steps = "expect", append(want.Steps, s.Steps[len(s.Steps)-1].String())
		}
		wantFailure(t, must(explore.Replay(context.Background(), named(s.Set), s, explore.Options{})), want.Property, strings.Join(want.Steps, "; "))
	}
}

func TestReleasedReportsKeepEveryField(t *testing.T) {
	for _, path := range releasedSchedules(t) {
		path = strings.TrimSuffix(path, "schedule") + "json"
		var written bytes.Buffer
		var was, is any
		if err := errors.Join(storedReport(t, path).WriteJSON(&written), json.Unmarshal(must(os.ReadFile(path)), &was), json.Unmarshal(written.Bytes(), &is)); err != nil {
			t.Fatal(err)
		}
		if !holdsAllOf(is, was) {
			t.Errorf("%s is now written as\n%s", path, &written)
		}
	}
}

// holdsAllOf allows for fields that were added since.
func holdsAllOf(is, was any) bool {
	fields, isObject := was.(map[string]any)
	if !isObject {
		return reflect.DeepEqual(is, was)
	}
	now, _ := is.(map[string]any)
	for name, value := range fields {
		if !holdsAllOf(now[name], value) {
			return false
		}
	}
	return true
}
