package fast

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// Scout runs ahead the calls that give the slots of some shapes their states under the shortcut. A walk would
// wait for another process on each of them. Here all that do not depend on each other go together, round after round.
func (e *Engine) Scout(shapes []*model.Shape) {
	for s := e.single; s != nil && len(shapes) > 0 && !e.machine.Full(); {
		s.wanted = s.wanted[:0]
		shapes = slices.DeleteFunc(shapes, func(shape *model.Shape) bool {
			before := len(s.wanted)
			if before >= mostWanted {
				return false
			}
			e.machine.Poll()
			e.History.Shape = *shape
			if s.compile(); s.start() {
				e.scout(0, 0)
			}
			return len(s.wanted) == before
		})
		e.machine.Prefetch(s.wanted)
	}
}

const mostWanted = 1 << 12

// scout lists the calls that the labels of update i and later ones need next. A slot whose call has not run holds Failed.
func (e *Engine) scout(i, used int) {
	s := e.single
	if i == e.History.Size || len(s.wanted) >= mostWanted {
		return
	}
	a := &s.actions[i]
	for _, c := range e.choices[used] {
		e.History.Labels[i] = c.label
		made := s.look(s.update(i, s.values[a.from]), s.values[a.from] >= store.FirstValue)
		if made.Value < store.FirstValue {
			continue
		}
		s.values[a.to], s.values[a.message] = made.Value, made.Message
		for _, edge := range s.defining[i] {
			a, b := s.values[edge.A], s.values[edge.B]
			s.values[edge.To] = s.look(edge.Verb.Of(a, b), a >= store.FirstValue && (edge.B == noSlot || b >= store.FirstValue)).Value
		}
		e.scout(i+1, c.used)
	}
}

// look returns the result of a call whose operands are known, and wants the call if the cache lacks that.
func (s *single) look(call store.Call, known bool) (result store.Result) {
	if known {
		if result, known = s.machine.Cached(call); !known {
			s.wanted = append(s.wanted, call)
		}
	}
	return result
}
