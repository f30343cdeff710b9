// Package run takes a command from its options to its report, in a straight
// line: options, problem, self-test, search, confirm, result.
package run

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/sample"
	"github.com/crdtcheck/crdtcheck/explore/internal/search"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// run is one command on one set, or on the two of a comparison.
type run struct {
	Options
	// asked is the options as they were given. The bounds that it leaves open depend on the data type.
	asked  Options
	limits limits
	ctx    context.Context
	pool   driver.Pool
	// began is when the command did.
	began time.Time
	// sides holds each set's problem, once it is posed.
	sides []*model.Problem
	// refusesAll: some set accepts no first update at any replica.
	refusesAll bool
	// started: the first update has been tried, which can be done only once.
	started    bool
	checkpoint *search.Checkpoint
	// unconfirmed is the last attempt's finding, if live replicas did not repeat it. notes say what was found wanting.
	unconfirmed *model.Finding
	notes       []string
	// violation is that of the last counterexample.
	violation *model.Violation
	// series is set if the run is one of many on the same sessions.
	series *Series
}

// command is what differs between commands.
type command struct {
	name   string
	limits limits
	search func(*run) (outcome, error)
}

// outcome is what the self-test or a search found.
type outcome struct {
	search.Result
	// searched and sampled tell which kind of search gave it, if any.
	searched bool
	sampled  *sample.Result
	// replayed is the run of a replay, of so many steps.
	replayed *live.Run
	steps    int
	// growing is a run in which a state keeps changing, and growth says how.
	growing *report.Trace
	growth  string
	// counterexamples have shown on fresh replicas.
	counterexamples []*report.Counterexample
}

// execute carries out a command on sessions of its own.
func (c command) execute(ctx context.Context, o Options, sets ...impls.Set) (r *report.Report, err error) {
	err = withSessions(ctx, o, c.limits, func(base run) (trusting bool, err error) {
		r, err = base.follow(c, sets)
		return err == nil && r.Verdict == report.Pass, err
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// follow is the line that every command takes once its options are complete.
func (r run) follow(c command, sets []impls.Set) (*report.Report, error) {
	found, err := r.pursue(c, r.pose(sets))
	if err != nil {
		return nil, err
	}
	return r.result(c.name, found)
}

// pursue makes attempts until one teaches nothing new. err is how posing the problem went.
func (r *run) pursue(c command, err error) (outcome, error) {
	var found outcome
	r.began = time.Now()
	for again := err == nil; again; again = r.learn(found, err) {
		found, err = r.attempt(c)
	}
	if errors.As(err, &model.Learnt{}) || errors.Is(err, model.Nondeterministic) {
		found, err = outcome{Result: search.Result{Stopped: model.Nondeterministic}, searched: found.searched}, nil
	}
	if r.unconfirmed != nil && found.counterexamples == nil && found.Stopped == nil {
		found.Stopped, found.Findings = model.Unconfirmed{Finding: r.unconfirmed}, []*model.Finding{r.unconfirmed} // it failed once
	}
	if err != nil && r.ctx.Err() != nil && (errors.Is(err, r.ctx.Err()) || errors.Is(err, r.overtime().Err())) {
		found.Stopped, err = err, nil
	}
	return found, err
}

// attempt ends with a [model.Learnt] if a set turns out to need another method.
func (r *run) attempt(c command) (found outcome, err error) {
	for _, stage := range []func(*run) (outcome, error){(*run).selfTest, (*run).trySetup, c.search} {
		if found, err = stage(r); err != nil || found.counterexamples != nil {
			break
		}
	}
	if err == nil {
		err = r.confirm(&found)
	}
	return found, err
}

// withSessions completes the options, applies the timeout, and closes the sessions
// afterwards. If work rests a pass on their answers, they must also end well.
func withSessions(ctx context.Context, asked Options, l limits, work func(run) (trusting bool, err error)) error {
	o, err := asked.completed(l)
	if err != nil {
		return err
	}
	if o.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Timeout)
		defer cancel()
	}
	pool := driver.NewPool(o.Workers, o.CallTimeout)
	trusting, err := work(run{Options: o, asked: asked, limits: l, ctx: ctx, pool: pool})
	if closing := pool.Close(); trusting {
		if closing != nil && o.Checkpoint != "" {
			// It holds the same answers, and would resume straight to a pass.
			return errors.Join(closing, os.Remove(o.Checkpoint))
		}
		return closing
	}
	return err
}
