package sweep

import (
	"cmp"
	"slices"
	"time"
)

// choose returns the climb to take a step of, or nil. Of those in the first group that has
// any, it is the one that will then have had the least time for its share.
func choose(climbs []*climb, left, length time.Duration) *climb {
	for _, group := range []func(*climb) bool{
		// The smallest check shows if states grow without end, which a random run must know.
		func(c *climb) bool { return c == climbs[0] && c.isNeeded() && c.height == 0 && !c.wasCut },
		func(c *climb) bool { return c.early && c.held < c.aim && c.spent < length/16 },
		(*climb).isNeeded,
		func(c *climb) bool { return c.fits(left) },
	} {
		if some := slices.DeleteFunc(slices.Clone(climbs), func(c *climb) bool { return !c.isOpen() || !group(c) }); len(some) > 0 {
			return slices.MinFunc(some, func(a, b *climb) int { return cmp.Compare(a.burden(), b.burden()) })
		}
	}
	return nil
}

func (c *climb) isNeeded() bool { return c.isOpen() && c.isBelowFloor() && c.hazard.role != candidate }

func (c *climb) burden() float64 {
	const moreBelowAim = 4
	if c.held < c.aim {
		return float64(c.spent+c.expected) / c.share / moreBelowAim
	}
	return float64(c.spent+c.expected) / c.share
}

// fits reports whether the next step is worth beginning. One that is cut short may still have found a fault.
func (c *climb) fits(left time.Duration) bool {
	return c.held < c.aim && c.expected/3 <= left || c.expected <= left
}

// allowance is how long the next step may take. It is generous, since to cut a step short also ends an adapter's process.
func (c *climb) allowance(left, length time.Duration) time.Duration {
	if c.hazard.role == beyond {
		return max(left/2, 3*c.expected) // if it hangs, the others still get a turn
	}
	return max(left/2, 3*c.expected, length/5)
}

// pace predicts the first step of a climb from those of the checks so far.
type pace struct {
	took time.Duration
	work float64
}

func (p *pace) learn(from *climb, took time.Duration, climbs []*climb) {
	// The earlier ones fade, since a runtime is slowest at its start.
	p.took, p.work = p.took/2+took, p.work/2+from.firstWork()
	for _, c := range climbs {
		if c.spent == 0 {
			c.expected = time.Duration(float64(p.took) * c.firstWork() / p.work)
		}
	}
}

// firstWork is a rough count of the calls of the first step, in no particular unit.
func (r rungs) firstWork() float64 {
	if r.runs > 0 {
		return float64(r.ops*r.runs) / 40
	}
	return float64(r.replicas * r.replicas * max(r.elements, 1))
}
