package model

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
)

// Mask is a set of a shape's updates, one bit each.
type Mask uint16

// Has reports whether update i is in the set.
func (m Mask) Has(i int) bool { return m>>i&1 != 0 }

// Covers reports whether other is a subset of m.
func (m Mask) Covers(other Mask) bool { return other&^m == 0 }

// Len counts the updates.
func (m Mask) Len() int { return bits.OnesCount16(uint16(m)) }

// First returns the lowest update of a set that is not empty.
func (m Mask) First() int { return bits.TrailingZeros16(uint16(m)) }

// Last returns the highest update, or -1.
func (m Mask) Last() int { return bits.Len16(uint16(m)) - 1 }

// All yields the updates from the lowest up.
func (m Mask) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := uint16(m); rest != 0 && yield(bits.TrailingZeros16(rest)); rest &= rest - 1 {
		}
	}
}

// Shape is a history without its labels: who made each update, having seen
// which others. Updates are numbered so that each has seen only lower ones.
type Shape struct {
	Size  int
	Owner [MaxOps]uint8
	// Saw is what the owner had seen, and Past its transitive closure. They
	// differ only where delivery is not causal.
	Saw, Past [MaxOps]Mask
	// Depth is the logical time: the length of the longest chain that ends here.
	Depth [MaxOps]uint8
	// Own holds each replica's updates.
	Own [MaxReplicas]Mask
	// Tips holds the updates that no other has seen.
	Tips Mask
}

// With returns the shape with one more update.
func (s *Shape) With(owner int, saw Mask) Shape {
	next, i := *s, s.Size
	next.Size++
	next.Owner[i], next.Saw[i], next.Depth[i] = uint8(owner), saw, 1
	for j := range saw.All() {
		next.Past[i] |= s.Past[j] | 1<<j
		next.Depth[i] = max(next.Depth[i], s.Depth[j]+1)
	}
	next.Own[owner] |= 1 << i
	next.Tips = s.Tips&^saw | 1<<i
	return next
}

// Whole is the set of all updates.
func (s *Shape) Whole() Mask { return 1<<s.Size - 1 }

// Index returns the update that a replica makes as its seq'th.
func (s *Shape) Index(id history.ID) int {
	own := s.Own[id.Replica]
	for range id.Seq - 1 {
		own &= own - 1
	}
	return own.First()
}

// Earlier returns the updates that i's owner made before it.
func (s *Shape) Earlier(i int) Mask { return s.Own[s.Owner[i]] & (1<<i - 1) }

// ID names update i.
func (s *Shape) ID(i int) history.ID {
	return history.ID{Replica: int(s.Owner[i]), Seq: s.Earlier(i).Len() + 1}
}

// Needs returns what a replica must have seen before the network hands it update i.
func (s *Shape) Needs(i int, name network.Name) Mask {
	switch name {
	case network.Unordered:
		return 0
	case network.FIFO:
		return s.Earlier(i)
	default:
		return s.Past[i]
	}
}

// Views calls visit, in no particular order, with each superset of least that
// the network lets a replica see.
func (s *Shape) Views(name network.Name, least Mask, visit func(Mask)) {
	s.viewsFrom(0, 0, name, least, visit)
}

func (s *Shape) viewsFrom(i int, view Mask, name network.Name, least Mask, visit func(Mask)) {
	if i == s.Size {
		visit(view)
		return
	}
	if !least.Has(i) {
		s.viewsFrom(i+1, view, name, least, visit)
	}
	if view.Covers(s.Needs(i, name)) {
		s.viewsFrom(i+1, view|1<<i, name, least, visit)
	}
}

// Closed reports whether every update was made from a causally closed view.
// The oracle applies only then.
func (s *Shape) Closed() bool { return s.Saw == s.Past }

// Complete returns the updates of a view whose whole past is in it. The others have a gap.
func (s *Shape) Complete(view Mask) (complete Mask) {
	for i := range view.All() {
		if view.Covers(s.Past[i]) {
			complete |= 1 << i
		}
	}
	return complete
}

// ClosedAt is Closed for one view.
func (s *Shape) ClosedAt(view Mask) bool {
	for i := range view.All() {
		if s.Saw[i] != s.Past[i] {
			return false
		}
	}
	return s.Complete(view) == view
}

// Writers is the set of replicas that make updates, one bit each.
func (s *Shape) Writers() (writers uint8) {
	for _, owner := range s.Owner[:s.Size] {
		writers |= 1 << owner
	}
	return writers
}

// Clock counts each replica's updates in the causal past of i, itself included.
func (s *Shape) Clock(i int, clock []int) {
	for r := range clock {
		clock[r] = ((s.Past[i] | 1<<i) & s.Own[r]).Len()
	}
}

// History is a shape with a label on each update.
type History struct {
	Shape
	Labels [MaxOps]Label
}

// KeysOf is the keys that a history's updates name, one bit each.
func (a *Alphabet) KeysOf(h *History) (used uint8) {
	for _, label := range h.Labels[:h.Size] {
		used |= a.Updates[label.Update].KeySet()
	}
	return used
}

// Renamed returns the history with other replicas and keys.
func (h *History) Renamed(a *Alphabet, replicas, keys []uint8) History {
	renamed := History{Labels: h.Labels}
	for i := range h.Size {
		renamed.Shape = renamed.With(int(replicas[h.Owner[i]]), h.Saw[i])
		renamed.Labels[i].Update = uint16(a.Renamed(int(h.Labels[i].Update), func(key int) int { return int(keys[key]) }))
	}
	return renamed
}

// Embeds reports whether some of h's updates have the forms and the order of
// all of part's, whichever replicas made them and whatever the keys are called.
func (h *History) Embeds(a *Alphabet, part *History) bool {
	// image holds the updates of h that stand for the first of part, and own and theirs the keys of each side.
	var extend func(image, own, theirs []int) bool
	extend = func(image, own, theirs []int) bool {
		i := len(image)
		if i == part.Size {
			return slices.EqualFunc(own, theirs, func(x, y int) bool { return slices.Index(own, x) == slices.Index(theirs, y) })
		}
		for at := range h.Size {
			u, v := a.Updates[h.Labels[at].Update], a.Updates[part.Labels[i].Update]
			fits := u.Form == v.Form
			for j, other := range image {
				fits = fits && at != other && !h.Saw[other].Has(at) && h.Saw[at].Has(other) == part.Saw[i].Has(j)
			}
			if fits && extend(append(image, at), append(own, u.Keys...), append(theirs, v.Keys...)) {
				return true
			}
		}
		return false
	}
	return extend(nil, nil, nil)
}

// Subsets lists the ways to choose k of n replicas or keys, one bit each.
func Subsets(n, k int) (chosen []uint8) {
	for set := range 1 << n {
		if bits.OnesCount(uint(set)) == k {
			chosen = append(chosen, uint8(set))
		}
	}
	return chosen
}
