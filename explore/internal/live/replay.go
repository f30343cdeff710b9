package live

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/impls"
)

// change is a call that changed a replica, with what it takes to make it again.
type change struct {
	impls.Call
	replica int
	// state is what a merge brought, and message what the call sent or delivered.
	state   *snapshot
	message *message
}

// message is what an update or a flush sent.
type message struct {
	// step and change are where it was sent.
	step, change int
	// live is the very object that the set returned, until a replica gets it. copy was made at once, and never changes.
	live, copy any
	delivered  bool
}

// ownCopy returns a message for one receiver. The first gets the sender's own
// object, so that memory which they share shows. The others get one made anew,
// or else one that is not live, which the session copies.
func (r *Run) ownCopy(m *message) (message any, live bool) {
	switch first := !m.delivered; {
	case r.mode == Replayed:
	case first || r.p.Info.Remote:
		m.delivered = true
		return m.live, true
	case r.p.Traits.Random || r.mode != Traced && !r.p.Traits.NoMessageCopy:
		return m.copy, r.p.Traits.NoMessageCopy
	}
	sender := r.changes[m.change]
	handle := r.replay(sender.replica, m.change)
	sender.Handle = handle
	r.d.Put(sender.Call)
	sent := r.d.Last()
	r.d.Drop(handle)
	r.d.Flush()
	return r.d.Calls[sent].Message, true
}

// replay queues what a replica did up to some change, on replicas that were never
// copied, and returns its handle. Of the others, only what it learnt from runs again.
func (r *Run) replay(replica, changes int) (handle int) {
	needed, upTo := make([]bool, changes), make([]int, len(r.replicas))
	upTo[replica] = changes
	for i, c := range slices.Backward(r.changes[:changes]) {
		present := c.state != nil && !c.state.late
		// A merge may change its source, so it is part of what the source did too.
		if needed[i] = i < upTo[c.replica] || present && i < upTo[c.state.replica]; !needed[i] {
			continue
		}
		if upTo[c.replica] = max(upTo[c.replica], i); present {
			upTo[c.state.replica] = max(upTo[c.state.replica], i)
		} else if c.Do == impls.DoDeliver && !r.p.Info.Remote && c.message.delivered {
			sender := r.changes[c.message.change].replica
			upTo[sender] = max(upTo[sender], c.message.change+1)
		}
	}

	handles, sent := make([]int, len(r.replicas)), map[*message]any{}
	handleOf := func(replica int) int {
		if handles[replica] == 0 {
			handles[replica] = r.d.New(replica, r.p.Replicas)
			r.readAsItWas(handles[replica])
		}
		return handles[replica]
	}
	for i, c := range r.changes[:changes] {
		if needed[i] {
			r.repeat(c, handleOf, sent)
		}
	}
	handle = handleOf(replica)
	for _, other := range handles {
		if other != 0 && other != handle {
			r.d.Drop(other)
		}
	}
	return handle
}

// repeat makes a change again. sent holds the replay's own messages until they are first delivered.
func (r *Run) repeat(c change, handleOf func(replica int) int, sent map[*message]any) {
	own, isUnused := sent[c.message]
	switch c.Handle = handleOf(c.replica); {
	case c.Do == impls.DoMerge && !c.state.late:
		c.From = handleOf(c.state.replica)
	case c.Do == impls.DoMerge && r.p.Traits.MergeWrites:
		c.From = r.keep(r.replay(c.state.replica, c.state.changes))
	case c.Do == impls.DoMerge:
		c.From = c.state.handle
	case c.Do == impls.DoDeliver && isUnused:
		c.Message = own
		delete(sent, c.message)
	case c.Do == impls.DoDeliver:
		c.Message, c.Live = c.message.copy, r.p.Traits.NoMessageCopy
	}
	if r.d.Put(c.Call); c.Do != impls.DoDeliver && c.message != nil && r.p.Delivers() && !r.p.Info.Remote {
		r.d.Flush()
		sent[c.message] = r.d.Calls[r.d.Last()].Message
	}
	r.readAsItWas(c.Handle)
}

// readAsItWas reads a replica that is being made again, as a run does when it is new and after every step, where that can matter.
func (r *Run) readAsItWas(handle int) {
	if r.mode == Traced || r.p.Traits.ReadWrites || !r.p.Info.CanDump {
		r.d.Read(handle)
	}
}
