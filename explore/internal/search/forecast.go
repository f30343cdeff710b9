package search

import (
	"cmp"
	"math"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
)

// ProgressEvery is the time between two reports of progress.
const ProgressEvery = 200 * time.Millisecond

// Progress is how far a search has come, and a prediction of how far it has to go.
type Progress struct {
	// Size is the number of updates in the histories being checked.
	Size int
	// Done counts the histories checked, and Total predicts those of all shards.
	Done, Total float64
	// Left predicts the seconds that this shard has to go.
	Left float64
	// Closing: the set holds several states per view, so the full closure is in use.
	Closing bool
}

// forecast multiplies the number of shapes, which does not depend on the set,
// by the histories per shape, which grows by a steady factor from size to size.
func (s *search) forecast() Progress {
	at := s.tracker.position()
	progress := Progress{Size: min(len(at.Levels), s.UpTo), Done: float64(at.Histories())}
	progress.Closing = progress.Size > at.ShortcutUpTo
	perShape, growth := 1.0, float64(len(s.Sides[0].Labels()))
	var levels []levelCost
	for size, shapes := range s.shapes()[:max(s.UpTo, 0)+1] {
		level, cost := fast.Tally{}, s.tracker.cost(size)
		if size < len(at.Levels) {
			level, cost.done = at.Levels[size], 1
		} else if size == len(at.Levels) {
			const nearlyAll = 0.999
			share := func(checked float64) float64 { return min(checked*float64(s.Shards)/shapes, nearlyAll) }
			level, cost.resumed, cost.done = at.Partial, share(cost.resumed), share(float64(at.Partial.Shapes))
		}
		if size > 0 {
			predicted := perShape * growth
			// The first shapes of a level are the least typical, so only whole levels count.
			if cost.done == 1 && level.Histories > 0 {
				predicted = float64(level.Histories) / float64(level.Shapes)
			}
			perShape, growth = predicted, predicted/perShape
		}
		progress.Total += shapes * perShape
		// A larger history also has more views, and so more steps between them.
		const stepsGrowth = 1.25
		cost.work = shapes * perShape * math.Pow(stepsGrowth, float64(size))
		if p := s.Sides[0]; p.Budgets != nil {
			cost.work *= p.Budgets[p.Replicas][p.Type.Alphabet().Keys][size].Cost
		}
		if !s.sharedByShards(size) {
			cost.work /= float64(s.Shards)
		}
		levels = append(levels, cost)
	}
	progress.Left = timeLeft(levels)
	return progress
}

// levelCost is what is known of the time that one level takes.
type levelCost struct {
	// work is relative to that of the other levels.
	work float64
	// The seconds have taken it from the share resumed to the share done.
	seconds, resumed, done float64
}

// timeLeft predicts the seconds to the end of the last level.
//
// Distinct calls grow more slowly than the work, and count for less as it grows. So the time grows by a factor that
// moves toward the work's from level to level. They also come early in a level, so its time rises as a root of its share.
func timeLeft(levels []levelCost) (left float64) {
	const towardWork, root, telling = 1.0 / 3, 0.75, 0.25
	// before and last are the times of the two previous levels, or 0 if an earlier process checked them.
	var before, last float64
	for size, level := range levels {
		seconds := 0.0
		if last > 0 {
			work := level.work / levels[size-1].work
			growth := math.Pow(work, root)
			if before > 0 {
				growth = math.Pow(min(max(last/before, math.Sqrt(work)), work), 1-towardWork) * math.Pow(work, towardWork)
			}
			seconds = last * growth
		}
		if level.done == 1 && level.resumed > 0 {
			seconds = 0
		} else if level.done > level.resumed && level.seconds > 0 {
			// The level's own pace counts for more as more of it is done.
			own := level.seconds / (math.Pow(level.done, root) - math.Pow(level.resumed, root))
			trust := min((level.done-level.resumed)/telling, 1)
			seconds = math.Pow(own, trust) * math.Pow(cmp.Or(seconds, own), 1-trust)
		}
		// A shape can take far longer than all before it.
		left += max(seconds, level.seconds) * (1 - math.Pow(level.done, root))
		before, last = last, seconds
	}
	return left
}
