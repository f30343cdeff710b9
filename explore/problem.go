package explore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

var defaultProperties = []string{string(model.Spec), string(model.Convergence)}

// newProblem fits the options to one set. In a comparison, a flag that suits only the other set is left to it.
func newProblem(set impls.Set, info impls.Info, o Options, comparing bool) (*model.Problem, error) {
	p := &model.Problem{
		Set: set, Info: info, Replicas: o.Replicas, Ops: o.Ops, Elements: o.ElementNames,
		Network: defaultNetwork(info.Style), Restarts: o.Restarts, Skew: o.Skew, Merges: o.Merges,
	}
	switch network := model.Network(o.Network); {
	case network == "":
	case info.Style == impls.Delta || network.CarriesMessages() == (info.Style == impls.Op):
		p.Network = network
	case !comparing:
		return nil, fmt.Errorf("%s is %s-based, so it cannot use the %s network: sync and async carry states; causal, fifo and unordered carry messages", info.Name, info.Style, network)
	}
	// The async network repeats states anyway.
	if p.Duplicates = o.Duplicates && p.Delivers(); o.Duplicates && p.Network == model.Sync && !comparing {
		return nil, fmt.Errorf("--duplicates does not apply to the sync network; async delivers states again")
	}
	if o.Restarts > 0 && !info.CanRestart {
		return nil, fmt.Errorf("--restarts needs a set that can be saved and loaded, and %s has no restart", info.Name)
	}

	var err error
	if p.Spec, err = chooseSpec(info, o, comparing); err != nil || comparing {
		return p, err
	}
	chosen := o.Properties
	if chosen == nil {
		chosen = defaultProperties
	}
	wants := func(property model.Property) bool { return slices.Contains(chosen, string(property)) }
	p.CheckSpec = wants(model.Spec) && p.Spec.Present != nil
	p.CheckConvergence = wants(model.Convergence) || wants(model.Spec) && !p.CheckSpec
	p.CheckMergeLaws, p.CheckSequential = wants(model.MergeLaws), wants(model.Sequential)
	if p.CheckMergeLaws && !p.MergesStates() {
		return nil, fmt.Errorf("merge-laws needs a set that merges states, and %s is op-based", info.Name)
	}
	return p, nil
}

func defaultNetwork(style impls.Style) model.Network {
	if style == impls.State {
		return model.Async
	}
	return model.Causal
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
func align(a, b *model.Problem, o Options) error {
	if network := model.Network(o.Network); network != "" && a.Network != network && b.Network != network {
		return fmt.Errorf("neither %s nor %s can use the %s network", a.Info.Name, b.Info.Name, network)
	}
	common := slices.DeleteFunc(slices.Clone(a.Spec.Kinds), func(kind string) bool { return !slices.Contains(b.Spec.Kinds, kind) })
	if !slices.ContainsFunc(common, history.Adds) {
		return fmt.Errorf("%s and %s have no kind of add in common", a.Info.Name, b.Info.Name)
	}
	a.Spec.Kinds, b.Spec.Kinds = common, common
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
