package search

import (
	"math"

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
	{400, model.Allowance{Merges: 3, Detours: 1}, model.Allowance{Merges: 6, Detours: 1}},
	{25_000, model.Allowance{Merges: 3}, model.Allowance{Merges: 6}},
	{math.Inf(1), model.Allowance{Merges: 2}, model.Allowance{Merges: 3}},
}

// BoundMerges gives a set that can only be run live its default bounds on merges.
func BoundMerges(p *model.Problem) {
	rungs := ladder
	for size, shapes := range (shape.Space{Replicas: p.Replicas, Network: p.Network}).Estimate(p.Ops) {
		for mostHistories(p, shapes, size) > rungs[0].mostHistories {
			rungs = rungs[1:]
		}
		allowance := rungs[0].messages
		if p.MergesStates() {
			allowance = rungs[0].states
		}
		p.Thrift, p.Merges = append(p.Thrift, allowance), allowance.Merges
	}
}

// mostHistories is how many histories some shapes have if no update is refused.
func mostHistories(p *model.Problem, shapes float64, size int) float64 {
	return shapes * math.Pow(float64(len(p.Labels())), float64(size))
}
