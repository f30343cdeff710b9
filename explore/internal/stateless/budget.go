package stateless

import (
	"math"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
)

// rung is the budget for sizes with at most so many labelled shapes.
type rung struct {
	mostHistories    float64
	states, messages model.Budget
}

// Whole schedules are dear: a stale arrival multiplies them by about ten, and a third
// merge by five. So the few small histories get more than the many large ones.
var ladder = []rung{
	{400, model.Budget{Merges: 3, Stale: 1, Cost: 50}, model.Budget{Merges: 6, Stale: 1, Cost: 2}},
	{25_000, model.Budget{Merges: 3, Cost: 5}, model.Budget{Merges: 6, Cost: 1}},
	{math.Inf(1), model.Budget{Merges: 2, Cost: 1}, model.Budget{Merges: 3, Cost: 1}},
}

// flushPlaces is about how many times as many schedules an update has if it must be flushed.
const flushPlaces = 4

// BoundMerges gives a set that can only be run live its default bounds on
// merges. A run's budget does not depend on the problem's bounds, so larger
// bounds cover all that smaller ones do.
func BoundMerges(p *model.Problem) {
	p.Budgets = new(model.Budgets)
	a := p.Type.Alphabet()
	for replicas := 1; replicas <= p.Replicas; replicas++ {
		counts := shape.Space{Replicas: replicas, Network: p.Network}.Estimate(p.Ops)
		for keys := range a.Keys + 1 {
			labels := slices.DeleteFunc(p.Labels(), func(l model.Label) bool { return a.Updates[l.Update].KeySet()>>keys != 0 })
			ways := float64(len(labels))
			if p.Flushes() {
				ways *= flushPlaces
			}
			for size, shapes := range counts {
				at := ladder[slices.IndexFunc(ladder, func(r rung) bool { return shapes*math.Pow(ways, float64(size)) <= r.mostHistories })]
				if p.Budgets[replicas][keys][size] = at.messages; p.MergesStates() {
					p.Budgets[replicas][keys][size] = at.states
				}
			}
		}
	}
	p.Merges = p.Budgets[p.Replicas][a.Keys][p.Ops].Merges
}
