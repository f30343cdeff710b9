package run

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Identify checks a set against each specification, and tells match of its report, or of the updates that the set lacks.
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
	specs, progress := slices.Concat(r.Specs, spec.All()), r.Progress
	r.Spec, _ = spec.Lookup(spec.None, r.Specs...)
	var kinds []string
	first, err := r.follow(command{name: "identify", search: func(r *run) (outcome, error) {
		if kinds = r.sides[0].Type.Alphabet().Kinds; r.sides[0].Info.Updates != nil {
			specs = []*spec.Spec{r.Spec} // no other can apply
		}
		if claimed := r.sides[0].Info.Spec; strings.Contains(claimed, "<") {
			ranked, err := spec.Lookup(claimed)
			specs = slices.Insert(specs, 0, ranked)
			return outcome{}, err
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
		if lacks := missingKinds(kinds, s); lacks != nil && s.Present != nil {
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
