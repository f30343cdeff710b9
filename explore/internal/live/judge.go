package live

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

// fail records that the step broke a property at a replica.
func (r *Run) fail(broken model.Property, step, replica int, read, other model.Read) *model.Violation {
	r.Violation = &model.Violation{Property: broken, Step: step, Replica: replica, Read: read, Other: other, InLaws: r.inLaws}
	return r.Violation
}

// noRead is for a violation that compares none.
var noRead model.Read

// Hung ends a run whose goroutine was abandoned in a call.
func (r *Run) Hung() {
	for _, rec := range r.pending {
		if r.d.Running() < rec.end {
			r.Steps = r.Steps[:rec.step+1]
			break
		}
	}
	step := len(r.Steps) - 1
	replica := r.replicaOf(step)
	if last := r.replicas[replica].last; r.mode == Traced && len(r.Trace.Events) == step {
		r.Trace.Events = append(r.Trace.Events, report.Event{Step: r.Steps[step], Seen: r.ids(last.View), Observation: r.observation(last.Read)})
	}
	r.fail(model.Hang, step, replica, noRead, noRead)
}

// oracle returns a replica's oracle, told of all that is in its view.
func (r *Run) oracle(replica int, seen network.View) model.Oracle {
	at := &r.replicas[replica]
	if at.oracle == nil {
		at.oracle = r.p.Type.Oracle(r.p)
	}
	for i := range seen.Except(at.told) {
		at.oracle.See(i, r.updates[i].Data.Update)
	}
	at.told = seen
	return at.oracle
}

func (r *Run) gaps(seen network.View) (sure, doubtful []history.Update, applies bool) {
	if !r.p.CheckGaps {
		return nil, nil, false
	}
	return r.updates.Doubtful(r.p.Rules, seen, func(u *network.Update[made]) history.Update { return u.Data.Update })
}

func (r *Run) judgeRefusal(rec *record, attempt history.Update, read model.Read) {
	switch before := r.replicas[attempt.Replica].last.Read; {
	case !r.oracle(attempt.Replica, rec.seen).MayRefuse(attempt, before):
		r.fail(model.Refusal, rec.step, attempt.Replica, before, noRead)
	case read != before:
		r.fail(model.Refusal, rec.step, attempt.Replica, read, before)
	}
}

// judgeStep checks the reads after a step, and takes them as the replicas' own.
func (r *Run) judgeStep(rec *record, reads []model.Read) {
	if rec.step < 0 {
		for i := 0; i < len(reads) && r.Violation == nil; i++ {
			r.judgeRead(rec, i, reads[i])
		}
		return
	}
	step := r.Steps[rec.step]
	for i, at := range r.replicas {
		if i != step.Replica && reads[i] != at.last.Read {
			r.fail(model.Isolation, rec.step, i, reads[i], at.last.Read).Source = isSource(&step, i)
			return
		}
	}
	read := reads[step.Replica]
	r.Reads = append(r.Reads, read)
	if r.judgeRead(rec, step.Replica, read); r.Violation == nil && step.Verb == history.Expect {
		if expected, _ := r.p.Type.Expected(step); read.Content().Text != expected.Content().Text {
			r.fail(model.Expect, rec.step, step.Replica, read, expected)
		}
	}
}

func (r *Run) judgeRead(rec *record, replica int, read model.Read) {
	p, now := r.p, network.Sighting[model.Read]{View: rec.seen, Read: read}
	defer func() { r.replicas[replica].last = now }()
	if (p.CheckSpec || p.CheckSequential) && r.updates.Closed(p.Rules, rec.seen) {
		oracle := r.oracle(replica, rec.seen)
		if broken := oracle.Breaks(read); broken != "" {
			v := r.fail(broken, rec.step, replica, read, noRead)
			v.Other, v.Argument = oracle.Explain(broken, replica, read)
			return
		}
		if _, known := r.firstRead[read]; r.together != nil && !known && read.Content().Flaw == "" {
			if r.firstRead[read] = rec.step; !r.together.Add(read) {
				r.fail(model.Spec, rec.step, replica, read, noRead).Argument = r.together.Explain(func(read model.Read) int { return r.firstRead[read] })
				return
			}
		}
	}
	if read.Content().Flaw != "" {
		r.fail(model.Error, rec.step, replica, read, noRead)
		return
	}
	if sure, doubtful, applies := r.gaps(rec.seen); applies {
		if argument := p.Type.(model.GapJudge).BreaksGaps(sure, doubtful, read); argument != nil {
			r.fail(model.Gaps, rec.step, replica, read, noRead).Argument = argument
			return
		}
	}
	if read.Broken() {
		r.fail(model.Invariant, rec.step, replica, read, noRead).Why = r.replicas[replica].why
		return
	}
	for i, other := range r.replicas {
		if p.CheckConvergence && !other.last.Read.IsZero() && now.Contradicts(other.last) {
			v := r.fail(model.Convergence, rec.step, replica, read, other.last.Read)
			v.Peer, v.Seen = i, r.ids(rec.seen)
			return
		}
	}
}
