package datatype

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// literal hands whole views to a specification. All types are judged so, but sets that have a Present.
type literal struct {
	p     *model.Problem
	spec  *spec.Spec
	reads interface {
		decode(model.Read) any
	}
}

// breaks leaves a read of the wrong shape to the engines, which report its flaw.
func (l literal) breaks(seen []history.Update, read model.Read) model.Property {
	switch {
	case read.Content().Flaw != "":
	case l.p.CheckSpec && l.spec.Objections(seen, l.reads.decode(read)) != nil:
		return model.Spec
	case l.p.CheckSequential && isChain(seen) && !ordinaryOf(l.spec).couldRead(seen, l.reads.decode(read)):
		return model.Sequential
	}
	return ""
}

type literalOracle struct {
	literal
	seen []history.Update
}

func (o *literalOracle) See(_ int, u history.Update) { o.seen = append(o.seen, u) }

func (o *literalOracle) Breaks(read model.Read) model.Property { return o.breaks(o.seen, read) }

func (o *literalOracle) Reasons() ([]spec.Reason, bool) { return nil, false }

func (o *literalOracle) MayRefuse(attempt history.Update, read model.Read) bool {
	return o.spec.MayDecline(attempt, o.seen, o.reads.decode(read))
}

func (o *literalOracle) Explain(broken model.Property, _ int, read model.Read) (expected model.Read, argument []spec.Claim) {
	seen := inOrder(o.seen)
	if broken == model.Sequential {
		state := ordinaryOf(o.spec).after(seen)
		elements, _ := state.([]string)
		return o.p.Type.Read(&impls.Call{Elements: elements, Value: encode(state)}, expected), sequentialArgument("they apply one after another.", seen)
	}
	if value, _ := o.spec.Expected(seen); value != "" {
		expected = o.p.Type.Read(&impls.Call{Value: value}, expected)
	}
	return expected, o.spec.Objections(seen, o.reads.decode(read))
}

// literalJudge writes a history out as its labels are chosen.
type literalJudge struct {
	literal
	h *model.History
	// seen is the set-up and then the history, which own is the end of. saw is scratch.
	seen, own, saw []history.Update
	clocks         [model.MaxOps][model.MaxReplicas]int
	// spelt remembers what each update does, since working that out allocates.
	spelt map[tagged]*history.Update
}

type tagged struct{ update, replica, seq int32 }

func (l literal) judge(h *model.History) *literalJudge {
	j := &literalJudge{literal: l, h: h, spelt: map[tagged]*history.Update{}}
	j.seen = slices.Grow(slices.Clone(l.p.Setup.Updates), model.MaxOps)
	return j
}

func (j *literalJudge) Start() {
	first := len(j.p.Setup.Updates)
	j.seen = j.seen[:first+j.h.Size]
	j.own = j.seen[first:]
	for i := range j.own {
		clock := j.clocks[i][:j.p.Replicas]
		j.h.Clock(i, clock)
		for replica := range clock {
			clock[replica] += j.p.Setup.Made(replica)
		}
	}
}

func (j *literalJudge) Label(i int) {
	label, id := j.h.Labels[i], j.h.ID(i)
	key := tagged{int32(label.Update), int32(id.Replica), int32(id.Seq)}
	u := j.spelt[key]
	if u == nil {
		u = new(j.p.Update(model.Label{Update: label.Update}, id, 0, nil))
		j.spelt[key] = u
	}
	j.own[i] = *u
	j.own[i].Time, j.own[i].Clock = u.Time+int(j.h.Depth[i]+label.Skew), j.clocks[i][:j.p.Replicas]
}

func (j *literalJudge) Source(i int, read model.Read) { _, j.own[i].From = j.p.Type.Show(read) }

func (j *literalJudge) Allows(read model.Read) bool {
	return !j.h.Closed() || j.breaks(j.seen, read) == ""
}

func (j *literalJudge) MayRefuse(i int, read model.Read) bool {
	j.Label(i)
	j.saw = append(j.saw[:0], j.p.Setup.Updates...)
	for earlier := range j.h.Saw[i].All() {
		j.saw = append(j.saw, j.own[earlier])
	}
	return j.spec.MayDecline(j.own[i], j.saw, j.reads.decode(read))
}
