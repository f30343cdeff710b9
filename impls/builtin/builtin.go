// Package builtin is the catalogue of the sets that come with the checker.
package builtin

import (
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/classic"
	"github.com/crdtcheck/crdtcheck/impls/corrected"
	"github.com/crdtcheck/crdtcheck/impls/faulty"
	"github.com/crdtcheck/crdtcheck/impls/internal/lists"
	"github.com/crdtcheck/crdtcheck/impls/internal/values"
	"github.com/crdtcheck/crdtcheck/impls/paper"
)

// All returns the built-in sets: the paper's, the corrected, the repaired, the classic, the faulty;
// then the counters, flags, registers and maps, and the lists.
func All() []impls.Set {
	fixed := []impls.Set{corrected.State(), corrected.Op(), corrected.Delta(), corrected.Ranked("remove", "add", "removeWins")}
	return slices.Concat(paper.Sets(), fixed, corrected.Repaired(), classic.Sets(), faulty.Sets(), values.Sets(), lists.Sets())
}

// Lookup returns the built-in set with this name, in any letter case.
func Lookup(name string) (impls.Set, error) {
	var names []string
	for _, set := range All() {
		session, err := set.Open(0)
		if err != nil {
			return nil, err
		}
		own := session.Info().Name
		if err := session.Close(); err != nil {
			return nil, err
		}
		if strings.EqualFold(own, name) {
			return set, nil
		}
		names = append(names, own)
	}
	return nil, history.Unknown("set", name, names)
}
