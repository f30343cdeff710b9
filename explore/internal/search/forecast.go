package search

import (
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
)

// ProgressEvery is the time between two reports of progress.
const ProgressEvery = 200 * time.Millisecond

// Progress is how far a search has come, and a prediction of how far it has to go.
type Progress struct {
	// Size is the number of updates in the histories being checked.
	Size int
	// Share is the part of this shard's search that is done, from 0 to 1.
	Share float64
	// Done counts the histories checked, and Total predicts those of all shards.
	Done, Total float64
	Elapsed     time.Duration
	// Closing: the set holds several states per view, so the full closure is in use.
	Closing bool
}

// forecast multiplies the number of shapes, which does not depend on the set,
// by the histories per shape, which grows by a steady factor from size to size.
func (s *search) forecast() Progress {
	at := s.tracker.position()
	progress := Progress{Size: min(len(at.Levels), s.UpTo), Done: float64(at.Histories()), Elapsed: time.Since(s.began)}
	progress.Closing = progress.Size > at.ShortcutUpTo
	perShape, growth := 1.0, float64(len(s.Sides[0].Labels()))
	var behind, ahead float64
	for size, shapes := range s.shapes()[:max(s.UpTo, 0)+1] {
		level, done := fast.Tally{}, 0.0
		if size < len(at.Levels) {
			level, done = at.Levels[size], 1
		} else if size == len(at.Levels) {
			const nearlyAll = 0.999
			level, done = at.Partial, min(float64(at.Partial.Shapes)*float64(s.Shards)/shapes, nearlyAll)
		}
		if size > 0 {
			predicted := perShape * growth
			// The first shapes of a level are the least typical, so only whole levels count.
			if done == 1 && level.Histories > 0 {
				predicted = float64(level.Histories) / float64(level.Shapes)
			}
			perShape, growth = predicted, predicted/perShape
		}
		progress.Total += shapes * perShape
		work := shapes * perShape
		if p := s.Sides[0]; p.Budgets != nil {
			work *= p.Budgets[p.Replicas][p.Type.Alphabet().Keys][size].Cost
		}
		behind, ahead = behind+work*done, ahead+work*(1-done)
	}
	progress.Share = behind / (behind + ahead)
	return progress
}
