// Package sweep spends a given time on the checks and random runs that tell most. The steps
// that it may take are fixed, in ladder.go; time decides only how far each series of them is climbed.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Points in a sweep's time, as shares of it.
const (
	claimsEnd   = 0.9
	stepsEnd    = 0.98
	overtimeEnd = 1.05
)

const usualLength, leastCallTimeout, mostCallTimeout = 30 * time.Second, 2 * time.Second, 10 * time.Second

type sweep struct {
	*ladder
	// ctx ends if the sweep is interrupted, and overtime also when it has run out of time for good.
	ctx, overtime context.Context
	series        *run.Series
	// base is what all steps have in common.
	base     run.Options
	progress func(share float64, stage string)
	began    time.Time
	// length is 0 if a reach is repeated.
	length time.Duration

	pace   pace
	faults []fault
	// merges is the bound on them, once growth has shown that there must be one.
	merges int
	growth run.Step
	// probe is the first step, and notes are what later ones have found wanting.
	probe run.Step
	notes []string
}

// Run sweeps a set.
func Run(ctx context.Context, set impls.Set, o run.Options) (*report.Report, error) {
	s := &sweep{began: time.Now(), progress: o.Progress}
	if err := s.configure(o); err != nil {
		return nil, err
	}
	var cancel context.CancelFunc
	if s.ctx = ctx; o.Timeout > 0 {
		s.ctx, cancel = context.WithTimeout(ctx, o.Timeout)
		defer cancel()
	}
	s.overtime, cancel = context.WithTimeout(context.WithoutCancel(ctx), s.until(overtimeEnd))
	defer cancel()
	if o.CallTimeout == 0 && s.length > 0 && set != nil {
		set = patient{set, min(2*s.base.CallTimeout, mostCallTimeout)}
	}
	o.CallTimeout = s.base.CallTimeout
	return run.WithSaved(s.ctx, set, o, func() (*report.Report, error) {
		return run.WithSeries(s.overtime, set, s.base, func(series *run.Series) (*report.Report, error) {
			s.series = series
			if err := s.run(o.Reach); err != nil {
				return nil, err
			}
			return s.result(), nil
		})
	})
}

// patient gives an adapter's calls longer than a Go type's. One stall ends the sweep, with no replay to confirm it.
type patient struct {
	impls.Set
	callTimeout time.Duration
}

func (p patient) Open(time.Duration) (impls.Session, error) { return p.Set.Open(p.callTimeout) }

func (s *sweep) configure(o run.Options) error {
	s.base = run.Options{Spec: o.Spec, Specs: o.Specs, NoSymmetry: o.NoSymmetry, Workers: o.Workers, Memory: o.Memory, CallTimeout: o.CallTimeout}
	rest := o
	rest.For, rest.Reach, rest.Timeout, rest.Saved, rest.Progress, rest.Notify = 0, "", 0, "", nil, nil
	switch {
	case !reflect.DeepEqual(rest, s.base):
		return errors.New("a sweep chooses its own bounds, networks, properties and seeds; the type says what it tolerates")
	case o.For < 0 || o.Timeout < 0:
		return errors.New("--for and --timeout must not be negative")
	case o.For > 0 && o.Reach != "":
		return errors.New("--reach takes as long as its coverage needs, so it goes without --for; --timeout can bound it")
	case o.Reach == "":
		// A hang is met three times before it is reported.
		s.length = cmp.Or(o.For, usualLength)
		s.base.CallTimeout = cmp.Or(o.CallTimeout, min(max(s.length/8, leastCallTimeout), mostCallTimeout))
	}
	var said []string
	s.base.Notify = func(message string) {
		if o.Notify != nil && !slices.Contains(said, message) {
			said = append(said, message)
			o.Notify(message)
		}
	}
	return nil
}

// until is the time left before a point.
func (s *sweep) until(point float64) time.Duration {
	if s.length == 0 {
		return math.MaxInt64 / 4
	}
	return time.Duration(min(float64(s.length)*point, math.MaxInt64/4)) - time.Since(s.began)
}

func (s *sweep) run(reach string) error {
	if err := s.open(reach); err != nil || s.ladder == nil || s.probe.Verdict == report.Incomplete {
		return err
	}
	safe, risky := s.climbs(claimed, awkward, candidate), s.climbs(beyond)
	if err := s.climb(safe, claimsEnd, false); err != nil {
		return err
	}
	if !slices.ContainsFunc(safe, (*climb).isNeeded) {
		// After a step that did not come back, an adapter that serves all its sessions in one process may be stuck.
		if err := s.climb(risky, stepsEnd, false); err != nil || slices.ContainsFunc(risky, (*climb).mayHang) {
			return err
		}
	}
	return s.climb(safe, stepsEnd, s.until(claimsEnd) > 0)
}

