package lists

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// digit is one place of a fraction. The update that chose it breaks a tie.
type digit struct {
	N  int
	By history.ID
}

type fraction []digit

const base = 1 << 16

func compareDigits(a, b digit) int { return cmp.Or(a.N-b.N, tags.Compare(a.By, b.By)) }

// fractional gives each value a position midway between those of its neighbours, as Logoot (Weiss et al.) might.
func fractional() sequence[fraction] {
	return sequence[fraction]{
		inOrder: func(s *nodes[fraction]) []*node[fraction] {
			return sorted(s, func(a, b *node[fraction]) int { return slices.CompareFunc(a.Place, b.Place, compareDigits) })
		},
		place: func(list []*node[fraction], at int, id history.ID) fraction {
			var low, high fraction
			if at > 0 {
				low = list[at-1].Place
			}
			if at < len(list) {
				high = list[at].Place
			}
			return between(low, high, id)
		},
	}
}

// between takes an empty low for 0 and an empty high for 1. No fraction ends in a 0, so there is always room.
func between(low, high fraction, id history.ID) fraction {
	least, most := digit{}, digit{N: base}
	if len(low) > 0 {
		least, low = low[0], low[1:]
	}
	if len(high) > 0 {
		most, high = high[0], high[1:]
	}
	if most.N-least.N > 1 {
		return fraction{{(least.N + most.N) / 2, id}}
	} else if least != most {
		high = nil
	}
	return append(fraction{least}, between(low, high, id)...)
}
