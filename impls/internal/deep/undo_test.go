package deep

import (
	"reflect"
	"runtime"
	"strconv"
	"sync"
	"testing"

	"pgregory.net/rapid"
)

type changeable struct {
	count  int
	name   string
	counts map[int]int
	nested map[string]*changeable
	list   []*int
	boxed  any
}

// change writes to some part of c, perhaps a part that it then lets go of.
func (c *changeable) change(t *rapid.T) {
	n := rapid.IntRange(0, 11).Draw(t, "n")
	key := strconv.Itoa(n % 3)
	switch rapid.IntRange(0, 9).Draw(t, "change") {
	case 0:
		c.count, c.name = n, key+c.name
	case 1:
		for i := range n {
			c.counts[i]++
		}
	case 2:
		delete(c.counts, n)
	case 3:
		clear(c.counts)
		delete(c.nested, key)
	case 4:
		c.list = append(c.list, &n)
	case 5:
		for _, p := range c.list {
			*p += n
		}
	case 6:
		c.list = c.list[:min(n%3, len(c.list))]
	case 7:
		if m, ok := c.boxed.([1]map[int]int); ok && n > 3 {
			m[0][n%4]++
		} else {
			c.boxed = [1]map[int]int{{n: n}}
		}
	default:
		if c.nested[key] == nil {
			c.nested[key] = &changeable{counts: map[int]int{}, nested: map[string]*changeable{}}
		}
		c.nested[key].change(t)
	}
}

func TestUndoGivesWhatAFreshCopyGives(t *testing.T) {
	undone := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		original := &changeable{counts: map[int]int{}, nested: map[string]*changeable{}}
		for range rapid.IntRange(0, 12).Draw(t, "before") {
			original.change(t)
		}
		var w Walker[*changeable]
		var undo Undo
		c, undoable, err := w.CopyWithUndo(original, &undo)
		if err != nil {
			t.Fatal(err)
		}
		for round := 0; round < 2 && undoable; round++ {
			for range 10 {
				c.change(t)
			}
			runtime.GC() // of all that the copy has let go of
			// DeepEqual looks each key up, and the encoding reads the slots.
			if undo.Apply(); !reflect.DeepEqual(c, original) || !reflect.DeepEqual(original, c) || encoded(t, c) != encoded(t, original) {
				t.Fatalf("it is\n%s\nwant\n%s", described(c), described(original))
			}
		}
		undone[undoable]++
	})
	if undone[true] < 20 || undone[false] == 0 {
		t.Errorf("%v could be undone, but all should except those with a large map", undone)
	}
}

func TestSyncMapCannotBeUndone(t *testing.T) {
	if _, undoable, err := new(Walker[*sync.Map]).CopyWithUndo(new(sync.Map), new(Undo)); undoable || err != nil {
		t.Errorf("got %t, %v", undoable, err)
	}
}
