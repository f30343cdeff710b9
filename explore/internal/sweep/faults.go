package sweep

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

// fault is a counterexample, and the plainest hazard under which it fails.
type fault struct {
	*report.Counterexample
	hazard   *hazard
	declined bool
}

// setback is a step that did not pass: it has a fault, or else a text that says why it has no verdict.
type setback struct {
	fault
	text string
	// rejected: the type would not take an awkward name.
	rejected bool
}

func (f fault) breaks(properties ...model.Property) bool {
	return slices.Contains(properties, model.Property(f.Property))
}

// counts reports whether the type is to blame.
func (f fault) counts() bool {
	return f.hazard.role == claimed || f.hazard.role == awkward && (!f.declined || f.breaks(model.Hang))
}

// isSame takes two faults for one if they need the same hazard and show in the same way.
func (f fault) isSame(g fault) bool {
	wrongReads := []model.Property{model.Spec, model.Convergence, model.Gaps}
	return f.hazard == g.hazard && (f.Property == g.Property || f.breaks(wrongReads...) && g.breaks(wrongReads...))
}

func (f fault) compare(g fault) int {
	return cmp.Or(f.Updates-g.Updates, f.Replicas-g.Replicas, f.Elements-g.Elements, len(f.Steps)-len(g.Steps), slices.Compare(f.Steps, g.Steps))
}

// blame finds the plainest form of a fault, and keeps it if it counts. A reach that is repeated is spared nothing.
func (s *sweep) blame(f fault) *setback {
	f = s.plainest(f)
	b := &setback{fault: f, rejected: f.hazard.role == awkward && !f.counts()}
	if h := f.hazard; h.failure == nil || b.isWorse(h.failure) {
		h.failure = b
	}
	if f.counts() {
		s.keep(f)
	}
	if s.length > 0 {
		s.spare(f)
	}
	return b
}

// plainest takes one hazard after another out of a fault, for as long as it still fails.
func (s *sweep) plainest(f fault) fault {
	for f.hazard.parent != nil && !f.breaks(model.Hang) { // each replay would hang as long
		step, err := s.series.Replay(s.overtime, f.hazard.without(f.Counterexample), s.base)
		if err != nil || step.Counterexample == nil {
			break
		}
		f = fault{step.Counterexample, f.hazard.parent, step.Declined}
	}
	return f
}

// keep lists a fault, unless the same is known at a size no larger.
func (s *sweep) keep(f fault) {
	if i := slices.IndexFunc(s.faults, f.isSame); i < 0 {
		s.faults = append(s.faults, f)
	} else if f.compare(s.faults[i]) < 0 {
		s.faults[i] = f
	}
	slices.SortStableFunc(s.faults, fault.compare)
}

// spare ends the climbs that would only find a fault again, and lowers those that can only find it at a smaller size.
func (l *ladder) spare(f fault) {
	for _, c := range l.climbs(claimed, awkward, candidate, beyond) {
		switch {
		case !f.counts():
			c.ended = c.ended || c.hazard == f.hazard // one example is enough
		case f.breaks(model.Isolation):
			c.ended = true // shared memory upsets every search
		case !c.hazard.includes(f.hazard):
		case c.isRandom() || c.hazard.role == candidate || c.hazard.role == beyond:
			c.ended = true
		case f.breaks(model.Hang):
			c.lower(f.Updates - 1)
		case c.hazard == f.hazard:
			c.lower(f.Updates)
			c.aim = c.top
		}
	}
}

func (c *climb) lower(top int) { c.top, c.ended = min(c.top, top), c.ended || top < firstOps }
