package live

import (
	"errors"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// possible says why a step cannot be taken now, if it cannot.
func (r *Run) possible(step history.Step) error {
	p := r.p
	if named := model.HighestReplica(step); named >= p.Replicas {
		return fmt.Errorf("there is no %s among %d replicas", history.ReplicaName(named), p.Replicas)
	}
	switch step.Verb {
	case history.Send, history.Merge:
		return r.possibleWithStates(step)
	case history.Deliver:
		return r.possibleDelivery(step)
	case history.Restart:
		if !p.Info.CanRestart {
			return errors.New("this set cannot restart: its adapter has no way to save and load it")
		}
	}
	return nil
}

func (r *Run) possibleWithStates(step history.Step) error {
	late := step.Snapshot != "" || step.From == step.Replica
	switch sent := r.snapshot(step.Snapshot) != nil; {
	case !r.p.MergesStates():
		return errors.New("an op-based set has no states to send or merge; deliver its messages, as in \"r2 deliver r1.1\"")
	case step.Verb == history.Merge && late && !r.p.MergesLate():
		return errors.New("on the sync network a replica merges only another's present state; async allows late ones")
	case step.Verb == history.Send && !r.p.MergesLate() && !r.p.CanCopy():
		return errors.New("this set's states cannot be copied, and the sync network has no late ones to relay")
	case step.Verb == history.Send && sent:
		return fmt.Errorf("a state was already sent as %s", history.Quote(step.Snapshot))
	case step.Verb == history.Merge && step.Snapshot != "" && !sent:
		return fmt.Errorf("no state was sent as %s before this step", history.Quote(step.Snapshot))
	}
	return nil
}

func (r *Run) possibleDelivery(step history.Step) error {
	p, at, name := r.p, &r.replicas[step.Replica], history.ReplicaName(step.Replica)
	switch {
	case p.Info.Style == impls.State:
		return errors.New("a state-based set sends no messages; merge its states, as in \"r2 merge r1\"")
	case !p.Delivers():
		return fmt.Errorf("the %s network carries states only", p.Network)
	case len(step.Messages) > 1 && !p.Joins():
		return errors.New("this set cannot join deltas")
	}
	seen := at.seen
	for n, id := range step.Messages {
		made := r.replicas[id.Replica].made
		switch {
		case id.Seq < 1 || id.Seq > len(made):
			return fmt.Errorf("%s was never sent: %s has had %d of its updates accepted so far", id, history.ReplicaName(id.Replica), len(made))
		case id.Replica == step.Replica:
			return fmt.Errorf("%s is %s's own update, which it applied when it made it", id, name)
		case n > 0 && id != history.ID{Replica: step.Messages[0].Replica, Seq: step.Messages[0].Seq + n}:
			return errors.New("only consecutive deltas of one replica can be joined")
		case at.delivered.has(made[id.Seq-1]) && !p.Duplicates:
			return fmt.Errorf("%s was already delivered to %s; the header line \"duplicates\" allows that", id, name)
		}
		if missing := r.missing(seen, made[id.Seq-1]); missing != nil {
			return fmt.Errorf("the %s network cannot deliver %s to %s before %s", p.Network, id, name, missing.ID)
		}
		seen = seen.with(made[id.Seq-1])
	}
	return nil
}

// missing returns an update that a replica with this view must see before update i, or nil.
func (r *Run) missing(seen bitset, i int) *update {
	if r.p.Network == model.Unordered {
		return nil
	}
	for j := range r.updates[i].saw.except(seen) {
		if r.p.Network == model.Causal || r.updates[j].Replica == r.updates[i].Replica {
			return &r.updates[j]
		}
	}
	return nil
}

// closed reports whether the oracle applies to a view.
func (r *Run) closed(seen bitset) bool {
	if !r.p.Network.LeavesGaps() {
		return true
	}
	for i := range seen.all() {
		if !r.updates[i].closed || !seen.covers(r.updates[i].saw) {
			return false
		}
	}
	return true
}

// Deliverable lists the messages that the network could hand a replica now:
// those that it has not seen, oldest first, and the others.
func (r *Run) Deliverable(replica int) (fresh, repeats []history.ID) {
	at := &r.replicas[replica]
	for i := range r.updates {
		u := &r.updates[i]
		switch {
		case u.Replica == replica || at.delivered.has(i) && !r.p.Duplicates:
		case at.seen.has(i):
			repeats = append(repeats, u.ID)
		case r.missing(at.seen, i) == nil:
			fresh = append(fresh, u.ID)
		}
	}
	return fresh, repeats
}
