package deep

// This file checks what runtime.go, maps.go and group.go assume. A probe compares sizes
// before it reads, reads memory as numbers before it follows a pointer, and
// writes only through a view that has read the right values.

import (
	"fmt"
	"io"
	"maps"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unique"
	"unsafe"
)

// assumption is something that Go does not promise about a kind of value.
type assumption struct {
	about string
	holds func() bool
}

// Each probe may rely on those before it. No walk can do without the
// essentials, whereas reflection can stand in for the shortcuts.
var (
	essentials = []assumption{
		{"pointers, maps, channels and functions", referencesAreWords},
		{"slices", slicesAreHeaders},
		{"interfaces", interfacesAreHeaders},
		{"arrays of numbers", wordsAlignAnything},
		{"locks", locksHoldNoPointers},
		{"atomic pointers and unique handles", wrappersArePointers},
		{"package-level variables and closures", imageIsApartFromHeap},
	}
	shortcuts = []assumption{
		{"strings", stringsBeginWithPointers},
		{"maps", mapsBeginWithLength},
		{"maps", mapsOfOneShapeAreAlike},
	}
	groups = []assumption{{"small maps", smallMapsAreOneGroup}}
)

// layout is the outcome of the probes.
type layout struct {
	// unwalkable is why nothing can be copied or encoded.
	unwalkable error
	// noShortcuts is why maps must go through reflection.
	noShortcuts error
	// noGroups is why small maps cannot be read directly, nor copies undone. That costs too little to be worth a note.
	noGroups error
}

func checkLayout(essentials, shortcuts []assumption) layout {
	if err := firstBroken(essentials); err != nil {
		return layout{err, err, err}
	} else if err := firstBroken(shortcuts); err != nil {
		return layout{nil, err, err}
	}
	return layout{noGroups: firstBroken(groups)}
}

func firstBroken(assumptions []assumption) error {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	for _, a := range assumptions {
		if !a.survives() {
			return fmt.Errorf("%s on %s lays out %s in memory in a way that the default copier does not know", runtime.Version(), runtime.GOARCH, a.about)
		}
	}
	return nil
}

func (a assumption) survives() (holds bool) {
	defer func() { _ = recover() }() // A probe that panics has failed.
	return a.holds()
}

// LayoutNote says why maps are walked by reflection alone, which is slower.
// It is empty if they are not, or if Copy and Encode fail with an error of their own.
func LayoutNote() string {
	if l := plans().layout; l.noShortcuts != nil && l.unwalkable == nil {
		return l.noShortcuts.Error() + ", so it copies maps by reflection, which is slower"
	}
	return ""
}

const wordSize = unsafe.Sizeof(uintptr(0))

// wordsOf gives the memory of a value as numbers.
func wordsOf[T any](v T) []uintptr {
	words := make([]uintptr, (unsafe.Sizeof(v)+wordSize-1)/wordSize)
	copy(bytesAt(unsafe.Pointer(unsafe.SliceData(words)), unsafe.Sizeof(v)), bytesAt(unsafe.Pointer(&v), unsafe.Sizeof(v)))
	return words
}

func consistsOf[T any](v T, words ...uintptr) bool { return slices.Equal(wordsOf(v), words) }

// probed keeps values off the stack, where their addresses could change.
var probed atomic.Pointer[any]

func onHeap[T any](v T) T {
	probed.Store(new(any(v)))
	return v
}

func addressOf(reference any) uintptr { return reflect.ValueOf(reference).Pointer() }

func referencesAreWords() bool {
	p, m, c, t := onHeap(new(int)), onHeap(map[int]int{}), onHeap(make(chan int)), reflect.TypeFor[int]()
	return consistsOf(p, addressOf(p)) && consistsOf(m, addressOf(m)) && consistsOf(c, addressOf(c)) &&
		consistsOf[map[int]int](nil, 0) && consistsOf[chan int](nil, 0) && consistsOf[func()](nil, 0) &&
		reflect.TypeOf(t).Kind() == reflect.Pointer
}

func slicesAreHeaders() bool {
	s := onHeap(make([]int, 2, 3))
	return consistsOf(s, wordsOf(sliceHeader{unsafe.Pointer(&s[0]), 2, 3})...) &&
		consistsOf[[]int](nil, 0, 0, 0) && wordsOf([]int{})[0] != 0
}

