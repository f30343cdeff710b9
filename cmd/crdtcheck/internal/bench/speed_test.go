package bench

import (
	"fmt"
	"testing"
)

// BenchmarkPaperWorkload holds the corrected set to its goal against the OR-set.
func BenchmarkPaperWorkload(b *testing.B) {
	const goal = 1.25
	for b.Loop() {
		for _, s := range mustRun(b, Paper()).Scenarios {
			ratio := s.Results[2].TimeRatio
			b.ReportMetric(ratio, fmt.Sprintf("ratio-adds%d-merge%d", s.AddPercent, s.MergeEvery))
			if ratio > goal {
				b.Errorf("%s: the corrected set takes %.2f times the OR-set's time; the goal is %.2f", s.title(), ratio, goal)
			}
		}
	}
}
