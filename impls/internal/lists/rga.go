package lists

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

// anchor is a place in RGA: after a value, at a Lamport time.
type anchor struct {
	After history.ID
	Time  int
}

// rga is the replicated growable array of Roh et al.
func rga() sequence[anchor] {
	return sequence[anchor]{
		place: func(list []*node[anchor], at int, _ history.ID) anchor {
			newest := 0
			for _, n := range list {
				newest = max(newest, n.Place.Time)
			}
			return anchor{idAt(list, at-1), newest + 1}
		},
		// From the oldest on, each goes directly after its anchor. One whose anchor has not arrived waits.
		inOrder: func(s *nodes[anchor]) []*node[anchor] {
			byAge := sorted(s, func(a, b *node[anchor]) int { return cmp.Or(a.Place.Time-b.Place.Time, tags.Compare(a.ID, b.ID)) })
			list := make([]*node[anchor], 0, len(byAge))
			for _, n := range byAge {
				if at := slices.IndexFunc(list, func(m *node[anchor]) bool { return m.ID == n.Place.After }); at >= 0 || n.Place.After == start {
					list = slices.Insert(list, at+1, n)
				}
			}
			return list
		},
	}
}

// rgaStates has a dump of its own, which is several times quicker than the default.
func rgaStates() impls.Type[*nodes[anchor]] {
	t := rga().Type()
	t.Dump = func(buf []byte, s *nodes[anchor]) []byte {
		for _, n := range s.All {
			for _, number := range [...]int{n.ID.Replica, n.ID.Seq, n.Place.After.Replica, n.Place.After.Seq, n.Place.Time} {
				buf = binary.AppendUvarint(buf, uint64(number))
			}
			if buf = append(buf, n.Value...); n.Deleted {
				buf = append(buf, 0xfe)
			}
			buf = append(buf, 0xff) // neither byte occurs in UTF-8
		}
		return buf
	}
	return t
}

// misorderingJoin takes two deltas for one run of typing.
func misorderingJoin() impls.Type[*nodes[anchor]] {
	t := rga().withDeltas()
	join := t.Join
	t.Join = func(earlier, later any) (any, error) {
		run, next := earlier.(*nodes[anchor]).All, &later.(*nodes[anchor]).All[0]
		if last := run[len(run)-1]; !next.Deleted && !last.Deleted {
			next.Place.After = last.ID
		}
		return join(earlier, later)
	}
	return t
}
