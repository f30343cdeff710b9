package shape

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// Orbit returns how many shapes differ from s only by the names of replicas,
// s included, if s is the one that stands for them all. Otherwise it returns 0.
//
// That one has its replicas in order of falling update count and, among the
// renamings that keep this order, the least code.
func (sp Space) Orbit(s *model.Shape) uint64 {
	o := orbit{shape: s}
	for r := range sp.Replicas {
		o.counts[r] = s.Own[r].Len()
		if r > 0 {
			if o.counts[r] > o.counts[r-1] {
				return 0
			}
			o.starts[r] = o.starts[r-1] + o.counts[r-1]
		}
		if o.counts[r] > 0 {
			o.writers++
		}
		o.renaming[r] = r
	}
	o.own = o.code()
	if !o.leastFrom(0) {
		return 0
	}
	placements := uint64(1)
	for i := range o.writers {
		placements *= uint64(sp.Replicas - i)
	}
	return placements / o.fixing
}

type orbit struct {
	shape                    *model.Shape
	writers                  int
	counts, starts, renaming [model.MaxReplicas]int
	own                      [model.MaxOps]model.Mask
	// fixing counts the renamings of the writers that leave the shape as it is.
	fixing uint64
}

// code describes the renamed shape with its updates listed replica by replica,
// which does not depend on the order in which they were appended.
func (o *orbit) code() (code [model.MaxOps]model.Mask) {
	s := o.shape
	var position [model.MaxOps]int
	for i := range s.Size {
		position[i] = o.starts[o.renaming[s.Owner[i]]] + s.Earlier(i).Len()
		for j := range s.Saw[i].All() {
			code[position[i]] |= 1 << position[j]
		}
	}
	return code
}

// leastFrom tries the renamings of the writers from r on, and reports whether none has a lower code.
func (o *orbit) leastFrom(r int) bool {
	if r == o.writers {
		code := o.code()
		order := slices.Compare(code[:], o.own[:])
		if order == 0 {
			o.fixing++
		}
		return order >= 0
	}
	for other := r; other < o.writers && o.counts[other] == o.counts[r]; other++ {
		o.renaming[r], o.renaming[other] = o.renaming[other], o.renaming[r]
		if !o.leastFrom(r + 1) {
			return false
		}
		o.renaming[r], o.renaming[other] = o.renaming[other], o.renaming[r]
	}
	return true
}
