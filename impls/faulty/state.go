package faulty

import (
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

func dominantClock() impls.Type[*design.Optimized] {
	set := design.OptimizedORSet()
	set.Merge = func(s, from *design.Optimized) error {
		switch ahead, behind := s.Clock.Includes(from.Clock), from.Clock.Includes(s.Clock); {
		case ahead && !behind:
			return nil
		case behind && !ahead:
			// Merging into an empty replica takes the other side as it is.
			*s = design.Optimized{Adds: tags.Map{}}
		}
		return s.Merge(from)
	}
	return set
}

func wrappingCounter() impls.Type[*design.Optimized] {
	const counterValues = 16
	set := design.OptimizedORSet()
	set.Update = func(s *design.Optimized, u impls.Update) (any, error) {
		if !history.Adds(u.Kind) {
			return s.Update(u)
		}
		s.Add(u.Element, history.ID{Replica: u.ID.Replica, Seq: s.Clock.At(u.ID.Replica)%counterValues + 1})
		return nil, nil
	}
	return set
}

func timestampTie() impls.Type[map[string]design.Write] {
	cells := design.LastWriterWins("add")
	cells.Join = func(own, other design.Write) design.Write {
		if other.Time > own.Time {
			return other
		}
		return own
	}
	return cells.Type()
}

// pluggable is an OR-set whose constructor supplies the way to join cells.
// Loading bypasses the constructor.
type pluggable struct {
	Cells map[string]design.Observed
	join  func(own, other design.Observed) design.Observed
}

func lostOnRestart() impls.Type[*pluggable] {
	inner := design.ORSet().Type()
	return impls.Type[*pluggable]{
		Spec:   inner.Spec,
		New:    func(_, _ int) *pluggable { return &pluggable{map[string]design.Observed{}, design.Observed.Join} },
		Update: func(s *pluggable, u impls.Update) (any, error) { return inner.Update(s.Cells, u) },
		Merge: func(s, from *pluggable) error {
			for element, cell := range from.Cells {
				s.Cells[element] = s.join(s.Cells[element], cell)
			}
			return nil
		},
		Read: func(s *pluggable) []string { return inner.Read(s.Cells) },
	}
}

// sharedState is an OR-set whose cells are changed in place.
func sharedState() impls.Type[map[string]*design.Observed] {
	inner := design.ORSet()
	return design.Cells[*design.Observed]{
		Spec: inner.Spec,
		Apply: func(cell *design.Observed, u impls.Update) (_ *design.Observed, err error) {
			if cell == nil {
				cell = new(design.Observed)
			}
			*cell, err = inner.Apply(*cell, u)
			return cell, err
		},
		Join: func(own, other *design.Observed) *design.Observed {
			if own == nil {
				return other
			}
			*own = own.Join(*other)
			return own
		},
		Present: func(cell *design.Observed) bool { return inner.Present(*cell) },
	}.Type()
}