func interfacesAreHeaders() bool {
	reader := onHeap(new(strings.Reader))
	if len(wordsOf[any](nil)) != 2 || len(wordsOf[io.Reader](nil)) != 2 ||
		wordsOf[any](reader)[1] != addressOf(reader) || wordsOf[io.Reader](reader)[1] != addressOf(reader) {
		return false
	}
	var withMethods io.Reader = reader
	return isHeld(reader) && isHeld(onHeap(map[int]int{})) && isHeld(wordsAlignAnything) &&
		isHeld(struct{ p *strings.Reader }{reader}) && isHeld([1]*strings.Reader{reader}) &&
		isHeld(uintptr(1<<20)) && isHeld([2]int{1, 2}) && isDirect(reflect.TypeFor[map[int]int]()) &&
		typeBehindMethods(unsafe.Pointer(&withMethods)) == reflect.TypeOf(reader)
}

// isHeld reports whether an interface keeps v where isDirect says.
func isHeld[T any](v T) bool {
	boxed := onHeap[any](v)
	if isDirect(reflect.TypeFor[T]()) {
		return consistsOf(v, wordsOf(boxed)[1])
	}
	return !consistsOf(v, wordsOf(boxed)[1]) &&
		consistsOf(v, unsafe.Slice((*uintptr)((*interfaceHeader)(unsafe.Pointer(&boxed)).data), len(wordsOf(v)))...)
}

func wordsAlignAnything() bool {
	strictest := max(unsafe.Alignof(atomic.Int64{}), unsafe.Alignof(complex128(0)), wordSize)
	return addressOf(onHeap(make([]uint64, 1)))%strictest == 0 && addressOf(onHeap(make([]uint64, 3)))%strictest == 0
}

// locksHoldNoPointers lets a lock be cleared behind the collector's back.
func locksHoldNoPointers() bool {
	return !strings.ContainsAny(pointerMask(reflect.TypeFor[sync.Mutex]())+pointerMask(reflect.TypeFor[sync.RWMutex]()), "pi")
}

func wrappersArePointers() bool {
	target, pointer := onHeap(new(int)), new(atomic.Pointer[int])
	pointer.Store(target)
	handle := reflect.TypeFor[unique.Handle[int]]()
	return unsafe.Sizeof(*pointer) == wordSize && *(*uintptr)(unsafe.Pointer(pointer)) == addressOf(target) &&
		atomicTarget(reflect.TypeFor[atomic.Pointer[int]]()) == reflect.TypeFor[int]() &&
		handle.Size() == wordSize && handle.Field(0).Type == reflect.TypeFor[*int]()
}

// The linker has a section for each of these, and for probed.
var (
	setNumber  = 1
	setPointer = &setNumber
	zeroNumber int
)

func imageIsApartFromHeap() bool {
	inImage := func(address unsafe.Pointer) bool {
		_, in := imageOffset(address)
		return in
	}
	isPlain := func(f func() bool) bool { return inImage(pointerAt(unsafe.Pointer(&f))) }
	captured := onHeap(new(atomic.Bool))
	return inImage(unsafe.Pointer(&setNumber)) && inImage(unsafe.Pointer(&setPointer)) &&
		inImage(unsafe.Pointer(&zeroNumber)) && inImage(unsafe.Pointer(&probed)) && !inImage(unsafe.Pointer(captured)) &&
		isPlain(wordsAlignAnything) && !isPlain(onHeap(captured.Load)) && !isPlain(onHeap(func() bool { return !captured.Load() }))
}

func stringsBeginWithPointers() bool {
	const text = "abc"
	s := onHeap(text)
	return consistsOf(s, uintptr(unsafe.Pointer(unsafe.StringData(s))), uintptr(len(text)))
}

func mapsBeginWithLength() bool {
	begins := func(m any) bool {
		v := reflect.ValueOf(m)
		return *(*int)(v.UnsafePointer()) == v.Len() && quickLen(v.UnsafePointer()) == v.Len()
	}
	return begins(map[int]int{1: 1}) && begins(map[string]bool{"a": true, "b": true, "c": true})
}

