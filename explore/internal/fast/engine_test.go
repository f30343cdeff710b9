package fast

import (
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestWarmCacheAllocatesNothing(t *testing.T) {
	for name, network := range map[string]model.Network{
		"corrected-state": model.Async, "user-style": model.Async, "corrected-op": model.Causal, "corrected-delta": model.Causal,
	} {
		set, _ := builtin.Lookup(name)
		formula, _ := spec.Lookup("remove-add-wins")
		var shapes []model.Shape
		for s := range (shape.Space{Replicas: 3, Network: network}).All(4) {
			shapes = append(shapes, *s)
		}
		var allocations float64
		var histories uint64
		watch := driver.NewCrew(1, time.Minute)[0]
		err := watch.Run(t.Context(), func() {
			d := watch.Driver(&model.Problem{Set: set})
			p := &model.Problem{Info: d.Info, Spec: formula, Replicas: 3, Elements: []string{"a"}, Network: network, CheckSpec: true}
			e := New(p, d, store.NewCache(1<<30), Config{})
			allocations = testing.AllocsPerRun(1, func() { // which runs it once before it counts
				histories = 0
				for i := range shapes {
					tally, _ := e.Walk(&shapes[i], 1, true)
					histories += tally.Histories
				}
			})
		})
		if want := uint64(9243 - 714); err != nil || histories != want || allocations != 0 {
			t.Errorf("%s: %v allocations for %d histories (%v), want 0 for %d", name, allocations, histories, err, want)
		}
	}
}
