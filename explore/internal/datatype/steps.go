// Package datatype holds what the checker knows of each kind of data: its
// updates, the form of its reads, and how its specifications are applied.
package datatype

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
)

// verbs begin the steps that are no updates.
var verbs = []string{"send", "merge", "deliver", "flush", "restart", "expect"}

// namesElement reports whether a step has the form of a set's update, as in "r1 add a".
func namesElement(step history.Step) bool { return step.Verb == history.Apply && step.Args == nil }

// isOfSet reports whether an update of this kind names an element.
func isOfSet(kind string) bool { return history.Adds(kind) || strings.HasPrefix(kind, "remove") }

// operands lists the words that follow an update's kind.
func operands(step history.Step) []string {
	if namesElement(step) && (step.Element != "" || isOfSet(step.Kind)) {
		return []string{step.Element}
	}
	return step.Args
}

// KeysOf lists the keys and elements that some steps update, in order of first use.
func KeysOf(steps []history.Step) (names []string) {
	seen := map[string]bool{}
	for _, step := range steps {
		named, kind, rest := splitPath(step)
		if kind = strings.ToLower(kind); namesElement(step) {
			named = []string{step.Element}
		} else if len(rest) == 1 && (kind == "unset" || isOfSet(kind)) {
			named = append(named, rest[0])
		}
		for _, name := range named {
			if !seen[name] {
				seen[name], names = true, append(names, name)
			}
		}
	}
	return names
}

// unknownStep says that a step is none of the known updates. Any word that is
// no verb of a schedule is read as an update, so it may also be a misspelt verb.
func unknownStep(what string, step history.Step, typed string, known []string) error {
	resembles := func(verb string) bool {
		return levenshtein.ComputeDistance(verb, strings.ToLower(words.Clip(step.Kind, 20))) <= 2
	}
	begins := func(update string) bool { return strings.HasPrefix(update, step.Kind) }
	if slices.ContainsFunc(verbs, resembles) && !slices.ContainsFunc(known, begins) {
		return history.Unknown("verb", step.Kind, slices.Concat(known, verbs))
	}
	return history.Unknown(what, words.Clip(typed, 60), known)
}
