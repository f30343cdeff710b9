package fast

import (
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/impls"
)

// step is a step of some run, as the graph should hold it. from is the sender of a state, or -1.
type step struct {
	verb             store.Verb
	replica, from    int
	before, arriving model.Mask
}

func maskOf(view network.View) (mask model.Mask) {
	for bit := range view.Except(network.View{}) {
		mask |= 1 << bit
	}
	return mask
}

// stepsOf runs a shape in every way that package network allows.
func stepsOf(t *testing.T, rules network.Rules, replicas int, s *model.Shape) map[step]bool {
	type world struct {
		at [3]network.Inbox
		// sent holds each update's Batch and Needs.
		sent [3]struct {
			batch int
			needs network.View
		}
		held [3]uint64 // the views that each replica has had
	}
	steps, visited := map[step]bool{}, map[world]bool{}
	var visit func(w world, log network.Log[struct{}])
	visit = func(w world, log network.Log[struct{}]) {
		for r := range replicas {
			w.held[r] |= 1 << maskOf(w.at[r].Seen)
		}
		for _, u := range log {
			w.sent[u.Bit].batch, w.sent[u.Bit].needs = u.Batch, u.Needs
		}
		if visited[w] {
			return
		}
		visited[w] = true
		for r, at := range w.at[:replicas] {
			seen, next := maskOf(at.Seen), w
			toMake := s.Own[r] &^ seen
			take := func(taken step, after network.Inbox) {
				if toMake == 0 || s.Saw[toMake.First()].Covers(maskOf(after.Seen)) {
					steps[taken], next.at[r] = true, after
					visit(next, log)
				}
			}
			if i := toMake.First(); toMake != 0 && s.Saw[i] == seen {
				u, clock := log.Next(rules, r, replicas, at.Seen, i), make([]int, replicas)
				if s.Clock(i, clock); u.ID != s.ID(i) || u.Depth != int(s.Depth[i]) || !slices.Equal(u.Clock, clock) || s.Closed() && !u.Closed {
					t.Fatalf("update %d of %+v is %+v on the network", i, *s, u)
				}
				next.at[r].Seen = at.Seen.Union(network.Only(i))
				visit(next, append(slices.Clip(log), u))
			}
			if flushed := slices.Clone(log); rules.Flushes() && flushed.Flush(rules, r, at.Seen) != nil {
				steps[step{store.Flush, r, 0, seen, 0}] = true
				visit(w, flushed)
			}
			for joined := range log.Deliveries(rules, r, at) {
				carried := network.Carried(joined)
				take(step{store.Deliver, r, -1, seen, maskOf(carried)}, rules.Receive(at, carried))
			}
			for q := range replicas {
				for sent := range s.Whole() + 1 {
					if w.held[q]>>sent&1 == 0 || rules.CheckMerge(q == r || sent != maskOf(w.at[q].Seen)) != nil {
						continue
					}
					var arriving network.View
					for i := range sent.All() {
						arriving = arriving.Union(network.Only(i))
					}
					if !rules.OmitsParked || !log.PassesOnParked(rules, arriving, at.Seen) {
						take(step{store.Merge, r, q, seen, sent}, network.Inbox{Seen: at.Seen.Union(arriving), Delivered: at.Delivered})
					}
				}
			}
		}
	}
	visit(world{}, nil)
	return steps
}

func edgesOf(g *graph) map[step]bool {
	edges := map[step]bool{}
	for _, view := range g.views {
		for r := range g.rolesOf(g.holders[view]).All() {
			g.edgesInto(g.state(r, view), func(e store.Edge) {
				from := g.slots[e.B].role
				if g.slots[e.B].message {
					from = -1
				}
				if e.Verb.Delivers() {
					e.Verb = store.Deliver
				}
				edges[step{e.Verb, r, from, g.slots[e.A].view, g.slots[e.B].view}] = true
			})
		}
	}
	return edges
}

func TestGraphHasEveryStepOfTheNetwork(t *testing.T) {
	all := []network.Rules{{Network: network.Sync, Style: impls.State}, {Network: network.Async, Style: impls.State}}
	for _, name := range []network.Name{network.Causal, network.FIFO, network.Unordered} {
		all = append(all, network.Rules{Network: name, Style: impls.Op}, network.Rules{Network: name, Style: impls.Op, Duplicates: true},
			network.Rules{Network: name, Style: impls.Delta, CanJoin: true}, network.Rules{Network: name, Style: impls.Op, CanFlush: true},
			network.Rules{Network: name, Style: impls.Delta, OmitsParked: true})
	}
	for _, rules := range all {
		sizes := map[int]int{2: 3, 3: 3}
		if rules.Style == impls.Delta {
			sizes[3] = 2 // states and messages together make too many runs
		}
		for replicas, size := range sizes {
			var h model.History
			g, checked := newGraph(&model.Problem{Rules: rules, Replicas: replicas}, nil, &h, false), 0
			for s := range (shape.Space{Replicas: replicas, Network: rules.Network}).All(size) {
				h.Shape = *s
				g.reset()
				edges, steps := edgesOf(g), stepsOf(t, rules, replicas, s)
				for taken := range steps {
					if checked++; !edges[taken] {
						t.Fatalf("%+v: the graph of %+v lacks %+v", rules, *s, taken)
					}
				}
			}
			if checked == 0 {
				t.Errorf("%+v allows no step", rules)
			}
		}
	}
}
