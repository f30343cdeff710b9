package run

import (
	"context"
	"errors"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Identify checks a set against each specification of its type, and tells match of its report, or of the updates that the set lacks.
func Identify(ctx context.Context, set impls.Set, o Options, match func(name string, r *report.Report, lacks []string)) error {
	if o.Spec != nil || o.Shards > 1 || o.Checkpoint != "" {
		return errors.New("identify tries every specification in one run, so it takes no --spec, --shard or --checkpoint")
	}
	if o.Properties != nil && !slices.Contains(o.Properties, string(model.Spec)) {
		return errors.New("identify needs the property spec, or every specification would be met")
	}
	return withSessions(ctx, o, exhaustiveLimits, func(base run) (trusting bool, err error) {
		err = base.identify([]impls.Set{set}, match)
		return err == nil, err
	})
}

func (r run) identify(sets []impls.Set, match func(string, *report.Report, []string)) error {
	// "none" tries all the updates that the set knows, so it tells which those are.
	none, _ := spec.Lookup(spec.None, r.Specs...)
	r.Spec = none
	var specs []*spec.Spec
	var kinds []string
	progress := r.Progress
	first, err := r.follow(command{name: "identify", search: func(r *run) (outcome, error) {
		info := r.sides[0].Info
		claimed, err := claimOf(info, r.Options)
		if err != nil {
			return outcome{}, err
		}
		kinds, specs = r.sides[0].Type.Alphabet().Kinds, append(spec.Of(claimed.Type, r.Specs...), none)
		if !slices.ContainsFunc(specs, func(s *spec.Spec) bool { return s.Name == claimed.Name }) {
			specs = slices.Insert(specs, 0, claimed) // it spells out a ranking
		}
		return outcome{}, nil
	}}, sets)
	if err != nil {
		return err
	} else if first.Verdict != report.Pass {
		match(spec.None, first, nil) // it failed, or was stopped, at the start
		return nil
	}
	for i, s := range specs {
		if lacks := missingKinds(kinds, s); lacks != nil && s != none {
			match(s.Name, nil, lacks)
			continue
		}
		if r.Spec = s; progress != nil {
			r.Progress = func(share float64, stage string) { progress((float64(i)+share)/float64(len(specs)), s.Name+", "+stage) }
		}
		out, err := r.follow(checking, sets)
		if err != nil {
			return err
		}
		out.Spec = s.Name
		match(s.Name, out, nil)
	}
	return nil
}
