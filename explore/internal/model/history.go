package model

import (
	"iter"
	"math/bits"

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
func (s *Shape) Needs(i int, network Network) Mask {
	switch network {
	case Unordered:
		return 0
	case FIFO:
		return s.Earlier(i)
	default:
		return s.Past[i]
	}
}

// Views calls visit, in no particular order, with each superset of least that
// the network lets a replica see.
func (s *Shape) Views(network Network, least Mask, visit func(Mask)) {
	s.viewsFrom(0, 0, network, least, visit)
}

func (s *Shape) viewsFrom(i int, view Mask, network Network, least Mask, visit func(Mask)) {
	if i == s.Size {
		visit(view)
		return
	}
	if !least.Has(i) {
		s.viewsFrom(i+1, view, network, least, visit)
	}
	if view.Covers(s.Needs(i, network)) {
		s.viewsFrom(i+1, view|1<<i, network, least, visit)
	}
}

// Closed reports whether every update was made from a causally closed view.
// The oracle applies only then.
func (s *Shape) Closed() bool { return s.Saw == s.Past }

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

// Elements is the set of elements that the updates name.
func (h *History) Elements() (used Read) {
	for _, label := range h.Labels[:h.Size] {
		used |= 1 << label.Element
	}
	return used
}

// Renamed returns the history with other replicas and elements.
func (h *History) Renamed(replicas, elements []uint8) History {
	var renamed History
	for i := range h.Size {
		renamed.Shape = renamed.With(int(replicas[h.Owner[i]]), h.Saw[i])
		renamed.Labels[i] = h.Labels[i]
		renamed.Labels[i].Element = elements[h.Labels[i].Element]
	}
	return renamed
}

// Embeds reports whether some of h's updates have the kinds and the order of
// all of part's, whichever replicas made them and whatever the elements are called.
func (h *History) Embeds(part *History) bool {
	return h.embedsFrom(part, make([]int, 0, MaxOps))
}

func (h *History) embedsFrom(part *History, image []int) bool {
	i := len(image)
	if i == part.Size {
		return true
	}
candidates:
	for at := range h.Size {
		if h.Labels[at].Kind != part.Labels[i].Kind {
			continue
		}
		for j, other := range image {
			sameElement := h.Labels[at].Element == h.Labels[other].Element
			if at == other || h.Saw[other].Has(at) || h.Saw[at].Has(other) != part.Saw[i].Has(j) ||
				sameElement != (part.Labels[i].Element == part.Labels[j].Element) {
				continue candidates
			}
		}
		if h.embedsFrom(part, append(image, at)) {
			return true
		}
	}
	return false
}

// Subsets lists the ways to choose k of n replicas or elements, one bit each.
func Subsets(n, k int) (chosen []uint8) {
	for set := range 1 << n {
		if bits.OnesCount(uint(set)) == k {
			chosen = append(chosen, uint8(set))
		}
	}
	return chosen
}
