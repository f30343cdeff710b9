package sample

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/crdtcheck/crdtcheck/explore/internal/live"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// player turns a script's moves into steps that are possible and within the bounds.
type player struct {
	p        *model.Problem
	run      *live.Run
	replicas int

	sent, arrivals int
	restarts       map[int]int
}

func play(p *model.Problem, run *live.Run, s script) {
	pl := player{p: p, run: run, replicas: s.replicas, restarts: map[int]int{}}
	for _, m := range s.moves {
		if run.Violation != nil {
			return
		}
		switch m.verb {
		case history.Apply:
			pl.update(m)
		case history.Send:
			if p.Flushes() && (m.pick%2 == 0 || !p.MergesLate()) {
				pl.take(history.Step{Verb: history.Flush, Replica: m.replica})
				continue
			}
			if p.MergesLate() && pl.take(history.Step{Verb: history.Send, Replica: m.replica, Snapshot: snapshotName(pl.sent)}) {
				pl.sent++
			}
		case history.Restart:
			if pl.restarts[m.replica]++; pl.restarts[m.replica] <= p.Restarts {
				pl.take(history.Step{Verb: history.Restart, Replica: m.replica})
			}
		default:
			pl.arrival(m)
		}
	}
}

func snapshotName(i int) string { return "m" + strconv.Itoa(i+1) }

// take reports whether the step was possible.
func (pl *player) take(step history.Step) bool { return pl.run.Step(step) == nil }

func (pl *player) update(m move) {
	if len(pl.run.Tags) == pl.p.Ops {
		return
	}
	next, choices := pl.run.Next(m.replica), rand.NewPCG(uint64(m.pick), 0)
	below := func(n int) int { return int(choices.Uint64() % uint64(n)) }
	// Where the read rules a form out, such as an index past the end, an earlier one is tried.
	for form := m.form; ; form = below(form) {
		step := pl.p.Type.Step(pl.p.Type.Alphabet().Find(form, func(i int) int {
			if i == 0 {
				return m.key
			}
			return below(m.key + 1) // few keys make many conflicts
		}), next.ID)
		if skew := m.pick % (pl.p.Skew + 1); skew > 0 {
			step.Time = next.Depth + skew
		}
		if pl.take(step) || form == 0 {
			return
		}
	}
}

func (pl *player) mayArrive() bool {
	pl.arrivals++
	return pl.p.Merges == 0 || pl.arrivals <= pl.p.Merges
}

func (pl *player) arrival(m move) {
	// Delta sets get a whole state one time in four.
	if pl.p.Delivers() && (!pl.p.MergesStates() || m.pick%4 != 3) {
		pl.deliver(m)
		return
	}
	step := history.Step{Verb: history.Merge, Replica: m.replica}
	switch {
	case m.late && pl.sent > 0 && m.pick%8 < 6:
		step.Snapshot = snapshotName(m.pick / 8 % pl.sent)
	case m.peer != m.replica:
		step.From = m.peer
	case pl.replicas > 1:
		step.From = (m.peer + 1) % pl.replicas
	default:
		return
	}
	if pl.mayArrive() {
		pl.take(step)
	}
}

// deliver hands over a few messages, since a run has many more to deliver than updates.
func (pl *player) deliver(m move) {
	pick := m.pick / 4
	if pl.p.Flushes() && pick%3 < 2 {
		pl.take(history.Step{Verb: history.Flush, Replica: m.peer})
	}
	for range 1 << (pick % 4) {
		candidates, repeats := pl.run.Deliverable(m.replica)
		if m.late && len(repeats) > 0 && pick/4%2 == 1 {
			candidates = repeats
		}
		if fromPeer := slices.DeleteFunc(slices.Clone(candidates), func(tags []history.ID) bool { return tags[0].Replica != m.peer }); len(fromPeer) > 0 {
			candidates = fromPeer
		}
		if len(candidates) == 0 || !pl.mayArrive() {
			return
		}
		// Half the time the oldest: under unordered delivery the oracle would otherwise seldom apply.
		joined := candidates[0]
		if pick/8%2 == 1 {
			joined = candidates[pick/16%len(candidates)]
		}
		first := joined[0]
		for pl.p.Joins() && len(joined) <= pick/32%4 {
			joined = append(joined, history.ID{Replica: first.Replica, Seq: first.Seq + len(joined)})
		}
		for len(joined) > 0 && !pl.take(history.Step{Verb: history.Deliver, Replica: m.replica, Messages: joined}) {
			joined = joined[:len(joined)-1]
		}
	}
}