// mapsOfOneShapeAreAlike tries each shape of key and of value. Shapes without
// pointers come first, since misreading them does no harm.
func mapsOfOneShapeAreAlike() bool {
	type name string
	type pair struct{ a, b int64 }
	small, large := func(i int) int32 { return int32(i) }, func(i int) int64 { return int64(i) << 30 }
	pairs, names := func(i int) pair { return pair{1, int64(i)} }, func(i int) name { return name(rune('a' + i)) }
	return actsAs[uint32, uint8](small, func(i int) int8 { return int8(i) }) &&
		actsAs[uint64, [2]uint64](large, pairs) &&
		actsAs[[2]uint64, struct{}](pairs, func(int) [0]bool { return [0]bool{} }) &&
		actsAs[string, uint64](names, large) &&
		actsAs[string, string](names, names) &&
		actsAs[uint64, unsafe.Pointer](large, func(i int) *int { return &i }) &&
		actsAs[uint32, [2]unsafe.Pointer](small, func(i int) [2]*int { return [2]*int{nil, &i} }) &&
		actsAs[[2]uint64, sliceHeader](pairs, func(i int) []int { return []int{i} })
}

// actsAs reports whether a map[RealK]RealV can be read, cloned and rebuilt as a map[K]V.
func actsAs[K, V, RealK comparable, RealV any](key func(int) RealK, value func(int) RealV) bool {
	const count = 9 // A smaller map is searched without its hashes.
	if !shapedLike[K](reflect.TypeFor[RealK]()) || !shapedLike[V](reflect.TypeFor[RealV]()) {
		return false
	}
	original, want := make(map[RealK]RealV, count), make(map[K]V, count)
	for i := range count {
		k, v := key(i), value(i)
		original[k], want[*(*K)(unsafe.Pointer(&k))] = v, *(*V)(unsafe.Pointer(&v))
	}
	var shaped shapedMap[K, V]
	m := reflect.ValueOf(original).UnsafePointer()
	if !maps.Equal(want, shaped.typed(m)) {
		return false
	}
	t := &table{keys: unsafe.Pointer(new([count]K)), values: unsafe.Pointer(new([count]V)), count: count}
	rebuilt := shaped.make(count)
	shaped.gather(m, t)
	shaped.scatter(rebuilt, t)
	same := func(a, b RealV) bool { return *(*V)(unsafe.Pointer(&a)) == *(*V)(unsafe.Pointer(&b)) }
	isOriginal := func(m unsafe.Pointer) bool {
		return maps.EqualFunc(original, *(*map[RealK]RealV)(unsafe.Pointer(&m)), same)
	}
	return isOriginal(rebuilt) && isOriginal(shaped.clone(m))
}

func smallMapsAreOneGroup() bool {
	number, name := func(i int) int64 { return int64(i) << 30 }, func(i int) string { return string(rune('a' + i)) }
	return isOneGroup(number, number) && isOneGroup(func(i int) uint8 { return uint8(i) }, number) &&
		isOneGroup(func(i int) int32 { return int32(i) }, func(i int) uint8 { return uint8(i) }) &&
		isOneGroup(number, func(int) struct{} { return struct{}{} }) && isOneGroup(name, name)
}

// isOneGroup reports whether a small map[K]V can be read from its group, and undone after it has outgrown that.
func isOneGroup[K, V comparable](key func(int) K, value func(int) V) bool {
	m, g := onHeap(map[K]V{}), groupOf(reflect.TypeFor[map[K]V]())
	for i := range slotsPerGroup {
		m[key(i)] = value(i)
	}
	delete(m, key(1))
	want, at := maps.Clone(m), reflect.ValueOf(m).UnsafePointer()
	if header := (*mapHeader)(at); header.used != slotsPerGroup-1 || header.tables != 0 || len(g.keys(nil, at)) != len(m) {
		return false
	}
	for _, k := range g.keys(nil, at) {
		if v, ok := want[*(*K)(k)]; !ok || unsafe.Sizeof(v) > 0 && *(*V)(unsafe.Add(k, g.valueOffset)) != v {
			return false
		}
	}
	undo := Undo{maps: []madeMap{{&plan{group: g}, at}}}
	undo.save()
	for i := range 4 * slotsPerGroup {
		m[key(i)] = value(i + 1)
	}
	outgrew := !g.holdsAll(at)
	clear(m)
	undo.Apply()
	return outgrew && maps.Equal(m, want) && maps.Equal(want, m)
}
