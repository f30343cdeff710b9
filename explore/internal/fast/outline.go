package fast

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

// cast is a shape and the replicas that take part in its runs.
type cast struct {
	shape    model.Shape
	replicas uint8
	// allowance is zero unless the problem is thrifty.
	allowance model.Allowance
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

// outline is a schedule of a shape, without its labels.
type outline struct {
	steps []history.Step
	// updates maps each step that makes an update to that update.
	updates map[int]int
	// whole: the last step's replica has then seen every update.
	whole bool
	// spare: it only makes the updates from other states, in case the rest are refused.
	spare bool
}

// outlinesOf lists, shortest first, one schedule for each way in which a
// replica can come to know of the whole history within the bound on merges.
func (e *Engine) outlinesOf(c cast) []outline {
	shape := &c.shape
	if outlines, known := e.exact.outlines[c]; known {
		return outlines
	}
	// Where the oracle holds each read, two reads need not be held against each other.
	inPairs := e.p.CheckConvergence && (!e.p.CheckSpec || e.p.Network.LeavesGaps())
	var outlines []outline
	covered, made := map[[2]store.Value]bool{}, map[string]bool{}
	search := plain.Confined(e.p.Unchecked(), symbolic{}, &model.History{Shape: *shape}, c.replicas, e.Memory, e.driver.Poll)
	if e.p.Thrift != nil {
		search.Allowance = &c.allowance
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
			o := newOutline(shape, sys.Schedule())
			o.whole, o.spare, made[key] = whole, !isNew, true
			outlines = append(outlines, o)
		}
		return true
	})
	const mostShapes = 256
	if e.exact.outlines == nil || len(e.exact.outlines) == mostShapes {
		e.exact.outlines = map[cast][]outline{}
	}
	e.exact.outlines[c] = outlines
	return outlines
}

func newOutline(shape *model.Shape, steps []history.Step) outline {
	o := outline{steps: steps, updates: map[int]int{}}
	var made [model.MaxReplicas]int
	for n, step := range steps {
		if step.Verb == history.Apply {
			made[step.Replica]++
			o.updates[n] = shape.Index(history.ID{Replica: step.Replica, Seq: made[step.Replica]})
		}
	}
	return o
}

// outlinesFor returns the schedules of a history on some replicas, and those
// on fewer of them wherever that earns a richer allowance.
func (e *Engine) outlinesFor(h *model.History, replicas uint8) (outlines []outline) {
	if e.p.Thrift == nil {
		return e.outlinesOf(cast{shape: h.Shape, replicas: replicas})
	}
	var poorer model.Allowance
	for count := bits.OnesCount8(replicas); count > 0; count-- {
		allowance := e.p.Thrift[count][bits.OnesCount8(uint8(h.Elements()))][h.Size]
		if allowance == poorer {
			continue
		}
		for _, some := range model.Subsets(e.p.Replicas, count) {
			if some&^replicas == 0 && h.Writers()&^some == 0 {
				outlines = append(outlines, e.outlinesOf(cast{h.Shape, some, allowance})...)
			}
		}
		poorer = allowance
	}
	slices.SortStableFunc(outlines, func(a, b outline) int { return len(a.steps) - len(b.steps) })
	return outlines
}

func (e *Engine) runOutlines(h *model.History, replicas uint8) (outcome model.Outcome) {
	// A round trip to another process costs more than a run, unless deliveries force one anyway.
	together := 1
	if e.driver.Info.Remote && !e.p.Delivers() {
		together = 64
	}
	outlines := e.outlinesFor(h, replicas)
	for _, spare := range []bool{false, true} {
		wanted := slices.DeleteFunc(slices.Clone(outlines), func(o outline) bool { return o.spare != spare })
		for batch := range slices.Chunk(wanted, together) {
			if outcome.Violation != nil || spare && outcome.Reached {
				return outcome
			}
			e.runBatch(h, batch, &outcome)
		}
	}
	return outcome
}

func (e *Engine) runBatch(h *model.History, batch []outline, outcome *model.Outcome) {
	e.driver.Reset()
	runs := make([]*live.Run, len(batch))
	for n, o := range batch {
		runs[n] = e.start(h, o)
	}
	for n, run := range runs {
		switch failure := run.Finish(); {
		case outcome.Violation != nil:
		case failure != nil:
			outcome.Violation = run.Finding()
		case run.Refused >= 0:
			outcome.Refused |= 1 << batch[n].updates[run.Refused]
		default:
			outcome.Reached = true
			if read, _ := e.p.ReadOf(run.LastRead()); batch[n].whole {
				outcome.AddRead(read, func() []history.Step { return run.Steps })
			}
		}
	}
	for _, run := range runs {
		run.Close()
	}
	e.exact.run = nil
}

// start queues an outline with the history's labels.
func (e *Engine) start(h *model.History, o outline) *live.Run {
	e.exact.run = live.Start(e.p, e.driver, live.Quick)
	for n, step := range o.steps {
		if i, isUpdate := o.updates[n]; isUpdate {
			step = e.p.Step(step.Replica, h.Labels[i], int(h.Depth[i]))
		}
		if err := e.exact.run.Step(step); err != nil {
			driver.Abort(err)
		}
	}
	return e.exact.run
}
