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

// latest returns the updates that no other happened after.
func latest(updates []update) (tips []update) {
	for i := range updates {
		if !precedesAny(&updates[i], updates) {
			tips = append(tips, updates[i])
		}
	}
	return tips
}

// notUndone returns the updates that neither undo others nor have one after them that does.
func notUndone(updates []update, undoes func(update) bool) []update {
	if !slices.ContainsFunc(updates, undoes) {
		return updates
	}
	undoing := where(updates, undoes)
	return where(updates, func(u update) bool { return !undoes(u) && !precedesAny(&u, undoing) })
}

func explainUndone(updates []update, undoes func(update) bool) (claims []Claim) {
	for _, u := range updates {
		if undo, is := first(updates, func(v update) bool { return undoes(v) && u.Before(v) }); is && !undoes(u) {
			claims = append(claims, claim("The %s does not count: %s happened after it.", u, undo))
		}
	}
	return claims
}

// precedesAny looks at the last first, which is likely to have seen the most.
func precedesAny(u *update, others []update) bool {
	for i := len(others) - 1; i >= 0; i-- {
		if u.Before(others[i]) {
			return true
		}
	}
	return false
}

func always(update) bool { return true }

func first(updates []update, holds func(update) bool) (update, bool) {
	if i := slices.IndexFunc(updates, holds); i >= 0 {
		return updates[i], true
	}
	return update{}, false
}

func where(updates []update, holds func(update) bool) (found []update) {
	for _, u := range updates {
		if holds(u) {
			found = append(found, u)
		}
	}
	return found
}

func ofKind(updates []update, kind string) []update {
	return where(updates, func(u update) bool { return u.Kind == kind })
}

func count(updates []update, kind string) (n int) {
	for i := range updates {
		if updates[i].Kind == kind {
			n++
		}
	}
	return n
}
