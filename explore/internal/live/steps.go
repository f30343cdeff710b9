package live

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// change queues the call that a step makes on its replica.
func (r *Run) change(c change, replica int, rec *record) {
	c.Handle, c.replica = r.replicas[replica].handle, replica
	r.d.Put(c.Call)
	if rec.action = r.d.Last(); c.Do == impls.DoUpdate || c.Do == impls.DoFlush {
		rec.message = &message{step: rec.step, change: len(r.changes)}
		c.message = rec.message
	}
	r.changes = append(r.changes, c)
}

func (r *Run) apply(step history.Step, rec *record) {
	u := r.Next(step.Replica)
	u.Data = made{Update: r.p.Type.Update(step, u.ID, cmp.Or(step.Time, u.Depth)), step: rec.step}
	u.Data.Clock, rec.update = u.Clock, u.Bit
	r.updates = append(r.updates, u)
	r.replicas[step.Replica].Seen = u.Saw.Union(network.Only(u.Bit))
	r.change(change{Call: impls.Call{Do: impls.DoUpdate, Live: true, Update: r.p.Type.Request(u.Data.Update)}}, step.Replica, rec)
	r.updates[u.Bit].Data.message = rec.message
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
	case !r.p.MergesLate() && !r.p.CanCopy() && !r.p.Info.CanExport:
		return errors.New("this set's states cannot be copied, and the sync network has no late ones")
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
	at, from := &r.replicas[step.Replica], r.present(step.From)
	if step.Snapshot != "" {
		if from = r.snapshot(step.Snapshot); from == nil {
			return fmt.Errorf("no state was sent as %s before this step", history.Quote(step.Snapshot))
		}
	}
	if r.updates.PassesOnParked(r.p.Rules, from.seen, at.Seen) {
		if r.p.OmitsParked {
			return errors.New("the set declares that its states omit parked messages, and this one may hold some that the receiver lacks")
		}
		r.PassedOnParked = true
	}
	if from.step >= 0 {
		rec.sources = []int{from.step}
	}
	if step.Snapshot == "" && (step.From == step.Replica || r.mode == Replayed) {
		from = r.freeze(step.From, "")
	}
	r.change(r.arrivalOf(from), step.Replica, rec)
	at.Seen = at.Seen.Union(from.seen)
	return nil
}

func (r *Run) deliver(step history.Step, rec *record) error {
	at := &r.replicas[step.Replica]
	joined, err := r.updates.Delivery(r.p.Rules, step.Replica, at.Inbox, step.Messages)
	if err != nil {
		return err
	}
	if at.Inbox = r.p.Receive(at.Inbox, network.Carried(joined)); r.p.Flushes() {
		joined = joined[:1] // the first holds the message of all
	}
	first := joined[0].Data.message
	c := change{Call: impls.Call{Do: impls.DoDeliver}, message: first}
	c.Message, c.Live = r.ownCopy(first)
	rec.sources = []int{first.step}
	for _, u := range joined[1:] {
		rec.sources = append(rec.sources, u.Data.message.step)
		next, live := r.ownCopy(u.Data.message)
		c.Live = c.Live && live
		r.d.Put(impls.Call{Do: impls.DoJoin, Live: c.Live, Message: c.Message, Next: next})
		r.d.Flush()
		join := &r.d.Calls[r.d.Last()]
		if join.Err != nil {
			return nil //nolint:nilerr // the step is judged by this call
		}
		if c.Message, c.message = join.Message, (&message{copy: join.Message}); c.Live && !r.p.Info.Remote {
			c.message.copy = driver.CopyOf(join)
		}
	}
	r.change(c, step.Replica, rec)
	return nil
}

func (r *Run) flush(step history.Step, rec *record) error {
	if !r.p.Flushes() {
		return errors.New("there is nothing to flush: that takes a set which gathers its updates, on a network that carries messages")
	}
	r.change(change{Call: impls.Call{Do: impls.DoFlush, Live: true}}, step.Replica, rec)
	if first := r.updates.Flush(r.p.Rules, step.Replica, r.replicas[step.Replica].Seen); first != nil {
		first.Data.message = rec.message
	}
	return nil
}

func (r *Run) restart(step history.Step, rec *record) error {
	if !r.p.Info.CanRestart {
		return errors.New("this set cannot restart: its adapter has no way to save and load it")
	}
	r.change(change{Call: impls.Call{Do: impls.DoRestart}}, step.Replica, rec)
	return nil
}
