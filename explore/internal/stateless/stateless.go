// Package stateless searches a set whose states cannot be copied or told apart,
// by running whole schedules on live replicas.
package stateless

import (
	"math/bits"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/plain"
	"github.com/crdtcheck/crdtcheck/explore/internal/store"
	"github.com/crdtcheck/crdtcheck/history"
)

// Engine is one worker's search of one set.
type Engine struct {
	p      *model.Problem
	driver *driver.Driver
	memory int64
	// byViews settles the histories that get a transition cover.
	byViews plain.Engine
	// run is the one in progress, if any.
	run *live.Run
	// templates caches the schedules of the shapes met last.
	templates map[setting][]template
}

// New returns an engine that calls into d, and lists one shape's schedules within memory bytes.
func New(p *model.Problem, d *driver.Driver, m *store.Machine, memory int64) *Engine {
	unbounded := *p
	unbounded.Merges = 0
	byViews := plain.Engine{Problem: &unbounded, Machine: m, Memory: memory, Poll: d.Poll, ByViews: true}
	return &Engine{p: p, driver: d, memory: memory, byViews: byViews, templates: map[setting][]template{}}
}

// Hung returns the schedule that an abandoned engine was running, or nil if none was.
func (e *Engine) Hung() *model.Finding {
	if e.run == nil {
		return e.byViews.Hung()
	}
	e.run.Hung()
	return e.run.Finding()
}

// setting is a shape and the replicas that take part in its runs.
type setting struct {
	shape    model.Shape
	replicas uint8
	// budget is zero unless the problem has budgets.
	budget model.Budget
}

// symbolic is a set whose state is the way in which it came about, so a search
// over it folds only the schedules that no set could tell apart.
type symbolic map[store.Call]store.Value

func (terms symbolic) Do(call store.Call) store.Result {
	if _, known := terms[call]; !known {
		terms[call] = store.FirstValue + store.Value(len(terms))
	}
	return store.Result{Value: terms[call], Message: terms[call]}
}

func (symbolic) Read(store.Value) model.Read { return model.Read{} }

// template is a schedule of a shape, without its labels.
type template struct {
	steps []history.Step
	// whole: the last step's replica has then seen every update.
	whole bool
	// fallback: it only makes the updates from other states, in case the rest are refused.
	fallback bool
}

// templatesOf lists, shortest first, one schedule for each way in which a
// replica can come to know of the whole history within the bound on merges.
func (e *Engine) templatesOf(c setting) []template {
	shape := &c.shape
	if templates, known := e.templates[c]; known {
		return templates
	}
	// Where the oracle allows just one read, two reads need not be held against each other.
	decided := e.p.CheckSpec && !e.p.Type.Alphabet().Lenient && !e.p.Network.LeavesGaps()
	inPairs := e.p.CheckConvergence && !decided || e.p.Together() != nil
	var templates []template
	covered, made := map[[2]store.Value]bool{}, map[string]bool{}
	terms := plain.Engine{Problem: e.p.Unchecked(), Machine: symbolic{}, Memory: e.memory, Poll: e.driver.Poll}
	// With no dump to show whether a merge changes its source, it is taken to, wherever that can be afforded.
	terms.Problem.Traits.MergeWrites = e.p.Budgets == nil || c.budget.Stale > 0 || e.p.Traits.MergeWrites
	search := terms.Confined(&model.History{Shape: *shape}, c.replicas)
	if e.p.Budgets != nil {
		search.Budget = &c.budget
	}
	search.Run(func(sys *plain.System) bool {
		if sys.Updates() < shape.Size {
			return true
		}
		mover, whole := sys.Mover()
		isNew := false
		for _, peer := range sys.Peers() {
			if pair := [2]store.Value{min(mover, peer), max(mover, peer)}; sys.Informed() && !covered[pair] && (inPairs || peer == mover) {
				covered[pair], isNew = true, true
			}
		}
		if key := sys.UpdatesKey(); isNew || !made[key] {
			templates, made[key] = append(templates, template{sys.Schedule(), whole, !isNew}), true
		}
		return true
	})
	const mostShapes = 256
	if len(e.templates) == mostShapes {
		clear(e.templates)
	}
	e.templates[c] = templates
	return templates
}

