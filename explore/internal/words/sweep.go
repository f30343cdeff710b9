package words

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Network names one as a hazard of a sweep.
func Network(name network.Name, info impls.Info) string {
	switch {
	case !name.CarriesMessages():
		return string(name) + " states"
	case info.CanFlush:
		return string(name) + " flushes"
	case info.Style == impls.Op:
		return string(name) + " messages"
	}
	return string(name) + either(info.CanJoin, " joined", "") + " deltas"
}

// Hazard names any other that --reach knows by this key.
func Hazard(key string) string {
	return cmp.Or(map[string]string{"skew": "clock skew", "seeded": "seeded text"}[key], key)
}

// Names is the hazard of some awkward ones.
func Names(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = history.Quote(name)
	}
	return either(len(names) > 1, "names ", "name ") + strings.Join(quoted, ", ")
}

// Sweeping says which step a sweep is taking.
func Sweeping(hazard string, random bool, updates, replicas int) string {
	return hazard + ", " + either(random, "random runs", Count(updates, "update")+" on "+Count(replicas, "replica"))
}

// Swept is the summary of a sweep that passed. If the type claims no specification, it says which were met.
func Swept(identified bool, meets []string) string {
	said := "No fault within the bounds below. Nothing is known beyond them, but for the random runs."
	if !identified {
		return said
	}
	return said + " It claims no specification, and meets " + cmp.Or(List(meets), "none that was tried far enough") + "."
}

// Unswept is the summary of a sweep whose first steps under some hazards were not completed.
func Unswept(hazards int) string {
	return "No verdict: the first steps were not completed under " + Count(hazards, "hazard") + ". Give it more time with --for."
}

// Faults is the summary of a sweep that failed.
func Faults(n int) string {
	return either(n == 1, "Found 1 fault, shown", "Found "+Count(n, "distinct fault")+", each shown") + " at the smallest size at which it was seen."
}

// Bounded follows any of those for a type with no fixed point.
func Bounded(merges, inRandomRuns int) string {
	if merges == 0 {
		return " In a larger check the states have no fixed point."
	}
	return fmt.Sprintf(" The states have no fixed point, so all of this is for schedules of at most %d merges or deliveries, and random runs of %d.", merges, inRandomRuns)
}

// SeeFault refers a row of the table to a counterexample.
func SeeFault(number int) string { return fmt.Sprintf("See counterexample %d.", number) }

// Rejected begins the note on a name that a type does not take.
const Rejected = "It may mean to reject the name. "

// Needs says what follows from a schedule that fails under a hazard which the type does not claim.
func Needs(key, steps string) string {
	need := map[string]string{
		"async": "present states", "causal": "whole states", "fifo": "causal delivery", "unordered": "each sender's order",
		"duplicates": "each message at most once", "gaps": "all earlier messages for a sound read", "skew": "clocks that agree",
	}[key]
	return either(need != "", "Needs "+need+": ", "Not met: ") + steps
}
