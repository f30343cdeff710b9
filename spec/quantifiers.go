package spec

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

type update = history.Update

// exists is ∃ u of this kind such that holds(u).
func exists(updates []update, kind string, holds func(update) bool) bool {
	return slices.ContainsFunc(updates, func(u update) bool { return u.Kind == kind && holds(u) })
}

// forAll is ∀ u of this kind, holds(u).
func forAll(updates []update, kind string, holds func(update) bool) bool {
	return !exists(updates, kind, func(u update) bool { return !holds(u) })
}

func always(update) bool { return true }

func first(updates []update, holds func(update) bool) (update, bool) {
	if i := slices.IndexFunc(updates, holds); i >= 0 {
		return updates[i], true
	}
	return update{}, false
}

func ofKind(updates []update, kind string) []update {
	return slices.DeleteFunc(slices.Clone(updates), func(u update) bool { return u.Kind != kind })
}
