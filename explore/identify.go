package explore

import (
	"context"
	"errors"
	"slices"
	"strings"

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
	if o.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Timeout)
		defer cancel()
	}
	// "none" tries all the updates that the set knows, so it tells which those are.
	specs := slices.Concat(o.Specs, spec.All())
	o.Spec = specs[slices.IndexFunc(specs, func(s *spec.Spec) bool { return s.Name == spec.None })]
	var kinds []string
	_, err := run(ctx, "identify", o, exhaustiveLimits, []impls.Set{set}, func(s *session) error {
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
		if matches[i].Report, err = Check(ctx, set, o); err != nil {
			return nil, err
		}
	}
	return matches, nil
}
