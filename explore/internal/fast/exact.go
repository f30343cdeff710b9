package fast

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/plain"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
)

// exact is the state of the searches that settle one history.
type exact struct {
	// At most one of these is in progress.
	search *plain.Search
	run    *live.Run

	// outlines caches the schedules of the shapes met last.
	outlines map[cast][]outline
}

// Exact finds all that the runs of one history can do on some replicas.
func (e *Engine) Exact(h *model.History, replicas uint8) (outcome model.Outcome) {
	if !e.p.CanIntern() {
		return e.runOutlines(h, replicas)
	}
	e.exact.search = plain.Confined(e.p, e.machine, h, replicas, e.Memory, e.driver.Poll)
	outcome = e.exact.search.Outcome()
	e.exact.search = nil
	return outcome
}

// Hung returns the schedule that an abandoned engine was running, or nil if it was in a proof.
func (e *Engine) Hung() *model.Finding {
	switch {
	case e.exact.search != nil:
		return e.exact.search.Hung()
	case e.exact.run != nil:
		e.exact.run.Hung()
		return e.exact.run.Finding()
	default:
		return nil
	}
}

// Admits reports whether the network and the bound on merges allow a shape.
func (e *Engine) Admits(shape *model.Shape) (reached bool) {
	if e.p.Network != model.Sync && e.p.Merges == 0 || e.p.Thrift != nil {
		return true
	}
	ghost := e.p.Unchecked()
	ghost.Restarts = 0
	plain.Confined(ghost, stateless{}, &model.History{Shape: *shape}, e.p.Everyone(), e.Memory, e.driver.Poll).Run(func(sys *plain.System) bool {
		reached = sys.Updates() == shape.Size
		return !reached
	})
	return reached
}

// stateless is a set with one state, for questions about views alone.
type stateless struct{}

func (stateless) Do(store.Call) store.Result { return store.Result{Value: store.FirstValue} }
