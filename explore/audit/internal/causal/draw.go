package causal

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// drawing is a run with the same happens-before order as a failure's updates,
// which are numbered afresh. A log has no merges, so it makes some up.
type drawing struct {
	events []report.Event
	lines  map[history.ID]int // in the log

	spec    *spec.Spec
	updates []history.Update // by replica, then number
	clocks  [][]int          // what each replica has seen so far
}

// move is a step before it is known which merges need a frozen state.
type move struct {
	replica int
	makes   *history.Update
	merges  *history.Update // the state right after this update
	reads   *shownRead
}

func draw(log *causallog.Log, f failure, s *spec.Spec, lanes []int) *drawing {
	d := &drawing{spec: s, lines: map[history.ID]int{}}
	originals := slices.SortedFunc(slices.Values(f.updates), func(a, b *update) int {
		return cmp.Or(cmp.Compare(a.Replica, b.Replica), cmp.Compare(a.Seq, b.Seq))
	})
	narrow := func(clock causallog.Clock) []int {
		counts := make([]int, len(lanes))
		for _, u := range originals {
			if int(u.Seq) <= clock.Of(int(u.Replica)) {
				counts[slices.Index(lanes, int(u.Replica))]++
			}
		}
		return counts
	}
	for _, original := range originals {
		u := expand(log, original, narrow(original.Clock))
		u.Replica = slices.Index(lanes, u.Replica)
		u.Seq = u.Clock[u.Replica]
		d.updates, d.lines[u.ID] = append(d.updates, u), original.Line
	}

	d.resetClocks(len(lanes))
	moves := d.planUpdates()
	for i, r := range f.reads {
		lane := slices.Index(lanes, int(r.Replica))
		moves = append(append(moves, d.catchUp(lane, narrow(r.Clock))...), move{replica: lane, reads: &f.reads[i]})
	}
	d.resetClocks(len(lanes))
	d.play(moves, f.element.Name)
	return d
}

func (d *drawing) resetClocks(lanes int) {
	d.clocks = make([][]int, lanes)
	for i := range d.clocks {
		d.clocks[i] = make([]int, lanes)
	}
}

// planUpdates makes every update, always the first whose past has been made.
func (d *drawing) planUpdates() (moves []move) {
	waiting := slices.Clone(d.updates)
	for len(waiting) > 0 {
		i := slices.IndexFunc(waiting, func(u history.Update) bool {
			return !slices.ContainsFunc(waiting, func(other history.Update) bool { return other.Before(u) })
		})
		u := waiting[i]
		waiting = slices.Delete(waiting, i, i+1)
		past := slices.Clone(u.Clock)
		past[u.Replica]--
		moves = append(append(moves, d.catchUp(u.Replica, past)...), move{replica: u.Replica, makes: &u})
		join(d.clocks[u.Replica], u.Clock)
	}
	return moves
}

// catchUp brings a replica to clock by merging the latest updates that it lacks.
func (d *drawing) catchUp(replica int, clock []int) (moves []move) {
	lacking := slices.DeleteFunc(d.within(clock), func(u history.Update) bool { return u.Seq <= d.clocks[replica][u.Replica] })
	for _, u := range lacking {
		if !slices.ContainsFunc(lacking, u.Before) {
			moves = append(moves, move{replica: replica, merges: &u})
		}
	}
	join(d.clocks[replica], clock)
	return moves
}

func (d *drawing) within(clock []int) []history.Update {
	return slices.DeleteFunc(slices.Clone(d.updates), func(u history.Update) bool { return u.Seq > clock[u.Replica] })
}

func (d *drawing) play(moves []move, element string) {
	sources, snapshots := map[history.ID]int{}, 0
	for i, m := range moves {
		step := history.Step{Replica: m.replica}
		switch {
		case m.makes != nil:
			join(d.clocks[m.replica], m.makes.Clock)
			step.Verb, step.Kind, step.Element, step.Time = history.Apply, m.makes.Kind, element, d.stepTime(m.makes.Time)
			d.add(step).Update = m.makes
			if mergedLate(m.makes.ID, moves[i+1:]) {
				snapshots++
				d.add(history.Step{Verb: history.Send, Replica: m.replica, Snapshot: fmt.Sprintf("m%d", snapshots)})
			}
			sources[m.makes.ID] = len(d.events) - 1
		case m.merges != nil:
			join(d.clocks[m.replica], m.merges.Clock)
			source := sources[m.merges.ID]
			step.Verb, step.Snapshot = history.Merge, d.events[source].Step.Snapshot
			if step.Snapshot == "" {
				step.From = m.merges.Replica
			}
			d.add(step).Sources = []int{source}
		default:
			step.Verb, step.Elements = history.Expect, only(element, m.reads.expected)
			read := only(element, m.reads.has)
			// The step that brought the replica here left it in the state that was read.
			if i > 0 && moves[i-1].replica == m.replica && moves[i-1].reads == nil {
				d.events[len(d.events)-1].Read = read
			}
			d.add(step).Read = read
		}
	}
}

// mergedLate reports whether the state after an update is merged once its replica has moved on.
func mergedLate(id history.ID, later []move) bool {
	movedOn := false
	for _, m := range later {
		if movedOn && m.merges != nil && m.merges.ID == id {
			return true
		}
		movedOn = movedOn || m.replica == id.Replica
	}
	return false
}

// stepTime is the time that a step must state for a replay to decide alike.
func (d *drawing) stepTime(time int) int {
	if builtinName(d.spec) != "" && !lastWriterWins(d.spec) {
		return 0
	}
	var times []int
	for _, u := range d.updates {
		times = append(times, u.Time)
	}
	slices.Sort(times)
	// Wall-clock times do not fit in a schedule; their order does.
	const latest = 1_000_000_000
	if times[0] < 1 || times[len(times)-1] > latest {
		return slices.Index(slices.Compact(times), time) + 1
	}
	return time
}

// add appends a step, with the read that the specification gives after it.
func (d *drawing) add(step history.Step) *report.Event {
	event := report.Event{Step: step}
	seen := d.within(d.clocks[step.Replica])
	for _, u := range seen {
		event.Seen = append(event.Seen, u.ID)
	}
	if d.spec.Present != nil {
		event.Read, event.Reasons, event.Judged = d.spec.Read(seen), d.spec.Reasons(seen), true
	}
	d.events = append(d.events, event)
	return &d.events[len(d.events)-1]
}

func join(clock, other []int) {
	for i, count := range other {
		clock[i] = max(clock[i], count)
	}
}

func only(element string, present bool) []string {
	if present {
		return []string{element}
	}
	return []string{}
}
