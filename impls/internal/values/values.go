// Package values holds the built-in counters, flags, registers and maps: a
// correct one for each specification, and some with one seeded fault.
package values

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Sets returns them all, and the set for any-wins, which is made as lww-map is.
func Sets() []impls.Set {
	return []impls.Set{
		named("lww-set", "any-wins", "the update with the highest Lamport time decides, and the replica breaks a tie", lwwSet()),
		named("g-counter", "grow-counter", "a count for each replica", pnCounter()),
		named("pn-counter", "counter", "two counts for each replica", pnCounter()),
		named("reset-counter", "reset-counter", "keeps each increment and decrement until a reset has seen it", observed(0, sum)),
		named("enable-wins", "enable-wins", "keeps the latest updates, and reads true if one enables", observed(0, enableWins)),
		named("disable-wins", "disable-wins", "keeps the latest updates, and reads true if all enable", observed(0, disableWins)),
		named("lww-register", "register", "the write with the highest Lamport time, and the replica breaks a tie", lwwRegister(later)),
		named("mv-register", "multi-value", "keeps the latest writes", observed(0, allValues)),
		named("lww-map", "lww-map", "such a register for each key, in which an unset is a write", lwwMap()),
		named("register-map", "map(register)", "keeps each key's latest writes, and shows that of the highest replica", registerMap()),
		named("counter-map", "map(counter)", "keeps each increment and decrement until an unset has seen it", observed(1, sum)),
		named("set-map", "map(remove-add-wins)", "a remove&add-wins set for each key", observed(1, removeAddWins)),
		named("nested-map", "map(map(multi-value))", "maps of multi-value registers in a map", observed(2, allValues)),

		named("faulty-equal-increments", "counter", "an update is known by a hash of its kind and its past, so equal concurrent ones count once", equalIncrements()),
		named("faulty-register-tie", "register", "on equal timestamps, the order of arrival decides", lwwRegister(laterByTimeAlone)),
		named("faulty-winner-on-load", "map(register)", "of concurrent writes, another wins after loading (try --restarts 1)", winnerOnLoad()),
		named("faulty-returning-value", "map(add-wins)", "keys and values merge apart, so what an unset removed returns with its key", returningValue()),
	}
}

func named[S any](name, claim, about string, t impls.Type[S]) impls.Set {
	s, _ := spec.Lookup(claim) // a test looks each up
	t.Name, t.About, t.Spec, t.Kinds, t.Portable = name, about, claim, s.Kinds, true
	if t.Restart == nil {
		t.Restart = design.ThroughJSON[S]
	}
	return t
}
