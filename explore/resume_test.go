package explore_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

func TestInterruptedRunsResumeToTheExactCount(t *testing.T) {
	o := bounds(3, 4, 2)
	want := check(t, bagSet(), o)
	o.Checkpoint = filepath.Join(t.TempDir(), "checkpoint")
	resumed := 0
	o.Notify = func(string) { resumed++ }
	// Each run gets a little further before it is interrupted.
	for allowed := int64(2000); ; allowed += allowed / 2 {
		ctx, interrupt := context.WithCancel(context.Background())
		var merges atomic.Int64
		set := spoiltMerge(func(_, _ *bag) bool { return merges.Add(1) == allowed }, func(*bag) error { interrupt(); <-t.Context().Done(); return nil })
		r := must(explore.Check(ctx, set, o))
		if interrupt(); r.Verdict != report.Incomplete {
			wantSame(t, "resumed", want, r, true)
			break
		}
	}
	if resumed < 3 {
		t.Errorf("resumed only %d times", resumed)
	}
}

// resumedOnce interrupts a search when the set is first asked for an update, and returns the report of resuming it.
func resumedOnce(t *testing.T, set impls.Type[*bag], at history.ID) *report.Report {
	o := unsampled(explore.Options{Ops: 4, Elements: 1, Workers: 1, Checkpoint: filepath.Join(t.TempDir(), "checkpoint")})
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	interrupting, stopped := set, make(chan struct{})
	defer close(stopped)
	interrupting.Update = func(s *bag, u impls.Update) (any, error) {
		if u.ID == at {
			interrupt()
			<-stopped // so that the search cannot finish its level first
		}
		return set.Update(s, u)
	}
	if first := must(explore.Check(ctx, interrupting, o)); ctx.Err() == nil || first.Verdict == report.Pass {
		t.Fatalf("the first run was not interrupted: %s", brief(first))
	}
	return check(t, set, o)
}

func TestCheckpointNeverSkipsAFailure(t *testing.T) {
	// The only failing history is the first of its size, and the interrupt comes in the last.
	set := bagSet()
	set.Read = func(s *bag) []string {
		if s.added["r1.4"] != "" {
			return nil
		}
		return bagSet().Read(s)
	}
	wantFailure(t, resumedOnce(t, set, history.ID{Replica: 2, Seq: 4}), "spec", "r1 add a; r1 add a; r1 add a; r1 add a")
}

func TestCheckpointRemembersThatTheShortcutFailed(t *testing.T) {
	// A second state appears at one update, and does harm only at four.
	set := spoiltMerge(func(s, from *bag) bool { return len(s.added) == 1 && maps.Equal(s.added, from.added) }, func(s *bag) error { s.extra = 1; return nil })
	set.Read = func(s *bag) []string {
		if s.extra == 1 && s.added["r1.4"] != "" {
			return nil
		}
		return bagSet().Read(s)
	}
	wantFailure(t, resumedOnce(t, set, history.ID{Replica: 2, Seq: 3}), "spec", "r1 add a; r1 merge r1; r1 add a; r1 add a; r1 add a")
}

func TestUnusableCheckpointIsRefusedAndLeftAlone(t *testing.T) {
	o := bounds(2, 3, 1)
	o.Checkpoint = filepath.Join(t.TempDir(), "checkpoint")
	check(t, named("or-set"), o)
	good := must(os.ReadFile(o.Checkpoint))
	rebuilt := limited{named("or-set"), func(info *impls.Info) { info.Build = "other" }}
	for _, c := range []struct {
		content []byte
		set     impls.Set
		o       explore.Options
		want    string
	}{
		{good[:len(good)/2], named("or-set"), o, "cut off"},
		{nil, named("or-set"), o, "cut off"},
		{[]byte(`{"format": 1}`), named("or-set"), o, "not a checkpoint"},
		{bytes.Replace(good, []byte(`"histories":1,`), []byte(`"histories":7,`), 1), named("or-set"), o, "checksum"},
		{bytes.Replace(good, []byte(`checkpoint":1`), []byte(`checkpoint":2`), 1), named("or-set"), o, "format 2"},
		{good, named("or-set-optimized"), o, `its set is "or-set"`},
		{good, rebuilt, o, "its build is"},
		{good, named("or-set"), with(o, func(o *explore.Options) { o.Ops = 4 }), `its --ops is "3"`},
		{good, named("or-set"), with(o, func(o *explore.Options) { o.NoSymmetry = true }), "--symmetry"},
		{good, named("or-set"), with(o, func(o *explore.Options) { o.Shards = 2 }), "--shard"},
	} {
		if err := os.WriteFile(o.Checkpoint, c.content, 0o644); err != nil {
			t.Fatal(err)
		}
		_, err := explore.Check(context.Background(), c.set, c.o)
		wantError(t, err, c.want)
		if !bytes.Equal(must(os.ReadFile(o.Checkpoint)), c.content) {
			t.Errorf("%s: the file was changed", c.want)
		}
	}
}

