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
	// reads holds each read that the side can give on it.
	reads []model.Read
}

// acceptedList reuses its memory from shape to shape.
type acceptedList struct {
	histories []accepted
	reads     []model.Read
}

func (l *acceptedList) clear() { l.histories, l.reads = l.histories[:0], l.reads[:0] }

func (l *acceptedList) add(h *model.History, weight uint64, reads []model.Read) {
	l.reads = append(l.reads, reads...)
	a := accepted{weight: weight, reads: l.reads[len(l.reads)-len(reads):]}
	copy(a.labels[:], h.Labels[:h.Size])
	l.histories = append(l.histories, a)
}

// differs is false if a side has no read of the whole history, as a bound on merges may cause.
func (a *accepted) differs(b *accepted) bool {
	return len(a.reads) > 0 && len(b.reads) > 0 &&
		(len(a.reads) != len(b.reads) || slices.ContainsFunc(a.reads, func(read model.Read) bool { return !slices.Contains(b.reads, read) }))
}

// compare goes through both sides' histories of a shape, which come in the same order.
func (w *worker) compare(shape *model.Shape) (both, leftOut uint64) {
	inOrder := func(a, b model.Label) int {
		return cmp.Or(cmp.Compare(a.Update, b.Update), cmp.Compare(a.Skew, b.Skew))
	}
	first, second := w.accepted[0].histories, w.accepted[1].histories
	for len(first) > 0 || len(second) > 0 {
		switch {
		case len(first) > 0 && len(second) > 0 && first[0].labels == second[0].labels:
			if first[0].differs(&second[0]) {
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
		some[side], all[side] = e.Outcome(h, replicas), e.Outcome(h, w.Sides[side].Everyone())
	}
	for read, steps := range some[0].Reads {
		for other, against := range some[1].Reads {
			_, secondCan := all[1].Reads[read]
			_, firstCan := all[0].Reads[other]
			if read == other || firstCan && secondCan {
				continue
			}
			f := w.Sides[0].Finding(model.Agreement, steps)
			if f.Against = against; shortest == nil || f.Compare(shortest) < 0 {
				shortest = f
			}
		}
	}
	return shortest
}
