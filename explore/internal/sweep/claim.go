package sweep

import (
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/run"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// claim is what a type says that it tolerates.
type claim struct {
	// networks holds those that the type can use, each weaker than the last. usual and weakest are places in it.
	networks               []network.Name
	usual, weakest         int
	duplicates, gaps, skew bool
}

// claimOf passes over a network that the type's style cannot use, since one description often serves several styles.
func claimOf(subject run.Subject) (claim, error) {
	says := func(word string) bool { return slices.Contains(subject.Tolerates, word) }
	c := claim{duplicates: says("duplicates"), gaps: says("gaps"), skew: says("skew")}
	known := []string{"duplicates", "gaps", "skew"}
	for _, name := range []network.Name{network.Sync, network.Async, network.Causal, network.FIFO, network.Unordered} {
		known = append(known, string(name))
		usable := subject.Style == impls.Delta || name.CarriesMessages() == (subject.Style == impls.Op)
		// A weaker network has all their schedules, so these two are only there to tell what the type needs.
		needless := name == network.Sync && !says(string(name)) || name == network.FIFO && says(string(network.Unordered))
		if usable && !needless {
			c.networks = append(c.networks, name)
		}
	}
	for _, word := range subject.Tolerates {
		if !slices.Contains(known, word) {
			return c, fmt.Errorf("%s tolerates an %w", subject.Name, history.Unknown("hazard", word, known))
		}
	}
	c.weakest = slices.Index(c.networks, network.Default(subject.Style))
	c.usual = c.weakest
	for i, name := range c.networks {
		if says(string(name)) {
			c.weakest = i
		}
	}
	c.usual = min(c.usual, c.weakest)
	if c.gaps && subject.Style != impls.State && !c.networks[c.weakest].LeavesGaps() {
		return c, fmt.Errorf("%s tolerates gaps, but no network that leaves any: add fifo or unordered", subject.Name)
	}
	return c, nil
}
