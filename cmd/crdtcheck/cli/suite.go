package cli

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

// expectation is one row of verify: a command, and its outcome as outcomeOf words it.
type expectation struct{ command, outcome string }

// anyPass expects a pass, whatever its count.
const anyPass = "holds"

func (e expectation) isMetBy(r *report.Report) bool {
	return e.outcome == outcomeOf(r) || e.outcome == anyPass && r.Verdict == report.Pass
}

// builtinSuite pins what is known of the built-in sets.
var builtinSuite = []expectation{
	{"check paper-state", failureOf("spec", 4, 2)},
	{"check corrected-state --replicas 2 --ops 4 --elements 1", passOf(1337)},
}

// suite returns the rows of verify: the user's sets, expected to pass, then the built-in ones.
func (a *app) suite() ([]expectation, error) {
	sets, err := a.sets()
	var rows []expectation
	for _, set := range sets {
		if !set.builtin {
			rows = append(rows, expectation{"check " + shellQuote(set.Name), anyPass})
		}
	}
	return slices.Concat(rows, builtinSuite), err
}