// shardsOf returns each shard's report as it is read back from JSON.
func shardsOf(t *testing.T, set impls.Set, o explore.Options, count int) map[string]*report.Report {
	parts := map[string]*report.Report{}
	for o.Shards = count; o.Shard < count; o.Shard++ {
		var encoded bytes.Buffer
		part := new(report.Report)
		if err := check(t, set, o).WriteJSON(&encoded); err != nil || json.Unmarshal(encoded.Bytes(), part) != nil {
			t.Fatalf("the report of shard %d does not survive JSON", o.Shard)
		}
		parts[strconv.Itoa(o.Shard)] = part
	}
	return parts
}

func TestCombine(t *testing.T) {
	fresh := func() map[string]*report.Report { return shardsOf(t, named("or-set"), bounds(3, 4, 1), 3) }
	wantSame(t, "all", check(t, named("or-set"), bounds(3, 4, 1)), must(explore.Combine(fresh())), true)

	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	early := bagSet()
	early.Read = func(s *bag) []string { interrupt(); return bagSet().Read(s) }
	stopped := must(explore.Check(ctx, early, explore.Options{Shards: 1}))
	wantVerdict(t, must(explore.Combine(map[string]*report.Report{"0": stopped})), report.Incomplete)

	for want, spoil := range map[string]func(map[string]*report.Report){
		"1 of the 3 shards missing, starting with shard 1": func(parts map[string]*report.Report) { delete(parts, "1") },
		"shard 2 is incomplete":                            func(parts map[string]*report.Report) { parts["2"].Verdict = report.Incomplete },
	} {
		parts := fresh()
		spoil(parts)
		r := must(explore.Combine(parts))
		wantVerdict(t, r, report.Incomplete)
		wantText(t, r.Summary, want)
	}
	for want, spoil := range map[string]func(map[string]*report.Report){
		"both shard 0 of 3":         func(parts map[string]*report.Report) { parts["copy"] = parts["0"] },
		"the build is":              func(parts map[string]*report.Report) { parts["1"].Shard.Build = "other" },
		"the set is":                func(parts map[string]*report.Report) { parts["1"].Set = "other" },
		"use of symmetry":           func(parts map[string]*report.Report) { parts["1"].Symmetry = false },
		"set of bounds":             func(parts map[string]*report.Report) { parts["1"].Bounds.Network = "sync" },
		"not the report of a shard": func(parts map[string]*report.Report) { parts["1"].Shard = nil },
		"is damaged":                func(parts map[string]*report.Report) { parts["1"].Histories++ },
	} {
		parts := fresh()
		spoil(parts)
		_, err := explore.Combine(parts)
		wantError(t, err, want)
	}
}

// A second state at a view, too deep for every shard to meet, undermines the other shards' shortcut.
func TestCombineRefusesShardsThatReliedOnAShortcutThatFailed(t *testing.T) {
	parts := shardsOf(t, named("paper-optimized"), explore.Options{Replicas: 2, Ops: 6, Elements: 1, Network: "sync", Properties: []string{"convergence"}}, 2)
	for name, part := range parts {
		if part.Shard.ShortcutUpTo != 4 {
			t.Fatalf("shard %s relied on the shortcut up to %d updates, but Algorithm 3 has two states at a view at 4", name, part.Shard.ShortcutUpTo)
		}
	}
	parts["1"].Shard.ShortcutUpTo = 6
	r := must(explore.Combine(parts))
	wantVerdict(t, r, report.Incomplete)
	if wantText(t, r.Summary, "--full-closure"); r.CompletedOps != 4 {
		t.Errorf("completed %d updates, want 4", r.CompletedOps)
	}
}

func TestCombineRefusesShardsThatTrustedWhatAnotherFoundWanting(t *testing.T) {
	// The clone and the dump leave out a count, which shows only in r2's third update: in one shape, and so in one shard.
	set := bagSet()
	update := set.Update
	set.Clone = func(s *bag) *bag { return &bag{added: maps.Clone(s.added)} }
	set.Dump = func(buf []byte, s *bag) []byte { return fmt.Append(buf, s.added) }
	set.Update = func(s *bag, u impls.Update) (any, error) {
		if s.extra++; s.extra == 3 && u.ID.Replica == 1 {
			s.added["third"] = u.Element
		}
		return update(s, u)
	}
	r := inShards(t, set, bounds(2, 3, 1), 2)
	wantVerdict(t, r, report.Incomplete)
	wantText(t, r.Summary, "could not rely on the clone of bag")

	// A shard that gives up the dump gets a bound on merges, and is still part of the same search.
	o := with(bounds(2, 3, 1), func(o *explore.Options) { o.Workers = 1 })
	wantVerdict(t, inShards(t, sly{Marked: "read", Shown: "merge", Kept: "outside the dump", Salt: 0xd26f7c83, Rarity: 0x11}.set(), o, 3), report.Fail)
}
