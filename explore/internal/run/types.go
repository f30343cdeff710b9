package run

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// chooseTypes gives each side its data type. Those of a comparison get the same updates.
func chooseTypes(sides []*model.Problem, o Options, setup []history.Step) error {
	first, last := sides[0].Info, sides[len(sides)-1].Info
	switch {
	case (first.Updates == nil) != (last.Updates == nil):
		return fmt.Errorf("%s and %s cannot be compared: one is a set, and the other lists updates of its own", first.Name, last.Name)
	case first.Updates != nil:
		return chooseOwn(sides, o)
	}
	var specs []*spec.Spec
	for _, p := range sides {
		s, err := chooseSpec(p.Info, o, len(sides) > 1)
		if err != nil {
			return err
		}
		specs = append(specs, s)
	}
	if len(sides) > 1 {
		kinds := common(specs[0].Kinds, specs[1].Kinds)
		if specs[0].Kinds, specs[1].Kinds = kinds, kinds; !slices.ContainsFunc(kinds, history.Adds) {
			return fmt.Errorf("%s and %s have no kind of add in common", first.Name, last.Name)
		}
	}
	for i, p := range sides {
		p.Spec, p.Type = specs[i].Name, datatype.Set(specs[i], o.ElementNames, setup)
	}
	return nil
}

func chooseOwn(sides []*model.Problem, o Options) (err error) {
	for _, p := range sides {
		named := cmp.Or(p.Info.Spec, spec.None)
		if o.Spec != nil && named == spec.None {
			named = o.Spec.Name
		}
		if named != spec.None {
			return fmt.Errorf("%s lists updates of its own, so the specification %s cannot apply to it", p.Info.Name, named)
		}
		if p.Type, err = datatype.Own(p.Info.Updates); err != nil {
			return fmt.Errorf("%s %w", p.Info.Name, err)
		}
		p.Spec = spec.None
	}
	if len(sides) == 1 {
		return nil
	}
	a, b := sides[0], sides[1]
	if a.Type, err = datatype.Own(common(a.Info.Updates, b.Info.Updates)); err != nil {
		return fmt.Errorf("%s and %s have no update in common", a.Info.Name, b.Info.Name)
	}
	b.Type = a.Type
	return nil
}

func common(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(name string) bool { return !slices.Contains(b, name) })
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
