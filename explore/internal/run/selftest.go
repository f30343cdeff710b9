package run

import (
	"cmp"
	"errors"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// selfTest tries what the searches rely on, and learns each set's traits.
func (r *run) selfTest() (outcome, error) {
	if r.series != nil && r.series.probed {
		return outcome{}, nil
	}
	for _, p := range r.sides {
		if c, err := r.tryFirstUpdate(p); err != nil {
			return outcome{}, err
		} else if c != nil {
			return outcome{counterexamples: []*report.Counterexample{c}}, nil
		}
		err := r.pool[0].Run(r.ctx, func() {
			if p.Learn(r.pool[0].Driver(p).SelfTest(p)); !p.Info.CanDump && !p.Traits.Random {
				p.Learn(model.Traits{Random: !sample.Replays(p, r.pool[0].Driver(p))})
			}
		})
		// The search meets a hang again, and knows its schedule.
		if errors.Is(err, driver.ErrHang) {
			err = nil
		}
		if err = cmp.Or(err, r.adapt(p)); err != nil {
			return outcome{}, err
		}
	}
	r.started = true
	return outcome{}, nil
}

// trySetup runs the set-up in a system of each size. The searches start from its end, and check none of its steps.
func (r *run) trySetup() (outcome, error) {
	for _, p := range r.sides {
		for replicas := p.Setup.Replicas; replicas <= p.Replicas && p.Setup.Steps != nil; replicas++ {
			some := *p
			some.Replicas, some.CheckMergeLaws = replicas, false
			if traced, _, err := r.trace(r.ctx, &some, nil); err != nil {
				return outcome{}, err
			} else if traced.Violation != nil {
				return outcome{counterexamples: []*report.Counterexample{counterexample(&some, traced)}}, nil
			}
		}
	}
	return outcome{}, nil
}

// tryFirstUpdate runs the set-up, and then looks for an update that is accepted. It
// returns a counterexample if that shows at another replica: a global variable would
// keep the update, so this can be seen only once, before anything else has run.
func (r *run) tryFirstUpdate(p *model.Problem) (*report.Counterexample, error) {
	alphabet := p.Type.Alphabet()
	for replica := 0; replica < p.Replicas && !r.started; replica++ {
		for _, update := range alphabet.Warmup {
			steps := []history.Step{p.Step(model.Label{Update: uint16(update)}, history.ID{Replica: replica, Seq: 1}, 1)}
			pair := narrowed(p, steps, min(p.Replicas, 2))
			pair.CheckMergeLaws = false
			traced, impossible, err := r.trace(r.ctx, pair, steps)
			if err != nil {
				return nil, err
			}
			switch v := traced.Violation; {
			case v == nil && (impossible != nil || traced.Refused != nil):
			// Meeting a hang again would take as long, and no search can start from a set-up that fails.
			case v != nil && (v.Property == model.Isolation || v.Property == model.Hang || v.Step >= 0 && v.Step < len(pair.Opening())):
				return counterexample(pair, traced), nil
			default:
				return nil, nil
			}
		}
	}
	r.refusesAll = r.refusesAll || !r.started
	return nil, nil
}
