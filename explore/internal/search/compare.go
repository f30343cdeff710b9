package search

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// accepted is a history of the shape being compared that one side accepts.
type accepted struct {
	labels [model.MaxOps]model.Label
	weight uint64
	// reads has a bit for each read that the side can give on it.
	reads [(1 << model.MaxElements) / 64]uint64
}

func (w *worker) note(side int, h *model.History, weight uint64, reads []model.Read) {
	a := accepted{weight: weight}
	copy(a.labels[:], h.Labels[:h.Size])
	for _, read := range reads {
		a.reads[read/64] |= 1 << (read % 64)
	}
	w.accepted[side] = append(w.accepted[side], a)
}

// compare goes through both sides' histories of a shape, which come in the same order.
func (w *worker) compare(shape *model.Shape) (both, leftOut uint64) {
	inOrder := func(a, b model.Label) int {
		return cmp.Or(cmp.Compare(a.Element, b.Element), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Skew, b.Skew))
	}
	first, second := w.accepted[0], w.accepted[1]
	for len(first) > 0 || len(second) > 0 {
		switch {
		case len(first) > 0 && len(second) > 0 && first[0].labels == second[0].labels:
			// Under a bound on merges, a side may have no read of the whole history.
			if a, b, none := first[0].reads, second[0].reads, (accepted{}).reads; a != b && a != none && b != none {
				w.minimize(&model.History{Shape: *shape, Labels: first[0].labels}, w.disagreement)
			}
			both += first[0].weight
			first, second = first[1:], second[1:]
		case len(second) == 0 || len(first) > 0 && slices.CompareFunc(first[0].labels[:], second[0].labels[:], inOrder) < 0:
			leftOut += first[0].weight
			first = first[1:]
		default:
			leftOut += second[0].weight
			second = second[1:]
		}
	}
	return both, leftOut
}

// disagreement returns the shortest pair of runs in which one set gives a read that the other cannot.
func (w *worker) disagreement(h *model.History, replicas uint8) (shortest *model.Finding) {
	var some, all [2]model.Outcome
	for side, e := range w.engines {
		w.side = side
		some[side], all[side] = e.Exact(h, replicas), e.Exact(h, w.Sides[side].Everyone())
	}
	for read, steps := range some[0].Reads {
		for other, against := range some[1].Reads {
			_, secondCan := all[1].Reads[read]
			_, firstCan := all[0].Reads[other]
			if read == other || firstCan && secondCan {
				continue
			}
			f := &model.Finding{Property: model.Agreement, Steps: steps, Against: against}
			if shortest == nil || f.Compare(shortest, w.Sides[0].Elements) < 0 {
				shortest = f
			}
		}
	}
	return shortest
}
