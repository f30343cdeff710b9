// Package plain is breadth-first search over the states of the whole system.
// It is the yardstick for the fast engine, and it turns a suspect history into
// a shortest schedule.
package plain

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// Machine runs calls on interned states.
type Machine interface {
	Do(store.Call) store.Result
	Read(store.Value) model.Read
}

// Engine runs one search at a time.
type Engine struct {
	Problem *model.Problem
	Machine Machine
	// Memory bounds the bytes spent on the systems of one search.
	Memory int64
	Poll   func()
	// ByViews is for states that cannot be told apart. It takes each step that the network
	// allows, but of two systems with the same views and reads it goes on from only one.
	ByViews bool

	// trying is the step that the set is working on, if a search is in progress.
	trying System
}

// Search is one search over all schedules within some bounds.
type Search struct {
	*Engine
	// Ops bounds the updates.
	Ops int
	// Replicas and Keys are the ones that take part, one bit each.
	Replicas, Keys uint8
	// Only, if set, allows no updates but those of this history.
	Only *model.History
	// Budget, if set, replaces the problem's bound on merges.
	Budget *model.Budget

	together    model.Together
	planned     map[int]update
	firstToRead map[model.Read]store.Value
	labels      []model.Label
	queue       [][]*System // by number of steps
	fewest      map[xxh3.Uint128]int
	lawful      map[[3]store.Value]int
	scratch     []byte
}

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
				s.trying = System{}
				return
			}
			if !sys.final() {
				s.checkLaws(sys)
				s.expand(sys)
			}
		}
		s.queue[steps] = nil
	}
	s.trying = System{}
}

// Hung returns the schedule whose last step the set was working on, or nil if no search was running.
func (e *Engine) Hung() *model.Finding {
	if e.trying.Broken = model.Hang; e.trying.search == nil {
		return nil
	}
	return e.trying.Finding()
}

func (s *Search) start() {
	s.fewest, s.lawful = map[xxh3.Uint128]int{}, map[[3]store.Value]int{}
	s.together, s.firstToRead = s.Problem.Together(), map[model.Read]store.Value{}
	if h := s.Only; h != nil {
		s.planned = map[int]update{}
		bit := func(i int) int { return int(h.Owner[i])*s.Ops + h.Earlier(i).Len() }
		for i := range h.Size {
			u := update{Data: made{label: h.Labels[i]}}
			for j := range h.Saw[i].All() {
				u.Saw = u.Saw.Union(network.Only(bit(j)))
			}
			s.planned[bit(i)] = u
		}
	} else {
		updates := s.Problem.Type.Alphabet().Updates
		s.labels = slices.DeleteFunc(s.Problem.Labels(), func(l model.Label) bool { return updates[l.Update].KeySet()&^s.Keys != 0 })
	}
	root := &System{search: s, replicas: make([]replica, s.Problem.Replicas)}
	s.trying = *root
	for r := range s.active {
		at := replica{held: held{state: s.Machine.Do(store.New.Of(0, store.Value(r))).Value}}
		if s.ByViews {
			at.by = int8(r)
		}
		if at.read = s.Machine.Read(at.state); at.state == store.Failed {
			root.Broken = model.Error
		} else if root.Broken == "" {
			root.Broken = s.breaks(root, at)
		}
		root.replicas[r] = at
		root.hold(at.held)
	}
	s.push(root)
}

// active yields the replicas that take part.
func (s *Search) active(yield func(int) bool) {
	for r := 0; r < s.Problem.Replicas && (s.Replicas>>r&1 == 0 || yield(r)); r++ {
	}
}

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
			driver.Abort(model.TooLarge)
		}
	}
	for len(s.queue) <= sys.steps {
		s.queue = append(s.queue, nil)
	}
	s.queue[sys.steps] = append(s.queue[sys.steps], sys)
}

// Confined returns a search of the runs of one history on some replicas.
func (e *Engine) Confined(h *model.History, replicas uint8) *Search {
	return &Search{Engine: e, Ops: h.Size, Replicas: replicas, Only: h}
}

// Outcome finds all that the runs of one history can do on some replicas, up to the first violation.
func (e *Engine) Outcome(h *model.History, replicas uint8) (outcome model.Outcome) {
	e.Confined(h, replicas).Run(func(sys *System) bool {
		switch {
		case sys.Broken != "":
			outcome.Violation = sys.Finding()
		case sys.Refused:
			outcome.Refused |= 1 << h.Index(sys.updates[len(sys.updates)-1].ID)
		case sys.Barred:
			outcome.Barred |= 1 << h.Index(sys.updates[len(sys.updates)-1].ID)
		case len(sys.updates) == h.Size:
			outcome.Reached = true
			if _, whole := sys.Mover(); whole {
				outcome.AddRead(sys.mover().read, sys.Schedule)
			}
		}
		return outcome.Violation == nil
	})
	return outcome
}

// Admits reports whether the network and the bound on merges allow a shape.
func Admits(p *model.Problem, shape *model.Shape, memory int64, poll func()) (reached bool) {
	if p.Network != network.Sync && (p.Merges == 0 || p.Budgets != nil) {
		return true
	}
	views := Engine{Problem: p.Unchecked(), Machine: oneState{}, Memory: memory, Poll: poll}
	if views.Problem.Restarts = 0; p.Budgets != nil {
		views.Problem.Merges = 0
	}
	views.Confined(&model.History{Shape: *shape}, p.Everyone()).Run(func(sys *System) bool {
		reached = sys.Updates() == shape.Size
		return !reached
	})
	return reached
}

// oneState is a set for questions about views alone.
type oneState struct{}

func (oneState) Do(store.Call) store.Result {
	return store.Result{Value: store.FirstValue, Message: store.FirstValue}
}

func (oneState) Read(store.Value) model.Read { return model.Read{} }
