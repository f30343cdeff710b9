// Package paper holds the three algorithms of Rijo, Ferreira and Preguiça,
// "Set CRDT com Múltiplas Políticas de Resolução de Conflitos", exactly as
// printed and with the paper's names. Each claims the paper's formula, and none meets it.
package paper

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
)

// Sets returns Algorithms 1, 2 and 3.
func Sets() []impls.Set {
	return []impls.Set{
		printed("paper-state", "the paper's Algorithm 1: state-based, with tombstones", algorithm1()),
		printed("paper-op", "the paper's Algorithm 2: op-based", algorithm2()),
		printed("paper-optimized", "the paper's Algorithm 3: state-based, with a version vector", algorithm3()),
	}
}

// printed fills in what the algorithms have in common. An update's id serves
// as unique(), and its replica as myID().
func printed[S any](name, about string, set impls.Type[S]) impls.Set {
	set.Spec, set.Kinds = "remove-add-wins", []string{"add", "remove", "removeWins"}
	return design.Named(name, about, set)
}

// present lists the candidates for which lookup is true.
func present(candidates []string, lookup func(e string) bool) []string {
	return slices.DeleteFunc(candidates, func(e string) bool { return !lookup(e) })
}
