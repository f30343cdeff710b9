package explore

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/english"
	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/history"
)

// loadCheckpoint returns the run's checkpoint, or nil if it keeps none.
func (s *session) loadCheckpoint() (*search.Checkpoint, error) {
	if s.Checkpoint == "" {
		return nil, nil
	}
	build, err := s.build()
	if err != nil {
		return nil, err
	}
	r, p := s.report, s.sides[0]
	checkpoint := &search.Checkpoint{Path: s.Checkpoint, Every: s.CheckpointEvery, Search: map[string]string{
		"set": r.Set, "second set": r.Against, "build": build,
		"specification": r.Spec, "kinds of update": strings.Join(p.Spec.Kinds, ","), "--property": strings.Join(r.Properties, ","),
		"--replicas": strconv.Itoa(s.Replicas), "--ops": strconv.Itoa(s.Ops), "--elements": history.FormatSet(s.ElementNames),
		"--network": r.Bounds.Network, "--duplicates": strconv.FormatBool(r.Bounds.Duplicates),
		"--restarts": strconv.Itoa(s.Restarts), "--skew": strconv.Itoa(s.Skew), "--merges": strconv.Itoa(s.Merges),
		"--symmetry": strconv.FormatBool(s.usesSymmetry()), "--full-closure": strconv.FormatBool(s.FullClosure),
		"--shard": fmt.Sprintf("%d/%d", s.Shard, max(s.Shards, 1)),
	}}
	if err := checkpoint.Load(); err != nil || checkpoint.Position == nil {
		return checkpoint, err
	}
	for side, traits := range checkpoint.Traits[:min(len(checkpoint.Traits), len(s.sides))] {
		if s.sides[side].Learn(traits); s.sides[side].Traits != traits {
			return checkpoint, fmt.Errorf("cannot resume from checkpoint %s: the set now draws random values, and did not then", s.Checkpoint)
		}
	}
	s.Notify(fmt.Sprintf("resuming from %s, with %s done", s.Checkpoint, english.Count(checkpoint.Position.Histories(), "history")))
	return checkpoint, nil
}

// build identifies the code of the checker and of the sets.
func (s *session) build() (string, error) {
	build, err := executableHash()
	if err != nil {
		return "", fmt.Errorf("cannot identify this build, which checkpoints and shards need: %w", err)
	}
	for _, p := range s.sides {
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
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // only read
	hash := xxh3.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%016x", hash.Sum64()), err
})
