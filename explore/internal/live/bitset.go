package live

import (
	"iter"
	"math/bits"
	"slices"
)

// bitset is a set of a run's updates. It is never changed once made, and its
// last word is never zero, so equal sets are equal slices.
type bitset []uint64

func (b bitset) word(i int) uint64 {
	if i < len(b) {
		return b[i]
	}
	return 0
}

func (b bitset) has(i int) bool { return b.word(i/64)>>(i%64)&1 != 0 }

func (b bitset) with(i int) bitset {
	bigger := make(bitset, max(len(b), i/64+1))
	copy(bigger, b)
	bigger[i/64] |= 1 << (i % 64)
	return bigger
}

func (b bitset) union(other bitset) bitset {
	both := make(bitset, max(len(b), len(other)))
	for i := range both {
		both[i] = b.word(i) | other.word(i)
	}
	return both
}

func (b bitset) equal(other bitset) bool { return slices.Equal(b, other) }

func (b bitset) covers(other bitset) bool {
	for i, word := range other {
		if word&^b.word(i) != 0 {
			return false
		}
	}
	return true
}

// except yields the members that are not in other, from the lowest up.
func (b bitset) except(other bitset) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range b {
			for rest := word &^ other.word(i); rest != 0; rest &= rest - 1 {
				if !yield(64*i + bits.TrailingZeros64(rest)) {
					return
				}
			}
		}
	}
}

func (b bitset) all() iter.Seq[int] { return b.except(nil) }
