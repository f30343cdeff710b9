package explore_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/report"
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

// BenchmarkCrossExamination times a search with and without it, in turns, and reports the median ratio.
func BenchmarkCrossExamination(b *testing.B) {
	for set, o := range map[string]explore.Options{"user-style": bounds(3, 5, 1), "corrected-state": bounds(3, 7, 1)} {
		b.Run(set, func(b *testing.B) {
			seconds := func(ctx context.Context) float64 {
				runtime.GC()
				began := time.Now()
				wantVerdict(b, must(explore.Check(ctx, named(set), o)), report.Pass)
				return time.Since(began).Seconds()
			}
			var ratios []float64
			for b.Loop() {
				ratios = append(ratios, seconds(b.Context())/seconds(context.WithValue(b.Context(), run.Unexamined{}, true)))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "with/without")
		})
	}
}
