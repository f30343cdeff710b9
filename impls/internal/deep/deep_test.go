package deep

import (
	"cmp"
	"container/list"
	"errors"
	"io"
	"math"
	"math/big"
	"net"
	"net/netip"
	"os"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"
)

func TestStandardTypes(t *testing.T) {
	type state struct {
		mu      sync.Mutex
		rw      *sync.RWMutex
		pool    sync.Pool
		count   atomic.Int64
		latest  atomic.Pointer[[]int]
		boxed   atomic.Value
		index   sync.Map
		when    time.Time
		big     *big.Int
		typ     reflect.Type
		compare func(a, b string) int
		less    func(a, b int) bool
		queue   *list.List
		text    strings.Builder
		address netip.Addr
		err     error
		idle    chan int
		closed  *os.File
	}
	s := &state{
		rw: new(sync.RWMutex), when: time.Unix(5, 0).In(time.FixedZone("east", 3600)), big: big.NewInt(1 << 40),
		typ: reflect.TypeFor[int](), compare: cmp.Compare[string], less: func(a, b int) bool { return a < b },
		queue: list.New(), address: netip.MustParseAddr("::1"), err: io.EOF, idle: nil, closed: nil,
	}
	s.pool.New = func() any { return "new" }
	s.count.Store(3)
	s.latest.Store(&[]int{1})
	s.boxed.Store(map[int]int{1: 1})
	s.index.Store("a", []int{1})
	s.index.Store(2, nil)
	s.queue.PushBack("x")
	s.text.WriteString("ab")
	before := encoded(t, s)
	s.mu.Lock()
	s.rw.RLock()
	s.pool.Put(new(int))

	c := copied(t, s)
	if !c.mu.TryLock() || !c.rw.TryLock() || c.pool.Get() != "new" {
		t.Error("locks and pools must come out empty")
	}
	if c.when != s.when || c.typ != s.typ || c.address != s.address || !errors.Is(c.err, io.EOF) || c.compare("a", "b") != -1 || !c.less(1, 2) {
		t.Errorf("a value that is compared with == has changed:\n%s", described(c))
	}
	for name, change := range map[string]func(){
		"atomic.Int64":   func() { c.count.Add(1) },
		"atomic.Pointer": func() { (*c.latest.Load())[0]++ },
		"atomic.Value":   func() { c.boxed.Load().(map[int]int)[1]++ },
		"sync.Map":       func() { value, _ := c.index.Load("a"); value.([]int)[0]++ },
		"time zone":      func() { c.when = c.when.In(time.FixedZone("east", 7200)) },
		"big.Int":        func() { c.big.Add(c.big, c.big) },
		"reflect.Type":   func() { c.typ = reflect.TypeFor[uint]() },
		"function":       func() { c.compare = strings.Compare },
		"list":           func() { c.queue.PushFront("y"); c.queue.Remove(c.queue.Back()) },
		"Builder":        func() { c.text.WriteString("c") },
		"unique.Handle":  func() { c.address = c.address.WithZone("z") },
	} {
		unchanged := encoded(t, c)
		if change(); encoded(t, c) == unchanged {
			t.Errorf("%s: a change does not show in the encoding", name)
		}
		if encoded(t, s) != before {
			t.Fatalf("%s: a change to the copy reached the original", name)
		}
	}
	if c.queue.Len() != 1 || c.queue.Front().Value != "y" || c.queue.Front().Next() != nil {
		t.Errorf("the copied list is broken: %s", described(c.queue))
	}
}

func TestDifferentValuesAreEncodedDifferently(t *testing.T) {
	type named int
	sameName := func() any { type named int; return named(0) }
	x, y, m, array := new(int), new(int), map[int]int{}, make([]int, 2)
	nan := func(values ...int) map[float64]int {
		m := map[float64]int{}
		for _, value := range values {
			m[math.NaN()] = value
		}
		return m
	}
	values := []any{
		nil, 0, uint(0), named(0), sameName(), 0.0, math.Copysign(0, -1), "", (*int)(nil), x,
		[]int(nil), []int{}, []int{0}, map[int]int(nil), m, []struct{}{{}}, []struct{}{{}, {}},
		[]string{"a", "b"}, []string{"ab", ""}, [][]int{{0}, {}}, [][]int{{}, {0}},
		[]*int{x, x, y}, []*int{x, y, x}, []*int{x, y, y}, []map[int]int{m, m}, []map[int]int{m, {}},
		[][]int{{0}, {0}}, [][]int{array[:1], array[:1]}, [][]int{array[:1], array[1:]}, [][]int{array[:1:1], array[:1]},
		nan(1), nan(1, 1), nan(1, 2), map[any]int{1: 1, "a": 2}, map[any]int{1: 2, "a": 1},
	}
	seen := map[string]int{}
	for i, value := range values {
		code := encoded(t, copied(t, value))
		if j, taken := seen[code]; taken {
			t.Errorf("values %d and %d have one encoding: %#v, %#v", j, i, values[j], value)
		}
		seen[code] = i
	}
}

