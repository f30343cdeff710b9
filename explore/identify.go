package explore

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Match is how a set fares against one specification.
type Match struct {
	Spec string `json:"spec"`
	// Report is nil if the specification needs updates that the set lacks.
	Report *report.Report `json:"report,omitempty"`
	Lacks  []string       `json:"lacks,omitempty"`
}

// Identify checks a set against each built-in specification and each of o.Specs.
func Identify(ctx context.Context, set impls.Set, o Options) ([]Match, error) {
	if o.Spec != nil || o.Shards > 1 || o.Checkpoint != "" {
		return nil, errors.New("identify tries every specification in one run, so it takes no --spec, --shard or --checkpoint")
	}
	if o.Properties != nil && !slices.Contains(o.Properties, string(model.Spec)) {
		return nil, errors.New("identify needs the property spec, or every specification would be met")
	}
	var matches []Match
	err := withCrew(ctx, o, exhaustiveLimits, func(ctx context.Context, o Options, crew driver.Crew) (trusting bool, err error) {
		matches, err = identify(ctx, crew, set, o)
		return err == nil, err
	})
	return matches, err
}

func identify(ctx context.Context, crew driver.Crew, set impls.Set, o Options) ([]Match, error) {
	// "none" tries all the updates that the set knows, so it tells which those are.
	specs, sets := slices.Concat(o.Specs, spec.All()), []impls.Set{set}
	o.Spec = specs[slices.IndexFunc(specs, func(s *spec.Spec) bool { return s.Name == spec.None })]
	var kinds []string
	first, err := runOn(ctx, crew, "identify", o, sets, func(s *session) error {
		kinds = s.sides[0].Spec.Kinds
		if claimed := s.sides[0].Info.Spec; strings.Contains(claimed, "<") {
			ranked, err := spec.Lookup(claimed)
			specs = slices.Insert(specs, 0, ranked)
			return err
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if first.Verdict != "" {
		return []Match{{Spec: spec.None, Report: first}}, nil // it failed, or was stopped, at the start
	}

	progress := o.Progress
	matches := make([]Match, len(specs))
	for i, s := range specs {
		matches[i].Spec = s.Name
		if s.Present != nil {
			if matches[i].Lacks = missingKinds(kinds, s); matches[i].Lacks != nil {
				continue
			}
		}
		if o.Spec = s; progress != nil {
			o.Progress = func(share float64, stage string) {
				progress((float64(i)+share)/float64(len(specs)), s.Name+", "+stage)
			}
		}
		if matches[i].Report, err = runOn(ctx, crew, "check", o, sets, (*session).search); err != nil {
			return nil, err
		}
		matches[i].Report.Spec = s.Name
	}
	return matches, nil
}
