package fast

import (
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/shape"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestWarmCacheAllocatesNothing(t *testing.T) {
	for name, on := range map[string]network.Name{
		"corrected-state": network.Async, "user-style": network.Async, "corrected-op": network.Causal, "corrected-delta": network.Causal,
	} {
		set, _ := builtin.Lookup(name)
		formula, _ := spec.Lookup("remove-add-wins")
		var shapes []model.Shape
		for s := range (shape.Space{Replicas: 3, Network: on}).All(4) {
			shapes = append(shapes, *s)
		}
		var allocations float64
		var histories uint64
		supervisor := driver.NewPool(1, time.Minute)[0]
		err := supervisor.Run(t.Context(), func() {
			d := supervisor.Driver(&model.Problem{Set: set})
			p := &model.Problem{Info: d.Info, Type: datatype.Set(formula, []string{"a"}, nil), Replicas: 3, CheckSpec: true}
			p.Rules = network.Rules{Network: on, Style: d.Info.Style, CanJoin: d.Info.CanJoin}
			e := New(p, store.NewMachine(p, d, store.NewCache(1<<30)), Config{})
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
