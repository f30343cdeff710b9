package run

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
)

// loadCheckpoint returns the run's checkpoint, or nil if it keeps none.
func (r *run) loadCheckpoint() (*search.Checkpoint, error) {
	if r.Checkpoint == "" {
		return nil, nil
	}
	build, err := r.build()
	if err != nil {
		return nil, err
	}
	out := r.heading("")
	checkpoint := &search.Checkpoint{Path: r.Checkpoint, Every: r.CheckpointEvery, Search: map[string]string{
		"set": out.Set, "second set": out.Against, "build": build,
		"specification": out.Spec, "kinds of update": strings.Join(r.sides[0].Type.Alphabet().Kinds, ","), "--property": strings.Join(out.Properties, ","),
		"--replicas": strconv.Itoa(r.Replicas), "--ops": strconv.Itoa(r.Ops), "--elements": history.FormatSet(r.ElementNames),
		"--network": out.Bounds.Network, "--duplicates": strconv.FormatBool(out.Bounds.Duplicates),
		"--restarts": strconv.Itoa(r.Restarts), "--skew": strconv.Itoa(r.Skew), "--merges": strconv.Itoa(r.Merges),
		"--symmetry": strconv.FormatBool(r.usesSymmetry()), "--full-closure": strconv.FormatBool(r.FullClosure),
		"--complete": map[bool]string{true: "true"}[r.Complete], "--setup": out.Bounds.Setup, "updates": strings.Join(r.sides[0].Info.Updates, ", "),
		"--shard": fmt.Sprintf("%d/%d", r.Shard, max(r.Shards, 1)),
	}}
	if err := checkpoint.Load(); err != nil || checkpoint.Position == nil {
		return checkpoint, err
	}
	for side, traits := range checkpoint.Traits[:min(len(checkpoint.Traits), len(r.sides))] {
		if r.sides[side].Learn(traits); r.sides[side].Traits != traits {
			return checkpoint, fmt.Errorf("cannot resume from checkpoint %s: the set now draws random values, and did not then", r.Checkpoint)
		}
	}
	r.Notify(words.Resuming(r.Checkpoint, checkpoint.Position.Histories()))
	return checkpoint, nil
}

// build identifies the code of the checker and of the sets.
func (r *run) build() (string, error) {
	build, err := executableHash()
	if err != nil {
		return "", fmt.Errorf("cannot identify this build, which checkpoints and shards need: %w", err)
	}
	for _, p := range r.sides {
		if p.Info.Build != "" {
			build += "+" + p.Info.Build
		}
	}
	return build, nil
}

var executableHash = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	code, err := os.ReadFile(path)
	return fmt.Sprintf("%016x", xxh3.Hash(code)), err
})
