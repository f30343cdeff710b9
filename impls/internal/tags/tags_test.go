package tags

import (
	"reflect"
	"testing"

	"github.com/crdtcheck/crdtcheck/history"
)

var universe = Set{{Replica: 0, Seq: 1}, {Replica: 0, Seq: 2}, {Replica: 1, Seq: 1}, {Replica: 2, Seq: 1}}

func subset(bits int) (s Set) {
	for i, id := range universe {
		if bits>>i&1 == 1 {
			s = append(s, id)
		}
	}
	return s
}

func TestSetsAgainstBitMasks(t *testing.T) {
	for pair := range 1 << (2 * len(universe)) {
		x, y := pair>>len(universe), pair%(1<<len(universe))
		a, b := subset(x), subset(y)
		for want, got := range map[int]Set{x | y: a.Union(b), x & y: a.Intersect(b), x &^ y: a.Minus(b)} {
			if !reflect.DeepEqual(got, subset(want)) {
				t.Fatalf("%v and %v: got %#v, want %v", a, b, got, subset(want))
			}
			if clear(got); !reflect.DeepEqual(a, subset(x)) || !reflect.DeepEqual(b, subset(y)) {
				t.Fatalf("a result shares memory with %v or %v", subset(x), subset(y))
			}
		}
	}
}

func TestVector(t *testing.T) {
	short, long := Vector{2}, Vector(nil).With(history.ID{Replica: 2, Seq: 1})
	both := short.Max(long)
	if !reflect.DeepEqual(both, Vector{2, 0, 1}) || !reflect.DeepEqual(long, Vector{0, 0, 1}) {
		t.Errorf("%v and %v gave %v", short, long, both)
	}
	if !both.Includes(short) || short.Includes(long) || long.Includes(short) {
		t.Error("Includes is not the pointwise order")
	}
	if next := short.Next(1); short.Covers(next) || !short.With(next).Covers(next) || next.Seq != 1 {
		t.Errorf("after %v comes %v", short, next)
	}
}
