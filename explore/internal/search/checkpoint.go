package search

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/atomicfile"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// checkpointFormat must rise with any change to the fields below, or to the
// order in which shapes are generated.
const checkpointFormat = 1

// Checkpoint is a file from which a search can resume. One without a Path is kept in memory.
type Checkpoint struct {
	Path  string        `json:"-"`
	Every time.Duration `json:"-"`

	// Search names all that must be the same for the position to apply.
	Search map[string]string `json:"search"`
	Traits []model.Traits    `json:"traits"`
	// Position is nil until the search has begun.
	Position *Position `json:"position"`
}

type checkpointFile struct {
	Format   int             `json:"crdtcheck_checkpoint"`
	Checksum string          `json:"checksum"`
	Content  json.RawMessage `json:"content"`
}

func checksum(content []byte) string { return fmt.Sprintf("%016x", xxh3.Hash(content)) }

// Load reads the file if it exists. It refuses one that is damaged or belongs to another search.
func (c *Checkpoint) Load() error {
	stored, err := readCheckpoint(c.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = c.mismatch(stored)
	}
	if err != nil {
		return fmt.Errorf("cannot resume from checkpoint %s: %w. It was left as it is; remove it, or name another file, to start again", c.Path, err)
	}
	c.Traits, c.Position = stored.Traits, stored.Position
	return nil
}

func readCheckpoint(path string) (*Checkpoint, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = in.Close() }() // only read
	const mostBytes = 1 << 20
	data, err := io.ReadAll(io.LimitReader(in, mostBytes))
	if err != nil {
		return nil, err
	}
	var file checkpointFile
	var stored Checkpoint
	switch {
	case json.Unmarshal(data, &file) != nil:
		return nil, errors.New("the file is cut off, damaged or not a checkpoint")
	case file.Format == 0:
		return nil, errors.New("the file is not a checkpoint")
	case file.Format != checkpointFormat:
		return nil, fmt.Errorf("it has format %d, and this version reads format %d", file.Format, checkpointFormat)
	case file.Checksum != checksum(file.Content) || json.Unmarshal(file.Content, &stored) != nil || stored.Position == nil:
		return nil, errors.New("the file is damaged: its checksum does not match")
	}
	return &stored, nil
}

func (c *Checkpoint) mismatch(stored *Checkpoint) error {
	// The build comes last, since another set or adapter has another build too.
	keys := append(slices.DeleteFunc(slices.Sorted(maps.Keys(c.Search)), func(key string) bool { return key == "build" }), "build")
	for _, key := range slices.Concat([]string{"set"}, keys) {
		if stored.Search[key] != c.Search[key] {
			return fmt.Errorf("it belongs to another search: its %s is %q, and this one's is %q", key, stored.Search[key], c.Search[key])
		}
	}
	return nil
}

func (c *Checkpoint) save(position Position, sides []*model.Problem) error {
	saved := Checkpoint{Search: c.Search, Position: &position}
	for _, p := range sides {
		saved.Traits = append(saved.Traits, p.Traits)
	}
	if c.Path == "" {
		*c = saved
		return nil
	}
	content, err := json.Marshal(saved)
	if err != nil {
		return err
	}
	data, err := json.Marshal(checkpointFile{checkpointFormat, checksum(content), content})
	if err != nil {
		return err
	}
	if err := atomicfile.Write(c.Path, data); err != nil {
		return fmt.Errorf("cannot write checkpoint %s: %w", c.Path, err)
	}
	return nil
}
