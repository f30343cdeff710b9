package sweep

import (
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

const skimOnly, fullOnly, skimAndFull = "async:0.0.0.0.0.0.0.0.0.2", "async:0.2", "async:0.2.0.0.0.0.0.0.0.2"

// countingMerges has several states at each view. Its third replica forgets all at its nth merge, which the probe's two cannot show.
func countingMerges(nth int) impls.Set {
	return enginetest.GrowOnly(enginetest.AfterMerge(func(b, _ *enginetest.Bag) {
		if b.Count = min(b.Count+1, 6); b.ID == 2 && b.Count == nth {
			clear(b.Items)
		}
	}))
}

func TestASkimFindsAFaultThatShowsAtOnce(t *testing.T) {
	wantFaults(t, swept(t, countingMerges(1), skimOnly, report.Fail), "r3 add a; r3 merge r3")
}

func TestASkimProvesNothing(t *testing.T) {
	if row := swept(t, countingMerges(5), skimOnly, report.Incomplete).Hazards[0]; row.Completed != nil || row.Partial != nil {
		t.Errorf("it counts as %+v", row)
	}
	// The full check must not take up where the skim has left off.
	want := swept(t, countingMerges(5), fullOnly, report.Fail).Counterexample
	wantFaults(t, swept(t, countingMerges(5), skimAndFull, report.Fail), strings.Join(want.Steps, "; "))
}

func TestOnlyATypeWithSeveralStatesAtAViewIsSkimmed(t *testing.T) {
	for skims, set := range map[bool]impls.Set{true: countingMerges(-1), false: enginetest.GrowOnly(nil)} {
		s := &sweep{ctx: t.Context(), overtime: t.Context()}
		enginetest.Must(run.WithSeries(t.Context(), set, s.base, func(series *run.Series) (*report.Report, error) {
			s.series = series
			if err := s.open(""); err != nil {
				return nil, err
			}
			return &report.Report{}, s.step(s.usual.climbs[0])
		}))
		if got := slices.ContainsFunc(s.usual.climbs, func(c *climb) bool { return c.skims && c.isOpen() }); got != skims {
			t.Errorf("a skim is open: %t, want %t", got, skims)
		}
	}
}
