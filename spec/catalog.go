package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// None names the specification that expects no particular read, which leaves
// convergence alone to check.
const None = "none"

// All returns the built-in specifications of sets that have a Present, and "none". [Of] has the others too.
func All() []*Spec {
	addRemove := func() []string { return []string{"add", "remove"} }
	return []*Spec{
		ranking{"remove", "add", "removeWins"}.spec("remove-add-wins",
			"the paper's formula: one add has no remove after it and every removeWins before it", paperFormula),
		{
			Name:  "remove-add-wins-covered",
			About: "the paper's prose: some add has no remove after it, and each removeWins has some add after it",
			Kinds: []string{"add", "remove", "removeWins"}, LatestSuffice: true, Symmetric: true,
			Present: paperProse, Explain: explainCovered("removeWins", ranking{"remove", "add"}.explain),
		},
		ranking{"remove", "add"}.spec("add-wins", "some add has no remove after it", addWins),
		ranking{"add", "remove"}.spec("remove-wins", "one add happened after every remove", removeWins),
		{
			Name:  "remove-wins-covered",
			About: "there is an add, and each remove has some add after it",
			Kinds: addRemove(), LatestSuffice: true, Symmetric: true,
			Present: removeWinsCovered, Explain: explainCovered("remove", explainGrowOnly),
		},
		{
			Name:  "two-phase",
			About: "there is an add and no remove",
			Kinds: addRemove(), LatestSuffice: true, Symmetric: true,
			Present: twoPhase, Explain: explainTwoPhase, MayRefuse: refuseRepeats,
		},
		{
			Name:  "grow-only",
			About: "there is an add; removes are not tried",
			Kinds: []string{"add"}, LatestSuffice: true, Symmetric: true,
			Present: growOnly, Explain: explainGrowOnly, MayRefuse: refuseRepeats,
		},
		lastWriterWins("add"),
		lastWriterWins("remove"),
		{
			Name:  "causal-length",
			About: "the longest causal chain of alternating adds and removes ends in an add",
			Kinds: addRemove(), Symmetric: true,
			Present: causalLength, Explain: explainCausalLength,
			MayRefuse: func(kind string, present bool, _ []update) bool { return history.Adds(kind) == present },
		},
		{
			Name:  None,
			About: "any read will do, as long as replicas that saw the same updates agree",
			Kinds: addRemove(), Symmetric: true, MayRefuse: refuseRepeats,
		},
	}
}

// named returns the built-in specifications that have a name of their own, "none" last.
func named() []*Spec {
	sets := All()
	return slices.Insert(sets, len(sets)-1, slices.Concat([]*Spec{anyWins()}, counters(), flags(), registers(), []*Spec{lwwMap()}, lists())...)
}

// Of returns the specifications of one [Spec.Type], other than "none": those among extra, then the built-in ones.
func Of(dataType string, extra ...*Spec) (specs []*Spec) {
	for _, s := range slices.Concat(extra, named()) {
		if s.dataType() == cmp.Or(dataType, "set") && s.Name != None {
			specs = append(specs, s)
		}
	}
	if values, isMap := inside(dataType); isMap {
		for _, inner := range Of(values, extra...) {
			if s, err := mapOf(inner); err == nil {
				specs = append(specs, s)
			}
		}
	}
	return specs
}

// Lookup returns the specification with this name, among extra and the built-in
// ones, or the one that a name like "remove < add" or "map(counter)" spells out.
func Lookup(name string, extra ...*Spec) (*Spec, error) {
	var names []string
	for _, s := range slices.Concat(extra, named()) {
		if strings.EqualFold(s.Name, name) {
			return s, nil
		}
		names = append(names, s.Name)
	}
	if strings.ContainsAny(name, "()") || strings.EqualFold(name, "map") {
		return lookupMap(name, extra)
	}
	if strings.Contains(name, "<") || name == "add" {
		kinds := strings.Split(name, "<")
		for i := range kinds {
			kinds[i] = strings.TrimSpace(kinds[i])
		}
		return Ranked(kinds...)
	}
	return nil, history.Unknown("specification", name, append(names, "map(X)", "or a ranking such as 'remove < add'"))
}
