package sweep

import (
	"math"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// simulate climbs on a fake clock, on which each further update takes eight times as long.
func simulate(unit, length time.Duration) (l *ladder, left time.Duration) {
	l = enginetest.Must(newLadder(run.Subject{Info: impls.Info{Style: impls.Delta, CanRestart: true}, HasKeys: true}, run.Options{}))
	climbs := l.climbs(claimed, awkward)
	var p pace
	for left = length; left > 0; {
		c := choose(climbs, left, length)
		if c == nil {
			break
		}
		work := c.firstWork()
		if !c.isRandom() {
			work *= math.Pow(8, float64(c.next()-firstOps))
		}
		took := time.Duration(work * float64(unit))
		if c.spent, left = c.spent+took, left-took; c.height == 0 && !c.isRandom() {
			p.learn(c, took, climbs)
		}
		c.pass(run.Step{Report: &report.Report{Histories: uint64(work)}}, took)
	}
	return l, left
}

func TestTheTimeIsUsedAndShared(t *testing.T) {
	const length = 20 * time.Second
	for _, unit := range []time.Duration{10 * time.Microsecond, time.Millisecond, 30 * time.Millisecond} {
		l, left := simulate(unit, length)
		if left.Abs() > length/10 {
			t.Errorf("at %v a call, %v is left", unit, left)
		}
		for _, c := range l.climbs(claimed, awkward) {
			if !c.waiting && c.held < max(c.floor, min(c.aim, 1)) || c.spent > length/3 {
				t.Errorf("at %v a call, %s %+v got to %d in %v", unit, c.hazard.key, c.rungs, c.held, c.spent)
			}
		}
	}
}

func TestWhatAPassNeedsComesFirst(t *testing.T) {
	l, _ := simulate(time.Second, 50*time.Second)
	for _, c := range l.climbs(claimed, awkward) {
		if c.held > c.floor && !c.early {
			t.Errorf("%s %+v got to %d while the time was too short for the floors", c.hazard.key, c.rungs, c.held)
		}
	}
}

func TestAKnownFaultSparesOnlyWhatWouldFindItAgain(t *testing.T) {
	l, _ := simulate(time.Second, 0)
	l.spare(fault{Counterexample: &report.Counterexample{Property: "spec", Updates: 3}, hazard: l.usual})
	for _, c := range l.climbs(claimed) {
		isAbove, isSame := c.hazard.key == "restarts", c.hazard == l.usual
		c.waiting = false
		if c.isOpen() == (c.isRandom() && (isAbove || isSame)) || !c.isRandom() && (c.top == 3) != isSame {
			t.Errorf("%s %+v is open: %v", c.hazard.key, c.rungs, c.isOpen())
		}
	}
}
