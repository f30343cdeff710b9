package network

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math/bits"
)

// View is a set of updates, one bit each. It is a value: equal views compare
// equal, and one of up to 64 updates allocates nothing.
type View struct {
	low uint64
	// high holds the further words. Its last is never zero.
	high string
}

func (v View) words() int { return 1 + len(v.high)/8 }

func (v View) word(i int) uint64 {
	switch {
	case i == 0:
		return v.low
	case i < v.words():
		return binary.LittleEndian.Uint64([]byte(v.high[8*i-8 : 8*i]))
	}
	return 0
}

// Only returns the view of one update.
func Only(bit int) View {
	if bit < 64 {
		return View{low: 1 << bit}
	}
	return View{high: string(binary.LittleEndian.AppendUint64(make([]byte, bit/64*8-8), 1<<(bit%64)))}
}

// Has reports whether the update with this bit is in the view.
func (v View) Has(bit int) bool { return v.word(bit/64)>>(bit%64)&1 != 0 }

// Union returns the updates that are in either view.
func (v View) Union(other View) View {
	var high []byte
	for i := 1; i < max(v.words(), other.words()); i++ {
		high = binary.LittleEndian.AppendUint64(high, v.word(i)|other.word(i))
	}
	return View{v.low | other.low, string(high)}
}

// Covers reports whether other is a subset of v.
func (v View) Covers(other View) bool {
	for range other.Except(v) {
		return false
	}
	return true
}

// Except yields the bits that are in v and not in other, from the lowest up.
func (v View) Except(other View) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range v.words() {
			for rest := v.word(i) &^ other.word(i); rest != 0; rest &= rest - 1 {
				if !yield(64*i + bits.TrailingZeros64(rest)) {
					return
				}
			}
		}
	}
}

// Compare is a total order.
func (v View) Compare(other View) int {
	return cmp.Or(cmp.Compare(v.low, other.low), cmp.Compare(v.high, other.high))
}

// Append adds the view to a key.
func (v View) Append(key []byte) []byte {
	return append(binary.AppendUvarint(binary.AppendUvarint(key, v.low), uint64(len(v.high))), v.high...)
}
