package plain

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// Confined runs searches that each keep to one history.
type Confined struct {
	Problem *model.Problem
	Machine Machine
	// Memory bounds one search.
	Memory int64
	Poll   func()

	// running is the search in progress, if any.
	running *Search
}

// Search returns a search of the runs of one history on some replicas.
func (c *Confined) Search(h *model.History, replicas uint8) *Search {
	return &Search{Problem: c.Problem, Machine: c.Machine, Ops: h.Size, Replicas: replicas, Only: h, Memory: c.Memory, Poll: c.Poll}
}

// Outcome finds all that the runs of one history can do on some replicas, up to the first violation.
func (c *Confined) Outcome(h *model.History, replicas uint8) (outcome model.Outcome) {
	c.running = c.Search(h, replicas)
	c.running.Run(func(sys *System) bool {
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
	c.running = nil
	return outcome
}

// Hung returns the schedule that an abandoned search was running, or nil if none was.
func (c *Confined) Hung() *model.Finding {
	if c.running == nil {
		return nil
	}
	return c.running.Hung()
}

// Admits reports whether the network and the bound on merges allow a shape.
func Admits(p *model.Problem, shape *model.Shape, memory int64, poll func()) (reached bool) {
	if p.Network != network.Sync && p.Merges == 0 || p.Budgets != nil {
		return true
	}
	views := Confined{Problem: p.Unchecked(), Machine: oneState{}, Memory: memory, Poll: poll}
	views.Problem.Restarts = 0
	views.Search(&model.History{Shape: *shape}, p.Everyone()).Run(func(sys *System) bool {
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
