package run

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

var defaultProperties = []string{string(model.Spec), string(model.Convergence)}

// pose opens each set, and fits the options to it.
func (r *run) pose(sets []impls.Set) error {
	var sides []*model.Problem
	var specs []*spec.Spec
	for side, set := range sets {
		if set == nil {
			return errors.New("the set is nil")
		}
		p := &model.Problem{Side: side, Set: set, Replicas: r.Replicas, Ops: r.Ops, Restarts: r.Restarts, Skew: r.Skew, Merges: r.Merges}
		if err := r.pool[0].Run(r.ctx, func() { p.Info = r.pool[0].Driver(p).Info }); err != nil {
			return err
		}
		if err := chooseNetwork(p, r.Options, len(sets) > 1); err != nil {
			return err
		}
		s, err := chooseSpec(p.Info, r.Options, len(sets) > 1)
		if err != nil {
			return err
		}
		p.Spec, sides, specs = s.Name, append(sides, p), append(specs, s)
	}
	var err error
	if len(sets) == 1 {
		err = chooseProperties(sides[0], r.Properties)
	} else {
		err = align(sides[0], sides[1], specs, network.Name(r.Network))
	}
	for i := 0; i < len(sides) && err == nil; i++ {
		sides[i].Type = datatype.Set(specs[i], r.ElementNames)
	}
	r.sides = sides
	return err
}

// chooseNetwork leaves a flag that suits only the other set of a comparison to that set.
func chooseNetwork(p *model.Problem, o Options, comparing bool) error {
	info := p.Info
	p.Rules = network.Rules{Network: network.Default(info.Style), Style: info.Style, CanJoin: info.CanJoin}
	switch named := network.Name(o.Network); {
	case named == "":
	case info.Style == impls.Delta || named.CarriesMessages() == (info.Style == impls.Op):
		p.Network = named
	case !comparing:
		return fmt.Errorf("%s is %s-based, so it cannot use the %s network: sync and async carry states; causal, fifo and unordered carry messages", info.Name, info.Style, named)
	}
	// The async network repeats states anyway.
	if p.Duplicates = o.Duplicates && p.Delivers(); o.Duplicates && p.Network == network.Sync && !comparing {
		return fmt.Errorf("--duplicates does not apply to the sync network; async delivers states again")
	}
	if o.Restarts > 0 && !info.CanRestart {
		return fmt.Errorf("--restarts needs a set that can be saved and loaded, and %s has no restart", info.Name)
	}
	return nil
}

func chooseProperties(p *model.Problem, chosen []string) error {
	if chosen == nil {
		chosen = defaultProperties
	}
	wants := func(property model.Property) bool { return slices.Contains(chosen, string(property)) }
	p.CheckSpec = wants(model.Spec) && p.Spec != spec.None
	p.CheckConvergence = wants(model.Convergence) || wants(model.Spec) && !p.CheckSpec
	p.CheckMergeLaws, p.CheckSequential = wants(model.MergeLaws), wants(model.Sequential)
	if p.CheckMergeLaws && !p.MergesStates() {
		return fmt.Errorf("merge-laws needs a set that merges states, and %s is op-based", p.Info.Name)
	}
	return nil
}

// chooseSpec returns the specification to hold a set to. Where no read is
// expected, it still tries all the updates that the set knows.
func chooseSpec(info impls.Info, o Options, comparing bool) (*spec.Spec, error) {
	claimed, err := spec.Lookup(cmp.Or(info.Spec, spec.None), o.Specs...)
	if err != nil && o.Spec == nil {
		return nil, fmt.Errorf("%s claims an %w", info.Name, err)
	}
	chosen := cmp.Or(o.Spec, claimed)
	if comparing || chosen.Present == nil {
		if err := chosen.Validate(); err != nil {
			return nil, err
		}
		chosen = expectingNothing(info, chosen, claimed)
	}
	if missing := missingKinds(info.Kinds, chosen); missing != nil {
		return nil, fmt.Errorf("%s has no %s update, which %s needs", info.Name, strings.Join(missing, " or "), cmp.Or(o.Spec, claimed).Name)
	}
	return chosen, chosen.Validate()
}

// expectingNothing returns "none" for one set. claimed may be nil.
func expectingNothing(info impls.Info, chosen, claimed *spec.Spec) *spec.Spec {
	none, _ := spec.Lookup(spec.None)
	claimed = cmp.Or(claimed, none)
	fitted := *none
	switch {
	case chosen.Present != nil && chosen != claimed:
		fitted.Kinds = chosen.Kinds
	case len(info.Kinds) > 0:
		fitted.Kinds = info.Kinds
	default:
		fitted.Kinds = claimed.Kinds
	}
	fitted.Symmetric = claimed.Symmetric
	fitted.MayRefuse = func(kind string, present bool, updates []history.Update) bool {
		return none.AllowsRefusal(kind, present, updates) || claimed.AllowsRefusal(kind, present, updates)
	}
	return &fitted
}

// missingKinds lists the updates of s that a set lacks. One that lists none is taken at its word.
func missingKinds(known []string, s *spec.Spec) (missing []string) {
	for _, kind := range s.Kinds {
		if len(known) > 0 && !slices.Contains(known, kind) {
			missing = append(missing, kind)
		}
	}
	return missing
}

// align makes the two sides of a comparison try the same updates.
func align(a, b *model.Problem, specs []*spec.Spec, named network.Name) error {
	if named != "" && a.Network != named && b.Network != named {
		return fmt.Errorf("neither %s nor %s can use the %s network", a.Info.Name, b.Info.Name, named)
	}
	common := slices.DeleteFunc(slices.Clone(specs[0].Kinds), func(kind string) bool { return !slices.Contains(specs[1].Kinds, kind) })
	if !slices.ContainsFunc(common, history.Adds) {
		return fmt.Errorf("%s and %s have no kind of add in common", a.Info.Name, b.Info.Name)
	}
	specs[0].Kinds, specs[1].Kinds = common, common
	return nil
}

// checked lists the properties that a problem checks.
func checked(p *model.Problem) (names []string) {
	for i, on := range []bool{p.CheckSpec, p.CheckConvergence, p.CheckMergeLaws, p.CheckSequential} {
		if on {
			names = append(names, properties[i])
		}
	}
	return names
}
