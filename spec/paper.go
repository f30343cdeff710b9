package spec

// paperFormula is the specification of Rijo, Ferreira and Preguiça:
//
//	{ e | ∃ add(e) ∧ (∄ remove(e)     | add(e) ≺ remove(e))
//	               ∧ (∀ removeWins(e) | removeWins(e) ≺ add(e)) }
func paperFormula(o []update) bool {
	return exists(o, "add", func(add update) bool {
		return !exists(o, "remove", func(remove update) bool { return add.Before(remove) }) &&
			forAll(o, "removeWins", func(removeWins update) bool { return removeWins.Before(add) })
	})
}

// paperProse is the reading in the paper's text. Unlike the formula, it lets
// different adds meet the two conditions.
func paperProse(o []update) bool {
	return addWins(o) && covered(o, "removeWins")
}

// addWins: some add has no remove after it.
func addWins(o []update) bool {
	return exists(o, "add", func(add update) bool {
		return !exists(o, "remove", func(remove update) bool { return add.Before(remove) })
	})
}

// covered: each update of this kind has some add after it.
func covered(o []update, kind string) bool {
	return forAll(o, kind, func(remove update) bool {
		return exists(o, "add", func(add update) bool { return remove.Before(add) })
	})
}

// explainCovered argues for a covered reading: that the adds survive by
// themselves, and that each update of the strong kind has an add after it.
func explainCovered(strong string, survive func([]update) []Claim) func([]update) []Claim {
	return func(o []update) []Claim {
		var claims []Claim
		for _, remove := range ofKind(o, strong) {
			add, ok := first(o, func(u update) bool { return u.Kind == "add" && remove.Before(u) })
			if !ok {
				return []Claim{claim("No add happened after %s.", remove)}
			}
			claims = append(claims, claim("The %s is covered: %s happened after it.", remove, add))
		}
		return append(survive(o), claims...)
	}
}
