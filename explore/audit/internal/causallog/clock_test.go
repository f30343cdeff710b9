package causallog

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestClocksAgainstSlices(t *testing.T) {
	const width = 4
	draw := func(t *rapid.T) (Clock, []int) {
		dense := rapid.SliceOfN(rapid.IntRange(0, 2), width, width).Draw(t, "counts")
		own := rapid.IntRange(0, width-1).Draw(t, "own")
		c := Clock{Replica: int32(own), Seq: int32(dense[own])}
		for replica, n := range dense {
			if replica == own {
				n = min(n, 1)
			}
			if n > 0 {
				c.counts = append(c.counts, count{int32(replica), int32(n)})
			}
		}
		return c, dense
	}
	rapid.Check(t, func(t *rapid.T) {
		c, a := draw(t)
		d, b := draw(t)
		var beyond []Span
		size := 0
		for i := range width {
			if size += a[i]; c.Of(i) != a[i] {
				t.Fatalf("%v counts %d for replica %d", a, c.Of(i), i)
			}
			if a[i] > b[i] {
				beyond = append(beyond, Span{i, b[i], a[i]})
			}
		}
		filled := make([]int, width)
		if c.Fill(filled); !slices.Equal(filled, a) {
			t.Fatalf("%v fills %v", a, filled)
		}
		if got := slices.Collect(c.Beyond(d)); c.Size() != size || c.Compare(d) != slices.Compare(a, b) || !slices.Equal(got, beyond) {
			t.Fatalf("%v against %v: size %d, order %d, beyond %v", a, b, c.Size(), c.Compare(d), got)
		}
	})
}
