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

// chooseTypes gives each side its data type, and the bounds that suit it. Those of a comparison get the same updates.
func (r *run) chooseTypes(sides []*model.Problem, setup []history.Step) error {
	first, last := sides[0].Info, sides[len(sides)-1].Info
	if (first.Updates == nil) != (last.Updates == nil) {
		return fmt.Errorf("%s and %s cannot be compared: one is a set or has a specification, and the other lists updates of its own", first.Name, last.Name)
	}
	specs, err := r.chooseSpecs(sides)
	if err != nil {
		return err
	} else if first.Updates != nil {
		return chooseOwn(sides, specs)
	}
	if len(sides) > 1 {
		if typeOf(specs[0]) != typeOf(specs[1]) {
			return fmt.Errorf("%s and %s cannot be compared: one is a %s, and the other a %s", first.Name, last.Name, typeOf(specs[0]), typeOf(specs[1]))
		}
		kinds := common(specs[0].Kinds, specs[1].Kinds)
		if specs[0].Kinds, specs[1].Kinds = kinds, kinds; specs[0].Validate() != nil {
			return fmt.Errorf("%s and %s have no kind of add in common", first.Name, last.Name)
		}
	}
	r.fitBounds(specs[0])
	for i, p := range sides {
		p.Spec, p.Ops = specs[i].Name, r.Ops
		if p.Type, err = datatype.New(specs[i], datatype.Bounds{Keys: r.ElementNames, Ops: r.Ops, Setup: setup, Comparing: len(sides) > 1}); err != nil {
			return err
		}
	}
	return nil
}

func typeOf(s *spec.Spec) string { return cmp.Or(s.Type, "set") }

func chooseOwn(sides []*model.Problem, specs []*spec.Spec) (err error) {
	for i, p := range sides {
		if p.Type, err = datatype.Own(specs[i], p.Info.Updates); err != nil {
			return fmt.Errorf("%s %w", p.Info.Name, err)
		}
		p.Spec = specs[i].Name
	}
	if len(sides) == 1 {
		return nil
	}
	a, b := sides[0], sides[1]
	if a.Type, err = datatype.Own(specs[0], common(a.Info.Updates, b.Info.Updates)); err != nil {
		return fmt.Errorf("%s and %s have no update in common", a.Info.Name, b.Info.Name)
	}
	b.Type = a.Type
	return nil
}

func common(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(name string) bool { return !slices.Contains(b, name) })
}

// chooseSpecs returns the specification to hold each side to.
func (r *run) chooseSpecs(sides []*model.Problem) (specs []*spec.Spec, err error) {
	claims := make([]*spec.Spec, len(sides))
	for i, p := range sides {
		if claims[i], err = claimOf(p.Info, r.Options); err != nil {
			return nil, err
		}
	}
	for i, p := range sides {
		// One that says nothing of itself has the type of the other.
		if other := claims[len(sides)-1-i]; claims[i].Name == spec.None && len(p.Info.Kinds) == 0 && typeOf(other) != "set" {
			claims[i] = withoutOracle(other)
		}
		s, err := chooseSpec(p.Info, cmp.Or(r.Spec, claims[i]), claims[i], len(sides) > 1)
		if err != nil {
			return nil, err
		}
		specs = append(specs, s)
	}
	return specs, nil
}

// claimOf returns the specification that a set claims. If it claims none, or an unknown one that
// the options override, that is "none" of the type that its updates tell.
func claimOf(info impls.Info, o Options) (*spec.Spec, error) {
	claimed, err := spec.Lookup(cmp.Or(info.Spec, spec.None), o.Specs...)
	switch {
	case err != nil && o.Spec == nil:
		return nil, fmt.Errorf("%s claims an %w", info.Name, err)
	case err == nil && claimed.Name != spec.None:
		return claimed, nil
	case info.Updates != nil:
		return &spec.Spec{Name: spec.None, Type: "own", Symmetric: true}, nil
	}
	if dataType := typeWith(info.Kinds); dataType != "set" {
		return &spec.Spec{Name: spec.None, Type: dataType, Kinds: info.Kinds, Symmetric: true}, nil
	}
	return spec.Lookup(spec.None)
}

// typeWith returns the simplest type that has some updates.
func typeWith(kinds []string) string {
	dataType := "set"
	for _, kind := range kinds {
		dataType = cmp.Or(map[string]string{"increment": "counter", "enable": "flag", "write": "register", "insert": "list"}[kind], dataType)
	}
	if slices.Contains(kinds, "unset") {
		return "map(" + dataType + ")"
	}
	return dataType
}

// chooseSpec fits the chosen specification to a set. Where no read is
// expected, it still tries all the updates that the set knows.
func chooseSpec(info impls.Info, chosen, claimed *spec.Spec, comparing bool) (*spec.Spec, error) {
	for _, s := range []*spec.Spec{claimed, chosen} {
		if s.Name != spec.None && info.Updates != nil && s.Type != "own" {
			return nil, fmt.Errorf("%s lists updates of its own, so the specification %s cannot apply to it", info.Name, s.Name)
		}
	}
	if err := chosen.Validate(); err != nil {
		return nil, err
	} else if chosen.Type == "own" && info.Updates == nil {
		return nil, fmt.Errorf("%s is for a type that lists updates of its own, and %s lists none", chosen.Name, info.Name)
	}
	fitted := chosen
	if comparing || chosen.Name == spec.None {
		fitted = expectingNothing(info, chosen, claimed)
	}
	if missing := missingKinds(info.Kinds, fitted); missing != nil {
		return nil, fmt.Errorf("%s has no %s update, which %s needs", info.Name, strings.Join(missing, " or "), chosen.Name)
	}
	return fitted, fitted.Validate()
}

// withoutOracle returns "none" with the type, the updates and the refusals of s.
func withoutOracle(s *spec.Spec) *spec.Spec {
	none := *s
	none.Name, none.Present, none.Value, none.Allows, none.Order = spec.None, nil, nil, nil, ""
	return &none
}

// expectingNothing returns "none" for one set.
func expectingNothing(info impls.Info, chosen, claimed *spec.Spec) *spec.Spec {
	fitted := withoutOracle(claimed)
	if chosen.Name != spec.None && typeOf(chosen) != typeOf(claimed) {
		fitted = withoutOracle(chosen)
	}
	if chosen.Name != spec.None && chosen != claimed {
		fitted.Kinds = chosen.Kinds
	} else if len(info.Kinds) > 0 && info.Updates == nil {
		fitted.Kinds = info.Kinds
	}
	if none, _ := spec.Lookup(spec.None); typeOf(fitted) == "set" {
		fitted.MayRefuse = func(kind string, present bool, updates []history.Update) bool {
			return none.AllowsRefusal(kind, present, updates) || claimed.AllowsRefusal(kind, present, updates)
		}
	}
	return fitted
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
