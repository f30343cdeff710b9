package sweep

import (
	"slices"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
)

// climb is how far one series of rungs has been taken. A height counts updates, or steps of random runs.
type climb struct {
	rungs
	hazard *hazard
	// height is that of the last step that came to an end, whatever its verdict. held is that of
	// the last that passed, and whole that of the last that did so on every schedule.
	height, held, whole int
	// passed is the step at held.
	passed run.Step
	// ended: no further step can tell more. setback then says why, if its last did not pass.
	ended   bool
	setback *setback
	wasCut  bool
	// waiting: it skims, and nothing has shown yet that this would save time.
	waiting bool

	// spent is the time of all its steps. took is that of the last that passed, and expected that of the next.
	spent, took, expected time.Duration
}

func (c *climb) isRandom() bool { return c.runs > 0 }

// proves reports whether a pass of one of its steps holds for all that is within the step's bounds.
func (c *climb) proves() bool { return !c.isRandom() && !c.skims }

// next is the height of the next step.
func (c *climb) next() int {
	if c.isRandom() {
		return c.height + 1
	}
	return max(c.height+1, firstOps)
}

func (c *climb) isOpen() bool { return !c.ended && !c.waiting && (c.top == 0 || c.next() <= c.top) }

func (c *climb) isBelowFloor() bool { return c.held < c.floor }

// options are those of the step at some height.
func (c *climb) options(height int) run.Options {
	o := c.hazard.options
	if o.Replicas, o.Elements, o.Ops = c.replicas, c.elements, height; c.isRandom() {
		o.Ops, o.Runs, o.Seed = c.ops, c.runs, uint64(height)
	}
	return o
}

// pass records a step that held, and predicts the next.
func (c *climb) pass(step run.Step, took time.Duration) {
	c.height, c.held = c.next(), c.next()
	if step.Exhaustive != nil && *step.Exhaustive {
		c.whole = c.held
	}
	predicted := c.expected
	if c.expected = c.spent / time.Duration(c.held); !c.isRandom() {
		// Time grows more slowly than the histories do while a fixed cost, or a cache, accounts for some of it.
		const least, unknown = 3, 6
		if c.wasCovered() {
			took = max(took, predicted/least)
		}
		growth := float64(unknown)
		if c.passed.Report != nil {
			growth = min(float64(step.Histories)/float64(c.passed.Histories), 2*float64(took)/float64(max(c.took, 1)))
		}
		c.expected = time.Duration(float64(took) * max(growth, least))
	}
	c.passed, c.took = step, took
}

// wasCovered reports whether a check with more replicas had already done the last step's work, so that its time tells nothing.
func (c *climb) wasCovered() bool {
	return slices.ContainsFunc(c.hazard.climbs, func(other *climb) bool {
		return other.proves() && other.replicas > c.replicas && other.elements == c.elements && other.held >= c.held
	})
}

// fail records a step that did not pass.
func (c *climb) fail(why *setback) {
	c.height, c.setback, c.ended = c.next(), why, true
}

// mayHang reports whether a step may have left the set in a call that never returns.
func (c *climb) mayHang() bool {
	return c.wasCut || c.setback != nil && (c.setback.Counterexample == nil || c.setback.breaks(model.Hang))
}
