package fast

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// scout runs ahead the calls that give a shape's slots their states. The walk would wait for another
// process on each of them. Here all that do not depend on each other go together, round after round.
func (s *single) scout(choices *[model.MaxKeys + 1][]choice) {
	const mostPerRound = 1 << 12
	// A slot whose call has not run holds Failed, and so do all that come from it.
	look := func(call store.Call, known bool) (result store.Result) {
		if known {
			if result, known = s.machine.Cached(call); !known {
				s.wanted = append(s.wanted, call)
			}
		}
		return result
	}
	var label func(i, used int)
	label = func(i, used int) {
		if i == s.shape.Size || len(s.wanted) >= mostPerRound {
			return
		}
		a := &s.actions[i]
		for _, c := range choices[used] {
			s.shape.Labels[i] = c.label
			made := look(s.update(i, s.values[a.from]), s.values[a.from] >= store.FirstValue)
			if made.Value < store.FirstValue {
				continue
			}
			s.values[a.to], s.values[a.message] = made.Value, made.Message
			for _, e := range s.defining[i] {
				a, b := s.values[e.A], s.values[e.B]
				s.values[e.To] = look(e.Verb.Of(a, b), a >= store.FirstValue && (e.B == noSlot || b >= store.FirstValue)).Value
			}
			label(i+1, c.used)
		}
	}
	for !s.machine.Full() {
		s.wanted = s.wanted[:0]
		if label(0, 0); len(s.wanted) == 0 {
			return
		}
		s.machine.Prefetch(s.wanted)
	}
}
