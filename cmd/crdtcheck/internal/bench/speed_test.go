package bench

import (
	"fmt"
	"testing"
)

// BenchmarkPaperWorkload holds the libraries to the paper's claims against the
// OR-set: both to its time, and the repaired set to its metadata too.
func BenchmarkPaperWorkload(b *testing.B) {
	const timeGoal, sizeGoal = 1.25, 1.7
	for b.Loop() {
		for _, s := range mustRun(b, Paper()).Scenarios {
			hold := func(set, measure string, ratio, goal float64) {
				b.ReportMetric(ratio, fmt.Sprintf("%s-%s-adds%d-merge%d", set, measure, s.AddPercent, s.MergeEvery))
				if ratio > goal {
					b.Errorf("%s: the %s set takes %.2f times the OR-set's %s; the goal is %.2f", s.title(), set, ratio, measure, goal)
				}
			}
			corrected, repaired := s.Results[2], s.Results[3]
			hold(corrected.Set, "time", corrected.TimeRatio, timeGoal)
			hold(repaired.Set, "time", repaired.TimeRatio, timeGoal)
			hold(repaired.Set, "metadata", max(repaired.Size.Ratio, repaired.Merged.Ratio), sizeGoal)
		}
	}
}