// open builds the ladder and takes the step that comes before it. It leaves no ladder if the time runs out first.
func (s *sweep) open(reach string) error {
	ctx, cancel := context.WithTimeout(s.ctx, s.until(stepsEnd))
	defer cancel()
	subject, err := s.series.Subject(ctx, s.base)
	if err != nil && errors.Is(err, ctx.Err()) {
		return nil
	} else if err != nil {
		return err
	}
	if s.ladder, err = newLadder(subject, s.base); err == nil && reach != "" {
		err = s.aimAt(reach)
	}
	if err != nil {
		return err
	}
	o := s.usual.options
	o.Replicas, o.Ops, o.Elements = 2, 4, 1
	if s.probe, err = s.series.Probe(ctx, o); err != nil {
		return err
	}
	if s.series.Adopt(s.probe); s.probe.Counterexample != nil {
		s.blame(fault{s.probe.Counterexample, s.usual, s.probe.Declined})
	}
	s.notes = s.probe.Notes
	return nil
}

// climb takes steps until a point in time, or until none is left that should fit. With hopeful, it also tries those that should not.
func (s *sweep) climb(climbs []*climb, end float64, hopeful bool) error {
	for left := s.until(end); left > 0 && s.ctx.Err() == nil; left = s.until(end) {
		c := choose(climbs, left, s.length)
		if c == nil && hopeful {
			c = choose(climbs, math.MaxInt64, s.length)
		}
		if c == nil {
			break
		}
		if err := s.step(c); err != nil {
			return err
		}
	}
	return nil
}

func (s *sweep) step(c *climb) error {
	o := c.options(c.next())
	if o.Merges = s.merges; c.isRandom() {
		o.Merges *= timesForRandom
	}
	if s.progress != nil {
		defer s.announce(words.Sweeping(c.hazard.name, c.isRandom(), o.Ops, o.Replicas))()
	}
	step, took, err := s.take(c, o)
	c.spent += took
	switch {
	case err != nil && c.hazard.role == claimed && s.faults == nil:
		return err
	case err != nil:
		firstLine, _, _ := strings.Cut(err.Error(), "\n")
		c.fail(&setback{text: firstLine, rejected: c.hazard.role == awkward})
		return nil
	case c.hazard.role == claimed && s.series.Adopt(step):
		s.notes = step.Notes
		defer s.startAgain(c)
	}
	for _, other := range s.climbs(claimed) {
		other.waiting = other.waiting && !step.Closing
	}
	s.record(c, step, took)
	return nil
}

// take runs a step for as long as it is allowed, and times it.
func (s *sweep) take(c *climb, o run.Options) (step run.Step, took time.Duration, err error) {
	opening, cancel := context.WithTimeout(s.ctx, s.until(stepsEnd))
	defer cancel()
	if err = s.series.Open(opening); err != nil && opening.Err() == nil {
		return step, 0, err
	}
	ctx, cancel := context.WithTimeout(opening, c.allowance(s.until(stepsEnd), s.length))
	defer cancel()
	began := time.Now()
	if c.isRandom() {
		step, err = s.series.Random(ctx, o)
	} else if c.skims {
		step, err = s.series.Skim(ctx, o)
	} else {
		step, err = s.series.Check(ctx, o, s.examination(c))
	}
	return step, time.Since(began), err
}

// examination spares an adapter most of a cost that every check would otherwise pay anew.
func (s *sweep) examination(c *climb) model.Examination {
	if s.subject.Remote && c.next() != c.examinedAt {
		return model.Least
	}
	return model.Full
}

// record takes in how a step ended.
func (s *sweep) record(c *climb, step run.Step, took time.Duration) {
	isOwn := c.hazard.role == claimed || c.hazard.role == awkward
	switch cause := step.Stopped; {
	case step.Counterexample != nil:
		c.fail(s.blame(fault{step.Counterexample, c.hazard, step.Declined}))
	case step.Verdict == report.Pass, cause == nil && c.isRandom(): // a few random runs may have no update that is accepted
		if c.height == 0 && c.proves() {
			s.pace.learn(c, took, s.climbs(claimed, awkward, candidate, beyond))
		}
		c.pass(step, took)
	case step.Suspect:
		c.fail(&setback{text: step.Summary})
	case errors.Is(cause, context.DeadlineExceeded) || errors.Is(cause, context.Canceled):
		c.expected, c.wasCut = 2*took, true
	case c.skims:
		c.ended = true // the full checks say why, if it matters
	case errors.Is(cause, model.NoFixedPoint) && isOwn && c.held > firstOps:
		s.growth = step
		c.lower(c.height) // a bound would weaken all other steps, for the sake of this one
	case errors.Is(cause, model.NoFixedPoint) && isOwn && s.merges == 0:
		// What has held with no bound holds with one.
		s.merges, s.growth = boundedMerges, step
		c.spent -= took
	case errors.Is(cause, model.TooLarge):
		c.lower(c.height)
	case cause == nil: // every update was refused
		c.fail(&setback{text: step.Summary, rejected: c.hazard.role == awkward})
	default:
		c.fail(&setback{text: words.NoVerdict(cause)})
	}
}

// startAgain forgets the checks that rest on something which one climb has since found wanting, its own too.
func (s *sweep) startAgain(finder *climb) {
	for _, c := range s.climbs(claimed, awkward, candidate, beyond) {
		// What was found wanting may also be why an earlier step had no verdict.
		if !c.isRandom() && (c.setback == nil || c != finder && c.setback.Counterexample == nil && !c.setback.rejected) {
			*c = climb{rungs: c.rungs, hazard: c.hazard, waiting: c.waiting, ended: c.ended && c.setback == nil}
		}
	}
}
