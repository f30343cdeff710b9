package deep

import (
	"container/list"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

type node struct {
	cells [3]int
	next  *node
	cell  *int
	array *[2]int
	view  []int
	links map[int]*node
	boxed any
}

// A program builds a value with all manner of sharing. Running it twice gives
// two values that are alike by construction: the plain form of a copy.
type instruction struct{ Verb, A, B, C int }

func run(roots []*node, program []instruction) {
	for step, in := range program {
		a, b := roots[in.A], roots[in.B]
		if in.C == 2 && b.next != nil {
			b = b.next
		}
		switch in.Verb {
		case 0:
			a.next = b
		case 1:
			a.next = new(node)
		case 2:
			a.cell = &b.cells[in.C]
		case 3:
			a.view = b.cells[in.C:]
		case 4:
			a.view = make([]int, 4)
		case 5:
			a.view = b.view[min(in.C, len(b.view)):]
		case 6:
			end := max(len(b.view)-in.C, 0)
			a.view = b.view[:end:end]
		case 7:
			if len(b.view) > 1 {
				a.cell, a.array = &b.view[1], (*[2]int)(b.view)
			}
		case 8:
			a.links = map[int]*node{in.C: b, 3: a}
		case 9:
			a.links = b.links
		case 10:
			a.boxed = struct {
				cell *int
				view []int
			}{b.cell, b.view}
		case 11:
			a.boxed = b.links
		case 12:
			a.cells[in.C] = step
		case 13:
			if a.cell != nil {
				*a.cell += 100
			}
		case 14:
			if in.C < len(a.view) {
				a.view[in.C] += 10_000
			}
		case 15:
			if a.links != nil {
				a.links[in.C] = b
			}
		}
	}
}

func TestACopyBehavesLikeItsOriginal(t *testing.T) {
	small := rapid.IntRange(0, 2)
	programs := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) instruction {
		verb := int(rapid.Uint32().Draw(t, "verb") * 2654435761 >> 28) // spread evenly
		return instruction{verb, small.Draw(t, "a"), small.Draw(t, "b"), small.Draw(t, "c")}
	}), 30, 50)
	var w Walker[[]*node]
	rapid.Check(t, func(t *rapid.T) {
		past, future := programs.Draw(t, "past"), programs.Draw(t, "future")
		for end := 2; end < len(past); end += 3 {
			original, twin := []*node{{}, {}, {}}, []*node{{}, {}, {}}
			run(original, past[:end])
			run(twin, past[:end])
			before := encoded(t, twin)
			duplicate, err := w.Copy(original)
			if err != nil || encoded(t, duplicate) != before {
				t.Fatalf("the copy is encoded differently (%v)", err)
			}
			run(duplicate, future[:end/2])
			run(twin, future[:end/2])
			if !reflect.DeepEqual(duplicate, twin) || encoded(t, duplicate) != encoded(t, twin) {
				t.Fatalf("the copy went another way")
			}
			if code, _ := w.Encode(nil, original); string(code) != before {
				t.Fatalf("the original has changed")
			}
		}
	})
}

func TestAppendIntoSharedCapacity(t *testing.T) {
	array := []int{1, 2, 3, 4}[:3]
	c := copied(t, [2][]int{array[:1], array})
	if grown := append(c[0], 7); !slices.Equal(c[1], []int{1, 7, 3}) || array[1] != 2 || cap(grown) != 4 {
		t.Errorf("got %v from %v", c, array)
	}
}

func TestAPartMetBeforeItsWhole(t *testing.T) {
	type state struct {
		cursor *list.Element
		queue  *list.List
	}
	queue := list.New()
	queue.PushBack(1)
	c := copied(t, state{queue.PushBack(2), queue})
	if c.queue.Remove(c.cursor); c.queue.Len() != 1 || c.queue.Back().Value != 1 || queue.Len() != 2 {
		t.Errorf("got %s", described(c))
	}
}

func TestSharingIsRuledOutOnlyWhereItCannotBe(t *testing.T) {
	type (
		clock map[int]int
		chain struct{ next *chain }
	)
	for _, c := range []struct {
		value any
		want  sharing
	}{
		{&struct {
			A map[int]int
			B map[string]int
		}{}, sharing{}},
		{struct {
			A map[int]int
			B clock
		}{}, sharing{maps: true}},
		{map[string]clock{}, sharing{maps: true}},
		{[2]clock{}, sharing{maps: true}},
		{struct{ A, B struct{ C clock } }{}, sharing{maps: true}},
		{[]int{}, sharing{}},
		{&[]int{}, sharing{memory: true}},
		{map[int]*int{}, sharing{memory: true}},
		{chain{next: nil}, sharing{memory: true}},
		{struct{ A any }{}, sharing{memory: true, maps: true}},
	} {
		if got := sharingIn(planOf(reflect.TypeOf(c.value))); got != c.want {
			t.Errorf("%T: got %+v, want %+v", c.value, got, c.want)
		}
	}
}