// templatesFor returns the schedules of a history on some replicas, and those
// on fewer of them wherever that earns a richer budget.
func (e *Engine) templatesFor(h *model.History, replicas uint8) (templates []template) {
	if e.p.Budgets == nil {
		return e.templatesOf(setting{shape: h.Shape, replicas: replicas})
	}
	var poorer model.Budget
	for count := bits.OnesCount8(replicas); count > 0; count-- {
		budget := e.p.Budgets[count][bits.OnesCount8(e.p.Type.Alphabet().KeysOf(h))][h.Size]
		if budget == poorer {
			continue
		}
		for _, some := range model.Subsets(e.p.Replicas, count) {
			if some&^replicas == 0 && h.Writers()&^some == 0 {
				templates = append(templates, e.templatesOf(setting{h.Shape, some, budget})...)
			}
		}
		poorer = budget
	}
	slices.SortStableFunc(templates, func(a, b template) int { return len(a.steps) - len(b.steps) })
	return templates
}

// Outcome finds all that the runs of one history can do on some replicas.
func (e *Engine) Outcome(h *model.History, replicas uint8) model.Outcome {
	outcome := e.runTemplates(h, replicas)
	if outcome.Violation != nil || !e.p.Covers(h.Size, bits.OnesCount8(e.p.Type.Alphabet().KeysOf(h))) {
		return outcome
	}
	covered := e.byViews.Outcome(h, replicas)
	// A cover lacks the reads that need a second state at a view.
	for read, steps := range outcome.Reads {
		covered.AddRead(read, func() []history.Step { return steps })
	}
	return covered
}

// Passes reports whether the short schedules of a history break nothing, and end in one read. They
// find what a cover cannot: faults that need a second state at a view, or shared memory.
func (e *Engine) Passes(h *model.History) bool {
	outcome := e.runTemplates(h, e.p.Everyone())
	return outcome.Violation == nil && len(outcome.Reads) <= 1
}

func (e *Engine) runTemplates(h *model.History, replicas uint8) (outcome model.Outcome) {
	// A round trip to another process costs more than a run, unless deliveries force one anyway.
	together := 1
	if e.driver.Info.Remote && !e.p.Delivers() {
		together = 64
	}
	templates := e.templatesFor(h, replicas)
	for _, fallback := range []bool{false, true} {
		wanted := slices.DeleteFunc(slices.Clone(templates), func(o template) bool { return o.fallback != fallback })
		for batch := range slices.Chunk(wanted, together) {
			if outcome.Violation != nil || fallback && outcome.Reached {
				return outcome
			}
			e.runBatch(h, batch, &outcome)
		}
	}
	return outcome
}

func (e *Engine) runBatch(h *model.History, batch []template, outcome *model.Outcome) {
	e.driver.Reset()
	runs, barred := make([]*live.Run, len(batch)), make([]model.Mask, len(batch))
	for n, o := range batch {
		runs[n], barred[n] = e.start(h, o)
	}
	for n, run := range runs {
		switch failure := run.Finish(); {
		case outcome.Violation != nil:
		case failure != nil:
			outcome.Violation = run.Finding()
		case run.Refused != nil:
			outcome.Refused |= 1 << e.index(h, *run.Refused)
		case barred[n] != 0:
			outcome.Barred |= barred[n]
		default:
			if outcome.Reached = true; batch[n].whole {
				outcome.AddRead(run.LastRead(), run.Schedule)
			}
		}
	}
	for _, run := range runs {
		run.Close()
	}
	e.run = nil
}

// index finds the update that has this tag in a run.
func (e *Engine) index(h *model.History, tag history.ID) int {
	tag.Seq -= e.p.Setup.Made(tag.Replica)
	return h.Index(tag)
}

// start queues a template with the history's labels, up to an update that may not be tried.
func (e *Engine) start(h *model.History, o template) (run *live.Run, barred model.Mask) {
	e.run = live.Start(e.p, e.driver, live.Quick)
	e.run.SetUp()
	for _, step := range o.steps {
		if e.run.Over() {
			break
		}
		i, isUpdate := 0, step.Verb == history.Apply
		if isUpdate {
			i = e.index(h, e.run.Next(step.Replica).ID)
			step = e.p.Step(h.Labels[i], h.ID(i), int(h.Depth[i]))
		}
		if err := e.run.Step(step); err != nil && isUpdate {
			return e.run, 1 << i
		} else if err != nil {
			driver.Abort(err)
		}
	}
	return e.run, 0
}
