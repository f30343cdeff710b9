package run

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestEachBoundHoldsUpToItsLimitAndNoFurther(t *testing.T) {
	for _, c := range []struct {
		flag    string
		limits  limits
		most    int
		options func(n int) Options
	}{
		{"--replicas", exhaustiveLimits, 8, func(n int) Options { return Options{Replicas: n} }},
		{"--replicas", randomLimits, 16, func(n int) Options { return Options{Replicas: n} }},
		{"--ops", exhaustiveLimits, 8, func(n int) Options { return Options{Replicas: 8, Ops: n} }},
		{"--ops", randomLimits, 2000, func(n int) Options { return Options{Ops: n} }},
		{"--elements", exhaustiveLimits, 8, func(n int) Options { return Options{Elements: n} }},
		{"--elements", randomLimits, 1000, func(n int) Options { return Options{Elements: n} }}, // whose names must all differ
		{"--skew", exhaustiveLimits, 3, func(n int) Options { return Options{Skew: n} }},
		{"--restarts", exhaustiveLimits, 100, func(n int) Options { return Options{Restarts: n} }},
		{"--merges", exhaustiveLimits, 1000, func(n int) Options { return Options{Merges: n} }},
		{"--workers", exhaustiveLimits, 1024, func(n int) Options { return Options{Workers: n} }},
		{"--limit", exhaustiveLimits, 1000, func(n int) Options { return Options{All: n} }},
		{"shard's index", exhaustiveLimits, 3, func(n int) Options { return Options{Shard: n, Shards: 4} }},
	} {
		for n, valid := range map[int]bool{-1: false, 1: true, c.most: true, c.most + 1: false} {
			if _, err := c.options(n).completed(c.limits); (err == nil) != valid || !valid && !strings.Contains(err.Error(), c.flag) {
				t.Errorf("%s %d: %v", c.flag, n, err)
			}
		}
	}
}

func TestTypeLowersOnlyTheBoundsThatWereLeftOpen(t *testing.T) {
	nested := enginetest.Must(spec.Lookup("map(map(map(counter)))"))
	for want, asked := range map[string]Options{"3 [a]": {}, "5 [a]": {Ops: 5}, "3 [a b]": {Elements: 2}, "3 [x y]": {ElementNames: []string{"x", "y"}}} {
		r := run{Options: enginetest.Must(asked.completed(exhaustiveLimits)), asked: asked, limits: exhaustiveLimits}
		if r.fitBounds(nested); fmt.Sprint(r.Ops, r.ElementNames) != want {
			t.Errorf("%d %v, want %s", r.Ops, r.ElementNames, want)
		}
	}
}

func TestLearningLoopSearchesAgainOnlyWhileItLearns(t *testing.T) {
	held := outcome{searched: true, Result: search.Result{Levels: []fast.Tally{{Histories: 2}}}}
	pass := func(*run) (outcome, error) { return held, nil }
	learns := func(*run) (outcome, error) { return outcome{}, model.Learnt{Traits: model.Traits{MergeWrites: true}} }
	imagines := func(r *run) (outcome, error) {
		found := held
		found.Findings = []*model.Finding{r.sides[0].Finding(model.Spec, enginetest.Steps("r1 add a"))}
		return found, nil
	}
	type attempts []func(*run) (outcome, error)
	for name, c := range map[string]struct {
		attempts attempts
		verdict  report.Verdict
		traits   model.Traits
	}{
		"a new trait":           {attempts{learns, pass}, report.Pass, model.Traits{MergeWrites: true}},
		"the same trait twice":  {attempts{learns, learns}, report.Incomplete, model.Traits{MergeWrites: true}},
		"unconfirmed once":      {attempts{imagines, pass}, report.Incomplete, model.Traits{}},
		"unconfirmed by clones": {attempts{imagines, imagines, pass}, report.Pass, model.Traits{NoClone: true}},
		"unconfirmed by a source that was merged before": {
			attempts{imagines, imagines, imagines, imagines, imagines, imagines, pass}, report.Incomplete, model.Traits{NoClone: true, NoDump: true, MergeWrites: true}},
		"unconfirmed by dumps": {attempts{imagines, imagines, imagines, imagines, pass}, report.Pass, model.Traits{NoClone: true, NoDump: true}},
	} {
		var traits model.Traits
		made := 0
		out, err := command{"check", exhaustiveLimits, func(r *run) (outcome, error) {
			if made, traits = made+1, r.sides[0].Traits; made > len(c.attempts) {
				return outcome{}, errors.New("one attempt too many")
			}
			return c.attempts[made-1](r)
		}}.execute(t.Context(), Options{}, enginetest.GrowOnly(nil))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if made != len(c.attempts) || out.Verdict != c.verdict || traits != c.traits {
			t.Errorf("%s: %s after %d attempts, with %+v", name, out.Verdict, made, traits)
		}
	}
}

func TestCheckpointResumesOnlyTheSameSearch(t *testing.T) {
	set, saved := enginetest.Named("corrected-delta"), Options{Replicas: 2, Ops: 1, Elements: 1, Checkpoint: filepath.Join(t.TempDir(), "checkpoint")}
	ctx := context.WithValue(t.Context(), Unsampled{}, true)
	first := enginetest.Must(Check(ctx, set, saved))
	for flag, change := range map[string]func(*Options){
		"--replicas": func(o *Options) { o.Replicas = 3 }, "--ops": func(o *Options) { o.Ops = 2 },
		"--elements": func(o *Options) { o.ElementNames = []string{"x"} }, "--setup": func(o *Options) { o.Setup = "r1 add a" },
		"--network": func(o *Options) { o.Network = "fifo" }, "--duplicates": func(o *Options) { o.Duplicates = true },
		"--restarts": func(o *Options) { o.Restarts = 1 }, "--skew": func(o *Options) { o.Skew = 1 },
		"--merges": func(o *Options) { o.Merges = 1 }, "--complete": func(o *Options) { o.Complete = true },
		"--symmetry": func(o *Options) { o.NoSymmetry = true }, "--full-closure": func(o *Options) { o.FullClosure = true },
		"--shard": func(o *Options) { o.Shards = 2 }, "--property": func(o *Options) { o.Properties = []string{"spec"} },
	} {
		o := saved
		change(&o)
		if _, err := Check(ctx, set, o); !strings.Contains(fmt.Sprint(err), "another search: its "+flag) {
			t.Errorf("with another %s: %v", flag, err)
		}
	}
	var notes []string
	saved.Workers, saved.Memory, saved.Notify = 3, 1<<24, func(note string) { notes = append(notes, note) }
	if again, err := Check(ctx, set, saved); err != nil || !reflect.DeepEqual(again, first) || !slices.Contains(notes, words.Resuming(saved.Checkpoint, first.Histories)) {
		t.Errorf("with other workers and memory: %+v (%v) after %q, want %+v", again, err, notes, first)
	}
}
