package shape

import (
	"fmt"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
)

// describe is equal for two shapes iff each replica made its updates with the same views.
func describe(s *model.Shape) string {
	views := map[string]map[string]bool{}
	for i := range s.Size {
		views[s.ID(i).String()] = map[string]bool{}
		for j := range s.Saw[i].All() {
			views[s.ID(i).String()][s.ID(j).String()] = true
		}
	}
	return fmt.Sprint(views)
}

// byInterleaving finds the shapes the slow way: any replica goes next, and a visited set drops the repeats.
func byInterleaving(sp Space, size int) map[string]model.Shape {
	shapes := map[string]model.Shape{describe(&model.Shape{}): {}}
	for range size {
		larger := map[string]model.Shape{}
		for _, s := range shapes {
			for owner := range sp.Replicas {
				for saw := range s.Whole() + 1 {
					possible := saw.Covers(s.Own[owner])
					for i := range saw.All() {
						possible = possible && saw.Covers(s.Needs(i, sp.Network)) && (int(s.Owner[i]) != owner || saw.Covers(s.Saw[i]))
					}
					if next := s.With(owner, saw); possible {
						larger[describe(&next)] = next
					}
				}
			}
		}
		shapes = larger
	}
	return shapes
}

func TestEachShapeComesOnceAndOrbitsAddUp(t *testing.T) {
	for _, network := range []network.Name{network.Causal, network.FIFO, network.Unordered} {
		for _, c := range [][2]int{{1, 4}, {2, 5}, {3, 4}, {4, 4}, {5, 3}} {
			sp, size := Space{c[0], network}, c[1]
			unseen := byInterleaving(sp, size)
			total, inOrbits := uint64(len(unseen)), uint64(0)
			for s := range sp.All(size) {
				if _, ok := unseen[describe(s)]; !ok {
					t.Fatalf("%v: %s is impossible, or came twice", sp, describe(s))
				}
				delete(unseen, describe(s))
				inOrbits += sp.Orbit(s)
			}
			if len(unseen) > 0 || inOrbits != total {
				t.Errorf("%v at %d: of %d shapes, %d were missed and the orbits hold %d", sp, size, total, len(unseen), inOrbits)
			}
		}
	}
}

func TestEstimateIsClose(t *testing.T) {
	sp, counted := Space{3, network.Causal}, 0.0
	for range sp.All(8) {
		counted++
	}
	if estimated := sp.Estimate(8)[8]; estimated < 0.9*counted || estimated > 1.1*counted {
		t.Errorf("estimated %.0f shapes of %.0f", estimated, counted)
	}
}
