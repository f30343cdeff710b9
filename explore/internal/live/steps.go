package live

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// change queues the call that a step makes on its replica.
func (r *Run) change(call impls.Call, replica int, rec *record) {
	call.Handle, call.Live = r.replicas[replica].handle, true
	r.d.Put(call)
	rec.action = r.d.Last()
	if r.p.CanCopy() && !r.p.Info.CanClone {
		r.changes = append(r.changes, call)
	}
}

func (r *Run) apply(step history.Step, rec *record) {
	u := r.Next(step.Replica)
	u.Data = made{Update: r.p.Type.Update(step, u.ID, cmp.Or(step.Time, u.Depth)), step: rec.step}
	u.Data.Clock, rec.update = u.Clock, u.Bit
	r.updates = append(r.updates, u)
	r.replicas[step.Replica].Seen = u.Saw.Union(network.Only(u.Bit))
	r.change(impls.Call{Do: impls.DoUpdate, Update: r.p.Type.Request(u.Data.Update)}, step.Replica, rec)
}

// withdraw takes a refused update out of the history.
func (r *Run) withdraw(rec *record) {
	u := r.updates[rec.update]
	if rec.seen = u.Saw; r.mode != Quick { // which ends here
		r.replicas[u.ID.Replica].Seen, r.updates = u.Saw, r.updates[:rec.update]
	}
}

func (r *Run) send(step history.Step) error {
	switch err := r.p.CheckMerge(false); {
	case err != nil:
		return err
	case !r.p.MergesLate() && !r.p.CanCopy():
		return errors.New("this set's states cannot be copied, and the sync network has no late ones to relay")
	case r.snapshot(step.Snapshot) != nil:
		return fmt.Errorf("a state was already sent as %s", history.Quote(step.Snapshot))
	}
	r.snapshots = append(r.snapshots, r.freeze(step.Replica, step.Snapshot))
	return nil
}

func (r *Run) merge(step history.Step, rec *record) error {
	if err := r.p.CheckMerge(step.Snapshot != "" || step.From == step.Replica); err != nil {
		return err
	}
	from := r.present(step.From)
	if step.Snapshot != "" {
		if from = r.snapshot(step.Snapshot); from == nil {
			return fmt.Errorf("no state was sent as %s before this step", history.Quote(step.Snapshot))
		}
	} else if step.From == step.Replica {
		from = r.freeze(step.From, "")
		from.step = r.replicas[step.From].lastStep
	}
	handle := from.handle
	if step.Snapshot != "" && r.p.Info.CanClone {
		handle = r.copyOf(from) // each arrival of a state is a copy of its own
	}
	if from.step >= 0 {
		rec.sources = []int{from.step}
	}
	r.change(impls.Call{Do: impls.DoMerge, From: handle}, step.Replica, rec)
	r.replicas[step.Replica].Seen = r.replicas[step.Replica].Seen.Union(from.seen)
	return nil
}

func (r *Run) deliver(step history.Step, rec *record) error {
	at := &r.replicas[step.Replica]
	joined, err := r.updates.Delivery(r.p.Rules, step.Replica, at.Inbox, step.Messages)
	if err != nil {
		return err
	}
	at.Inbox = r.p.Receive(at.Inbox, network.Carried(joined))
	var message any
	for n, u := range joined {
		if rec.sources = append(rec.sources, u.Data.step); n == 0 {
			message = u.Data.message
			continue
		}
		// Join copies its operands, as it would take them off the network.
		join := r.d.Queue(impls.DoJoin, 0)
		join.Message, join.Next = message, u.Data.message
		if r.d.Flush(); join.Err != nil {
			return nil // the step is judged by this call
		}
		message = join.Message
	}
	r.change(impls.Call{Do: impls.DoDeliver, Message: message}, step.Replica, rec)
	return nil
}

func (r *Run) restart(step history.Step, rec *record) error {
	if !r.p.Info.CanRestart {
		return errors.New("this set cannot restart: its adapter has no way to save and load it")
	}
	r.change(impls.Call{Do: impls.DoRestart}, step.Replica, rec)
	return nil
}
