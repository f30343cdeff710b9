package explore_test

import (
	"fmt"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
)

// BenchmarkCheck is for profiling; testdata/peers/compare gives the ratios against other checkers.
func BenchmarkCheck(b *testing.B) {
	for _, c := range []struct {
		set string
		o   explore.Options
	}{
		{"corrected-state", bounds(3, 5, 1)}, {"corrected-state", bounds(2, 8, 1)}, {"corrected-state", bounds(3, 7, 1)},
		{"corrected-op", bounds(3, 7, 1)}, {"corrected-delta", bounds(3, 6, 1)}, {"user-style", bounds(3, 5, 1)},
		{"rga", bounds(3, 5, 0)},
	} {
		b.Run(fmt.Sprintf("%s/%dx%d", c.set, c.o.Replicas, c.o.Ops), func(b *testing.B) {
			var histories uint64
			for b.Loop() {
				histories += check(b, named(c.set), c.o).Histories
			}
			b.ReportMetric(float64(b.Elapsed())/float64(histories), "ns/history")
		})
	}
}
