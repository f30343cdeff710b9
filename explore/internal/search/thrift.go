package search

import (
	"math"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
)

// rung is the allowance for sizes with at most so many labelled shapes.
type rung struct {
	mostHistories    float64
	states, messages model.Allowance
}

// Whole schedules are dear: a detour multiplies them by about ten, and a third
// merge by five. So the few small histories get more than the many large ones.
var ladder = []rung{
	{400, model.Allowance{Merges: 3, Detours: 1, Cost: 50}, model.Allowance{Merges: 6, Detours: 1, Cost: 2}},
	{25_000, model.Allowance{Merges: 3, Cost: 5}, model.Allowance{Merges: 6, Cost: 1}},
	{math.Inf(1), model.Allowance{Merges: 2, Cost: 1}, model.Allowance{Merges: 3, Cost: 1}},
}

// BoundMerges gives a set that can only be run live its default bounds on
// merges. A run's allowance does not depend on the problem's bounds, so larger
// bounds cover all that smaller ones do.
func BoundMerges(p *model.Problem) {
	p.Thrift = new(model.Thrift)
	fewer := *p
	for replicas := 1; replicas <= p.Replicas; replicas++ {
		counts := shape.Space{Replicas: replicas, Network: p.Network}.Estimate(p.Ops)
		for elements := range len(p.Elements) + 1 {
			fewer.Elements = p.Elements[:elements]
			for size, shapes := range counts {
				at := ladder[slices.IndexFunc(ladder, func(r rung) bool { return mostHistories(&fewer, shapes, size) <= r.mostHistories })]
				if p.Thrift[replicas][elements][size] = at.messages; p.MergesStates() {
					p.Thrift[replicas][elements][size] = at.states
				}
			}
		}
	}
	p.Merges = p.Thrift[p.Replicas][len(p.Elements)][p.Ops].Merges
}

// mostHistories is how many histories some shapes have if no update is refused.
func mostHistories(p *model.Problem, shapes float64, size int) float64 {
	return shapes * math.Pow(float64(len(p.Labels())), float64(size))
}
