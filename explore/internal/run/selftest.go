package run

import (
	"errors"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// selfTest tries what the searches rely on, and learns each set's traits.
func (r *run) selfTest() (outcome, error) {
	for _, p := range r.sides {
		if c, err := r.tryFirstUpdate(p); err != nil || c != nil {
			return outcome{counterexamples: c}, err
		}
		err := r.pool[0].Run(r.ctx, func() { p.Traits = r.pool[0].Driver(p).SelfTest(p) })
		// The search meets a hang again, and knows its schedule.
		if err != nil && !errors.Is(err, driver.ErrHang) {
			return outcome{}, err
		}
		if p.CheckMergeLaws && !p.CanIntern() {
			return outcome{}, fmt.Errorf("merge-laws compares states, so %s needs dump, and clone if it draws random values", p.Info.Name)
		}
	}
	return outcome{}, nil
}

// tryFirstUpdate returns a counterexample if one update shows at another replica. A global
// variable would keep that update, so this can be seen only once, before anything else has run.
func (r *run) tryFirstUpdate(p *model.Problem) ([]*report.Counterexample, error) {
	if p.Replicas == 1 {
		return nil, nil
	}
	steps := []history.Step{p.Type.Step(p.Type.Alphabet().Warmup[0], history.ID{Seq: 1})}
	pair := narrowed(p, steps, 2)
	pair.CheckMergeLaws = false
	traced, _, err := r.trace(r.ctx, pair, steps, false)
	// A hang is reported too, since meeting it again would take as long.
	if err != nil || traced.Violation == nil || traced.Violation.Property != model.Isolation && traced.Violation.Property != model.Hang {
		return nil, err
	}
	return []*report.Counterexample{counterexample(pair, traced)}, nil
}
