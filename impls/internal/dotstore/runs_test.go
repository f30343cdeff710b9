package dotstore

import (
	"testing"

	"pgregory.net/rapid"
)

func TestRunsAreAPlainSet(t *testing.T) {
	const replicas, highest = 4, 12
	rapid.Check(t, func(t *rapid.T) {
		var halves [2]runs
		plain := map[dot]bool{}
		for _, n := range rapid.SliceOf(rapid.IntRange(0, replicas*highest-1)).Draw(t, "dots") {
			d := newDot(uint64(n/highest), Plain, uint64(n%highest+1))
			halves[rapid.IntRange(0, 1).Draw(t, "half")].insert(d)
			plain[d] = true
		}
		union, starts := halves[0], 0
		union.union(halves[1])
		for replica := range uint64(replicas + 1) {
			for count := uint64(1); count <= highest+1; count++ {
				d := newDot(replica, Plain, count)
				if union.contains(d) != plain[d] {
					t.Fatalf("%v contains %v: want %v", union, d, plain[d])
				}
				starts += oneIf(plain[d] && !plain[newDot(replica, Plain, count-1)])
			}
		}
		if len(union) != starts {
			t.Fatalf("%v should have %d runs", union, starts)
		}
	})
}