func TestPaddingIsNoPartOfAValue(t *testing.T) {
	type padded struct {
		a bool
		b int64
	}
	dirty := new(padded)
	bytesAt(unsafe.Pointer(dirty), 2)[1] = 0xff
	if encoded(t, dirty) != encoded(t, &padded{a: false, b: 0}) {
		t.Error("padding shows in the encoding")
	}
}

func TestPointerKeysThatLookAlikeAreOrderedByTheirOtherHolders(t *testing.T) {
	type state struct {
		members map[*int]bool
		order   []*int
	}
	s := state{members: map[*int]bool{}}
	for range 6 {
		s.order = append(s.order, new(int))
		s.members[s.order[len(s.order)-1]] = true
	}
	for range 20 {
		if c := copied(t, s); !c.members[c.order[3]] || c.members[s.order[3]] {
			t.Fatal("the keys are not the copy's own pointers")
		}
	}
}

var sentinel = &struct{ name string }{"deleted"}

func TestPackageVariablesKeepTheirIdentity(t *testing.T) {
	lookalike := new(*sentinel)
	if c := copied(t, []any{sentinel, lookalike}); c[0] != sentinel || c[1] == lookalike {
		t.Error("only the pointer to the package's variable must be kept")
	}
	if encoded(t, sentinel) == encoded(t, lookalike) {
		t.Error("the variable is encoded like its lookalike")
	}
}

func TestRefusalsNameTheField(t *testing.T) {
	type inner struct{ held any }
	type outer struct{ byName map[string][]*inner }
	count := 0
	for what, held := range map[string]any{
		"a channel":                      make(chan int),
		"an unsafe pointer":              unsafe.Pointer(&count),
		"a file or a network connection": os.Stdin,
		"a file":                         new(net.TCPConn),
		"a closure":                      func() { count++ },
		"a closure or a method value":    new(strings.Builder).Len,
	} {
		var w Walker[outer]
		value := outer{map[string][]*inner{"a": {{}, {held: held}}, "b": nil}}
		_, copyErr := w.Copy(value)
		_, encodeErr := w.Encode(nil, value)
		for _, err := range []error{copyErr, encodeErr} {
			if want := "the field byName[…][…].held is " + what; err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
		if _, err := w.Copy(outer{}); err != nil {
			t.Errorf("the failure outlasts its call: %v", err)
		}
	}
}

type dot struct{ replica, count int }

type userSet struct {
	id      int
	clock   map[int]int
	adds    map[string]map[dot]struct{}
	removes map[string]map[int]int
}

func sampleSet() *userSet {
	return &userSet{
		id: 1, clock: map[int]int{0: 2, 1: 1, 2: 2},
		adds:    map[string]map[dot]struct{}{"a": {{0, 2}: {}, {2, 1}: {}}},
		removes: map[string]map[int]int{"a": {1: 1, 2: 1}},
	}
}

func TestEncodeDoesNotAllocate(t *testing.T) {
	var w Walker[any]
	var buf []byte
	var value any = []any{sampleSet(), map[any]float32{1: 1, "a": 2}, list.New(), dot{}}
	allocations := testing.AllocsPerRun(10, func() { buf, _ = w.Encode(buf[:0], value) })
	if allocations > 0 || len(buf) == 0 {
		t.Errorf("%v allocations for %d bytes", allocations, len(buf))
	}
}

func BenchmarkCopy(b *testing.B) {
	var w Walker[*userSet]
	for s := sampleSet(); b.Loop(); {
		if _, err := w.Copy(s); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	var w Walker[*userSet]
	var buf []byte
	var err error
	for s := sampleSet(); b.Loop(); {
		if buf, err = w.Encode(buf[:0], s); err != nil {
			b.Fatal(err)
		}
	}
}
