package deep

import (
	"math/bits"
	"reflect"
	"unsafe"
)

// A map of up to eight entries is one group of slots, and nearly all maps of a search are that small.
// Reading the slots directly is several times faster than ranging over them. layout.go checks that it can be done.

const slotsPerGroup = 8

type mapHeader struct {
	used  uint64
	seed  uintptr
	group unsafe.Pointer
	// tables is 0 while the map has one group at most.
	tables int
	flags  [4]uint8
	clears uint64
}

var mapHeaderWords = wordsIn(reflect.TypeFor[mapHeader]())

// group is the layout of one map type's slots. They follow a word that has a byte for each, whose top bit is clear if it is in use.
type group struct {
	words
	slotSize, valueOffset uintptr
}

// groupOf returns nil for a map that keeps its keys or values elsewhere.
func groupOf(t reflect.Type) *group {
	const largest = 128
	if t.Key().Size() > largest || t.Elem().Size() > largest {
		return nil
	}
	slot := reflect.StructOf([]reflect.StructField{{Name: "Key", Type: t.Key()}, {Name: "Value", Type: t.Elem()}})
	whole := reflect.StructOf([]reflect.StructField{{Name: "InUse", Type: reflect.TypeFor[uint64]()}, {Name: "Slots", Type: reflect.ArrayOf(slotsPerGroup, slot)}})
	return &group{wordsIn(whole), slot.Size(), slot.Field(1).Offset}
}

// holdsAll reports whether the map's entries are all in one group of a known layout.
func (g *group) holdsAll(m unsafe.Pointer) bool { return g != nil && (*mapHeader)(m).tables == 0 }

// keys appends the address of each key of a map that has some, and of which holdsAll is true.
func (g *group) keys(keys []unsafe.Pointer, m unsafe.Pointer) []unsafe.Pointer {
	const topBits = 0x8080808080808080
	at := (*mapHeader)(m).group
	for inUse := ^*(*uint64)(at) & topBits; inUse != 0; inUse &= inUse - 1 {
		keys = append(keys, unsafe.Add(at, unsafe.Sizeof(inUse)+uintptr(bits.TrailingZeros64(inUse)/8)*g.slotSize))
	}
	return keys
}
