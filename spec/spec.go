// Package spec holds the oracles: given the updates that a replica has seen
// and their happens-before order, which elements it must read, and why.
package spec

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// Spec is a specification of a replicated set. It decides each element from
// the updates of that element alone. Name, Kinds and Present are enough.
type Spec struct {
	Name  string
	About string
	// Kinds lists the updates. Each name begins with "add" or "remove".
	Kinds []string
	// Present decides one element, given its updates among those seen: at least one, in any
	// order. It must not keep or change the slice, and may be called from
	// several goroutines. Only "none" has no Present.
	Present func(updates []history.Update) bool
	// Explain, if set, says why Present decides as it does.
	Explain func(updates []history.Update) []Claim
	// MayRefuse says whether a set may decline an update, given whether it
	// reads the element and the element's updates that it has seen. If nil,
	// only a remove of an absent element may be refused.
	MayRefuse func(kind string, present bool, updates []history.Update) bool
	// LatestSuffice promises that Present needs only each replica's latest
	// update of each kind, which keeps long runs linear.
	LatestSuffice bool
	// Symmetric promises that Present and MayRefuse treat all replicas and
	// all elements alike. Without it, a set's own symmetry goes unused.
	Symmetric bool

	// ranking holds only while the Spec is the original, with its own Present.
	ranking     ranking
	original    *Spec
	presentCode uintptr
}

// Claim is one sentence of an argument, and the updates that it names.
type Claim struct {
	Text    string
	Updates []history.ID
}

// Reason is the verdict on one element.
type Reason struct {
	Element string
	Present bool
	Because []Claim
}

// Read gives the sorted elements that a replica must read after seeing updates.
func (s *Spec) Read(updates []history.Update) []string {
	elements := []string{}
	for element, own := range byElement(updates) {
		if s.Present(own) {
			elements = append(elements, element)
		}
	}
	slices.Sort(elements)
	return elements
}

// Reasons gives the verdict on each element that the updates name, sorted by element.
func (s *Spec) Reasons(updates []history.Update) []Reason {
	groups := byElement(updates)
	var reasons []Reason
	for _, element := range slices.Sorted(maps.Keys(groups)) {
		own := groups[element]
		reason := Reason{Element: element, Present: s.Present(own)}
		if s.Explain != nil {
			reason.Because = s.Explain(own)
		} else {
			reason.Because = []Claim{claim("The specification decides so from %s.", own)}
		}
		reasons = append(reasons, reason)
	}
	return reasons
}

// AllowsRefusal applies MayRefuse, or its default.
func (s *Spec) AllowsRefusal(kind string, present bool, updates []history.Update) bool {
	if s.MayRefuse != nil {
		return s.MayRefuse(kind, present, updates)
	}
	return !history.Adds(kind) && !present
}

// MaxKinds is the most kinds of update that a specification may declare.
const MaxKinds = 8

var kindName = regexp.MustCompile(`^(add|remove)[A-Za-z0-9_-]*$`)

// Validate reports what is wrong with the specification's name or kinds.
func (s *Spec) Validate() error {
	if s.Name == "" {
		return errors.New("a specification needs a name")
	}
	if s.Present == nil && s.Name != None {
		return fmt.Errorf("specification %q has no Present function", s.Name)
	}
	if len(s.Kinds) > MaxKinds {
		return fmt.Errorf("specification %q has %d kinds of update; the limit is %d", s.Name, len(s.Kinds), MaxKinds)
	}
	for i, kind := range s.Kinds {
		if !kindName.MatchString(kind) {
			return fmt.Errorf("specification %q: the kind %q must be one word that begins with add or remove", s.Name, kind)
		}
		// Schedules ignore the letter case of kinds.
		if slices.ContainsFunc(s.Kinds[:i], func(other string) bool { return strings.EqualFold(other, kind) }) {
			return fmt.Errorf("specification %q names the kind %q twice", s.Name, kind)
		}
	}
	if !slices.ContainsFunc(s.Kinds, history.Adds) {
		return fmt.Errorf("specification %q has no kind that adds, so every read would be empty", s.Name)
	}
	return nil
}

func byElement(updates []history.Update) map[string][]history.Update {
	groups := map[string][]history.Update{}
	for _, u := range updates {
		groups[u.Element] = append(groups[u.Element], u)
	}
	return groups
}
