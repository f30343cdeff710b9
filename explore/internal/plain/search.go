// Package plain is breadth-first search over the states of the whole system.
// It is the yardstick for the fast engine, and it turns a suspect history into
// a shortest schedule.
package plain

import (
	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// Machine runs calls on interned states.
type Machine interface {
	Do(store.Call) store.Result
}

// Search is one search over all schedules within some bounds.
type Search struct {
	Problem *model.Problem
	Machine Machine
	// Ops bounds the updates.
	Ops int
	// Replicas and Elements are the ones that take part, one bit each.
	Replicas uint8
	Elements model.Read
	// Only, if set, allows no updates but those of this history.
	Only *model.History
	// Allowance, if set, replaces the problem's bound on merges.
	Allowance *model.Allowance
	// Memory bounds the bytes spent on systems.
	Memory int64
	Poll   func()

	planned map[int]update
	labels  []model.Label
	queue   [][]*System // by number of steps
	fewest  map[xxh3.Uint128]int
	lawful  map[[3]store.Value]int
	trying  System
	scratch []byte
}

// TooLarge is why a search stops when its systems outgrow the memory.
const TooLarge model.Unfinished = "the search over whole systems ran out of memory. Raise --memory or lower the bounds; " +
	"if the set's states keep changing under merges, bound those with --merges"

// Run visits each reachable system once, and each step that is refused or
// breaks a property, in order of the number of steps, until visit returns false.
func (s *Search) Run(visit func(*System) bool) {
	s.start()
	for steps := 0; steps < len(s.queue); steps++ {
		for i := 0; i < len(s.queue[steps]); i++ {
			s.Poll()
			sys := s.queue[steps][i]
			if !sys.final() && s.fewest[sys.key] < steps {
				continue
			}
			s.judge(sys)
			if !visit(sys) {
				return
			}
			if !sys.final() {
				s.checkLaws(sys)
				s.expand(sys)
			}
		}
		s.queue[steps] = nil
	}
}

// Hung returns the schedule whose last step the set was working on.
func (s *Search) Hung() *model.Finding {
	s.trying.Broken = model.Hang
	return s.trying.Finding()
}

func (s *Search) start() {
	s.fewest, s.lawful = map[xxh3.Uint128]int{}, map[[3]store.Value]int{}
	s.labels = s.Problem.Labels()
	if h := s.Only; h != nil {
		s.planned = map[int]update{}
		var bits [model.MaxOps]int
		for i := range h.Size {
			id := h.ID(i)
			bits[i] = s.bit(id.Replica, id.Seq)
			u := update{label: h.Labels[i]}
			for j := range h.Saw[i].All() {
				u.saw |= 1 << bits[j]
			}
			s.planned[bits[i]] = u
		}
	}
	root := &System{search: s, replicas: make([]replica, s.Problem.Replicas)}
	s.trying = *root
	for r := range s.active {
		root.replicas[r].state = s.Machine.Do(store.New.Of(0, store.Value(r))).Value
		root.hold(root.replicas[r].held)
		if root.replicas[r].state == store.Failed {
			root.Broken = model.Error
		}
	}
	s.push(root)
}

// active yields the replicas that take part.
func (s *Search) active(yield func(int) bool) {
	for r := 0; r < s.Problem.Replicas && (s.Replicas>>r&1 == 0 || yield(r)); r++ {
	}
}

// bit places an update in a view. It does not depend on the order of steps, so
// interleavings lead to the same system.
func (s *Search) bit(replica, seq int) int { return replica*s.Ops + seq - 1 }

func (s *Search) push(sys *System) {
	if !sys.final() {
		s.scratch = sys.appendKey(s.scratch[:0])
		sys.key = xxh3.Hash128(s.scratch)
		if steps, known := s.fewest[sys.key]; known && steps <= sys.steps {
			return
		}
		s.fewest[sys.key] = sys.steps
		const systemBytes, leastSystems = 600, 200_000
		if int64(len(s.fewest)) > max(s.Memory/systemBytes, leastSystems) {
			driver.Abort(TooLarge)
		}
	}
	for len(s.queue) <= sys.steps {
		s.queue = append(s.queue, nil)
	}
	s.queue[sys.steps] = append(s.queue[sys.steps], sys)
}

// Confined returns a search of the runs of one history on some replicas.
func Confined(p *model.Problem, m Machine, h *model.History, replicas uint8, memory int64, poll func()) *Search {
	return &Search{Problem: p, Machine: m, Ops: h.Size, Replicas: replicas, Elements: h.Elements(), Only: h, Memory: memory, Poll: poll}
}

// Outcome searches the runs of Only, up to the first violation.
func (s *Search) Outcome() model.Outcome {
	var outcome model.Outcome
	s.Run(func(sys *System) bool {
		switch {
		case sys.Broken != "":
			outcome.Violation = sys.Finding()
		case sys.Refused:
			outcome.Refused |= 1 << s.Only.Index(sys.updates[len(sys.updates)-1].id)
		case len(sys.updates) == s.Ops:
			outcome.Reached = true
			if state, whole := sys.Mover(); whole {
				outcome.AddRead(state.Read(), sys.Schedule)
			}
		}
		return outcome.Violation == nil
	})
	return outcome
}
