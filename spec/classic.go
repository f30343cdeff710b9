package spec

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

// removeWins: one add happened after every remove.
func removeWins(o []update) bool {
	return exists(o, "add", func(add update) bool {
		return forAll(o, "remove", func(remove update) bool { return remove.Before(add) })
	})
}

// removeWinsCovered: there is an add, and each remove has some add after it.
func removeWinsCovered(o []update) bool {
	return growOnly(o) && covered(o, "remove")
}

func growOnly(o []update) bool {
	return exists(o, "add", always)
}

func explainGrowOnly(o []update) []Claim {
	if adds := ofKind(o, "add"); len(adds) > 0 {
		return []Claim{claim("It was added by %s.", adds[0])}
	}
	return noAdd
}

func twoPhase(o []update) bool {
	return growOnly(o) && !exists(o, "remove", always)
}

func explainTwoPhase(o []update) []Claim {
	if removes := ofKind(o, "remove"); len(removes) > 0 {
		return []Claim{claim("The %s removed it for good.", removes[0])}
	}
	return explainGrowOnly(o)
}

// refuseRepeats lets a set decline a remove of an absent element, and an add
// of one that it has met before.
func refuseRepeats(kind string, present bool, o []update) bool {
	if history.Adds(kind) {
		return len(o) > 0
	}
	return !present
}

// lastWriter returns the update with the highest time; bias is the kind that wins a tie.
func lastWriter(o []update, bias string) update {
	weight := func(u update) int {
		if u.Kind == bias {
			return 2*u.Time + 1
		}
		return 2 * u.Time
	}
	return slices.MaxFunc(o, func(a, b update) int { return cmp.Compare(weight(a), weight(b)) })
}

func lastWriterWins(bias string) *Spec {
	return &Spec{
		Name:      "lww-" + bias,
		About:     "last writer wins: the highest time decides, and " + bias + " wins a tie",
		Kinds:     []string{"add", "remove"},
		Symmetric: true,
		Present:   func(o []update) bool { return len(o) > 0 && lastWriter(o, bias).Kind == "add" },
		Explain: func(o []update) []Claim {
			last := lastWriter(o, bias)
			claims := []Claim{claim("The %s has the highest time, %d.", last, last.Time)}
			if tie, ok := first(o, func(u update) bool { return u.Time == last.Time && u.Kind != last.Kind }); ok {
				claims = append(claims, claim("So has %s, but %s wins a tie.", tie, bias))
			}
			return claims
		},
	}
}

// causalChain returns a longest chain of updates, each after the one before,
// that begins with an add and alternates between add and remove.
func causalChain(o []update) []update {
	inOrder := slices.Clone(o)
	slices.SortStableFunc(inOrder, func(a, b update) int { return cmp.Compare(a.PastSize(), b.PastSize()) })
	chains := make([][]update, len(inOrder))
	var longest []update
	for i, u := range inOrder {
		for j, earlier := range inOrder[:i] {
			if earlier.Before(u) && len(chains[j]) > len(chains[i]) {
				chains[i] = chains[j]
			}
		}
		if present := len(chains[i])%2 == 1; present != history.Adds(u.Kind) {
			chains[i] = append(slices.Clip(chains[i]), u)
		}
		if len(chains[i]) > len(longest) {
			longest = chains[i]
		}
	}
	return longest
}

func causalLength(o []update) bool {
	return len(causalChain(o))%2 == 1
}

func explainCausalLength(o []update) []Claim {
	chain := causalChain(o)
	if chain == nil {
		return noAdd
	}
	return []Claim{claim("Its longest chain of alternating adds and removes is %s, and the last of these decides.", chain)}
}

// anyWins: an element is as one of its latest updates says.
func anyWins() *Spec {
	return &Spec{
		Name:  "any-wins",
		About: "each element is as one of its latest updates says: last writer wins, by any clock and tie-break",
		Kinds: []string{"add", "remove"}, LatestSuffice: true, Symmetric: true,
		Allows: func(o []update, present any) error {
			if slices.ContainsFunc(latest(o), func(u update) bool { return history.Adds(u.Kind) == present }) {
				return nil
			}
			return argument{theLatest(o)}
		},
	}
}
