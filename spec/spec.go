// Package spec holds the oracles: given the updates that a replica has seen
// and their happens-before order, what it may read, and why.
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

// Spec is a specification of a replicated data type. That of a set decides each
// element from the updates of that element alone: Name, Kinds and Present are
// enough. Any other also has a Type, and Value or Allows in place of Present.
type Spec struct {
	Name  string
	About string
	// Type is "set" (the default), "counter", "flag", "register", "multi-value",
	// "list", a map such as "map(counter)", or "own" for one that lists its updates.
	Type string
	// Kinds lists the updates: some of those that the Type has, and none for
	// "own". A set's may be any words that begin with "add" or "remove".
	Kinds []string
	// Present decides one element, given its updates among those seen: at least one, in any
	// order. It must not keep or change the slice, and may be called from
	// several goroutines, as may the other functions.
	Present func(updates []history.Update) bool
	// Value gives the read of any other type from all the updates seen, as
	// anything that encoding/json can write.
	Value func(updates []history.Update) any
	// Allows is a test of a read, for a specification that allows several. The
	// error says why this is none of them. The read is as [Spec.Decode] gives it,
	// and must not be changed; a set is asked about one element, and its read is
	// whether that is present. With Allows, Value only says what reports expect.
	Allows func(updates []history.Update, read any) error
	// Order holds all reads of a list in one run against each other: with "pairs"
	// no two order a pair of values differently, and with "total" one order fits all.
	Order string
	// Explain, if set, says why Present or Value decides as it does.
	Explain func(updates []history.Update) []Claim
	// MayRefuse says whether a set may decline an update, given whether it
	// reads the element and the element's updates that it has seen. If nil,
	// only a remove of an absent element may be refused. Any other type is
	// present unless it reads as a new one does; see [Spec.MayDecline].
	MayRefuse func(kind string, present bool, updates []history.Update) bool
	// LatestSuffice promises that Present needs only each replica's latest
	// update of each kind, which keeps long runs linear.
	LatestSuffice bool
	// Symmetric promises that the functions treat all replicas and
	// all elements alike. Without it, a set's own symmetry goes unused.
	Symmetric bool

	// inner is the X of map(X).
	inner *Spec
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

// Read gives the sorted elements that a replica must read after seeing updates. It needs Present.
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
		reasons = append(reasons, Reason{element, s.Present(own), s.explain(own)})
	}
	return reasons
}

func (s *Spec) explain(updates []update) []Claim {
	if s.Explain != nil {
		return s.Explain(updates)
	} else if len(updates) == 0 {
		return noUpdate
	}
	return []Claim{claim("The specification decides so from %s.", updates)}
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

// Validate reports what is wrong with the specification's name, type, functions or kinds.
func (s *Spec) Validate() error {
	if s.Name == "" {
		return errors.New("a specification needs a name")
	}
	if s.Order != "" && (s.Type != "list" || s.Order != "pairs" && s.Order != "total") {
		return fmt.Errorf(`specification %q has the Order %q; only a list has one, "pairs" or "total"`, s.Name, s.Order)
	}
	if !s.isSet() {
		return s.validateValued()
	}
	if s.Value != nil || s.Present != nil && s.Allows != nil {
		return fmt.Errorf("specification %q is of a set, so it takes either Present or Allows, and no Value", s.Name)
	}
	if s.Present == nil && s.Allows == nil && s.Name != None {
		return fmt.Errorf("specification %q has no Present function", s.Name)
	}
	return s.validateSetKinds(s.Kinds)
}

func (s *Spec) validateSetKinds(kinds []string) error {
	if len(kinds) > MaxKinds {
		return fmt.Errorf("specification %q has %d kinds of update; the limit is %d", s.Name, len(kinds), MaxKinds)
	}
	for i, kind := range kinds {
		if !kindName.MatchString(kind) {
			return fmt.Errorf("specification %q: the kind %q must be one word that begins with add or remove", s.Name, kind)
		}
		// Schedules ignore the letter case of kinds.
		if slices.ContainsFunc(kinds[:i], func(other string) bool { return strings.EqualFold(other, kind) }) {
			return fmt.Errorf("specification %q names the kind %q twice", s.Name, kind)
		}
	}
	if !slices.ContainsFunc(kinds, history.Adds) {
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
