// Package shape enumerates the shapes of histories: who made each update,
// having seen which others. Shapes depend on the network but not on the set.
package shape

import (
	"iter"
	"math/rand/v2"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
)

// Space is all the shapes that some replicas can make on a network.
type Space struct {
	Replicas int
	Network  network.Name
}

// All yields each shape of this size once, always in the same order. A yielded
// shape is good only until the next.
func (sp Space) All(size int) iter.Seq[*model.Shape] {
	return func(yield func(*model.Shape) bool) {
		var path [model.MaxOps + 1]model.Shape
		stopped := false
		var descend func(depth int)
		descend = func(depth int) {
			if depth == size {
				stopped = !yield(&path[depth])
				return
			}
			sp.extensions(&path[depth], func(owner int, saw model.Mask) {
				if !stopped {
					path[depth+1] = path[depth].With(owner, saw)
					descend(depth + 1)
				}
			})
		}
		descend(0)
	}
}

// extensions visits the updates that may be appended to s. The new update must
// be the tip of the highest replica that has one. Every shape has exactly one
// such update, hence one parent, and no visited set is needed.
func (sp Space) extensions(s *model.Shape, visit func(owner int, saw model.Mask)) {
	for owner := range sp.Replicas {
		var least model.Mask
		if last := s.Own[owner].Last(); last >= 0 {
			least = s.Saw[last] | 1<<last
		}
		for _, higher := range s.Own[owner+1:] {
			least |= higher & s.Tips
		}
		s.Views(sp.Network, least, func(saw model.Mask) { visit(owner, saw) })
	}
}

// Estimate predicts the number of shapes of each size up to largest, from the
// growth of a uniform sample of each size. Small counts are exact.
func (sp Space) Estimate(largest int) []float64 {
	const sampleSize = 2000
	random := rand.New(rand.NewPCG(1, 1))
	counts, sample := []float64{1}, []model.Shape{{}}
	for size := range largest {
		var next []model.Shape
		children := 0
		for i := range sample {
			sp.extensions(&sample[i], func(owner int, saw model.Mask) {
				if children++; children <= sampleSize {
					next = append(next, sample[i].With(owner, saw))
				} else if at := random.IntN(children); at < sampleSize {
					next[at] = sample[i].With(owner, saw)
				}
			})
		}
		counts = append(counts, counts[size]*float64(children)/float64(len(sample)))
		sample = next
	}
	return counts
}
