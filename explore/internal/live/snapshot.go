package live

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/impls"
)

// snapshot is one replica's state at one moment.
type snapshot struct {
	// name is empty unless the state was sent.
	name    string
	handle  int
	replica int
	seen    network.View
	// step is the step that a merge of it draws on, or -1.
	step int
	// logged is the length of the run's changes at that moment.
	logged int
}

func (r *Run) snapshot(name string) *snapshot {
	if i := slices.IndexFunc(r.snapshots, func(s *snapshot) bool { return s.name == name }); i >= 0 {
		return r.snapshots[i]
	}
	return nil
}

// present refers to the live replica, so it is good only until that moves.
func (r *Run) present(replica int) *snapshot {
	at := &r.replicas[replica]
	return &snapshot{"", at.handle, replica, at.Seen, at.lastStep, len(r.changes)}
}

// freeze keeps a replica's present state for later.
func (r *Run) freeze(replica int, name string) *snapshot {
	s := r.present(replica)
	s.name, s.step = name, len(r.Steps)-1
	if r.p.CanCopy() {
		s.handle = r.copyOf(s)
		return s
	}
	// A replica that only ever merges this state is part of a real run, so it
	// cannot cause a false alarm, as a replay with other random tags would.
	spare := r.create(r.p.Replicas)
	r.d.Queue(impls.DoMerge, spare).From = s.handle
	s.handle = spare
	return s
}

// copyOf queues an independent copy: a clone, or else the whole run again up to that moment.
func (r *Run) copyOf(s *snapshot) int { return r.keep(r.fork(s)) }

// Fork queues a copy of a replica, which the caller must drop.
func (r *Run) Fork(replica int) (handle int) { return r.fork(r.present(replica)) }

func (r *Run) fork(s *snapshot) int {
	if r.p.Info.CanClone {
		return r.d.Clone(s.handle)
	}
	copies := map[int]int{}
	for i, at := range r.replicas {
		copies[at.handle] = r.d.New(i, r.p.Replicas)
	}
	for _, call := range r.changes[:s.logged] {
		call.Handle = copies[call.Handle]
		if copied, live := copies[call.From]; live {
			call.From = copied
		}
		r.d.Put(call)
		if r.p.Traits.ReadWrites {
			r.d.Queue(impls.DoRead, call.Handle)
		}
	}
	for i, at := range r.replicas {
		if i != s.replica {
			r.d.Drop(copies[at.handle])
		}
	}
	return copies[r.replicas[s.replica].handle]
}
