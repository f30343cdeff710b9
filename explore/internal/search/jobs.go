package search

import (
	"iter"
	"math"
	"sync"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// job is one shape to check.
type job struct {
	shape model.Shape
	// number counts the jobs of a level in the order that they are handed out.
	number int
	// weight is how many shapes it stands for; 0 if another shard counts them.
	weight uint64
	// needed: some run has the shape, and it could give a smaller finding than those there are.
	needed bool
}

// jobs yields this shard's share of a level, always in the same order.
func (s *search) jobs(size, skip int) iter.Seq[job] {
	shared := s.sharedByShards(size)
	return func(yield func(job) bool) {
		ordinal, number := 0, 0
		for next := range s.space.All(size) {
			j := job{number: number, weight: 1}
			if s.Symmetry {
				if j.weight = s.space.Orbit(next); j.weight == 0 {
					continue
				}
			}
			if ordinal++; (ordinal-1)%s.Shards != s.Shard {
				if j.weight = 0; !shared {
					continue
				}
			}
			if number++; number > skip {
				if j.shape = *next; !yield(j) {
					return
				}
			}
		}
	}
}

// sharedByShards reports whether every shard checks all of a level. Where that
// is cheap it does, so that all learn at the same size that the shortcut fails.
func (s *search) sharedByShards(size int) bool {
	p := s.Sides[0]
	if s.Shards == 1 || size == p.Ops || size > s.tracker.shortcutUpTo() || !p.CanIntern() {
		return false
	}
	const cheap, shareOfShard = 300_000, 16
	histories := func(size int) float64 { return s.shapes()[size] * math.Pow(float64(len(p.Labels())), float64(size)) }
	return histories(size) <= max(cheap, histories(p.Ops)/float64(s.Shards)/shareOfShard)
}

// Neighbouring shapes make many of the same calls, so a worker takes a run of them: as many as it checks in a moment.
const moment, longestRun = 50 * time.Millisecond, 64

// queue hands out the jobs of a level.
type queue struct {
	mu      sync.Mutex
	next    func() (job, bool)
	workers int
	// ahead holds enough jobs to see the end coming, toward which runs get shorter, so that all workers finish together.
	ahead []job
}

// take returns a worker's next run, given its last and how long that took. It is empty at the end.
func (q *queue) take(last []job, took time.Duration) []job {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.ahead) < 2*q.workers*longestRun {
		j, ok := q.next()
		if !ok {
			break
		}
		q.ahead = append(q.ahead, j)
	}
	fit := min(int(moment*time.Duration(len(last))/max(took, time.Microsecond)), 4*len(last), len(q.ahead)/(2*q.workers))
	length := min(max(fit, 1), len(q.ahead))
	run := append(last[:0], q.ahead[:length]...)
	q.ahead = q.ahead[length:]
	return run
}
