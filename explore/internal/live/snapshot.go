package live

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/impls"
)

// snapshot is one replica's state at one moment.
type snapshot struct {
	// name is empty unless the state was sent.
	name string
	// handle holds the state, unless exported does.
	handle   int
	exported any
	replica  int
	seen     network.View
	// step is the step that a merge of it draws on, or -1.
	step int
	// changes counts the run's changes up to that moment.
	changes int
	// late: it is no longer the replica itself.
	late bool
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
	return &snapshot{handle: at.handle, replica: replica, seen: at.Seen, step: at.lastStep, changes: len(r.changes)}
}

func (r *Run) exportsLate() bool { return !r.p.CanCopy() && r.p.Info.CanExport }

// freeze keeps a replica's present state for later.
func (r *Run) freeze(replica int, name string) *snapshot {
	s := r.present(replica)
	switch s.name, s.step, s.late = name, len(r.Steps)-1, true; {
	case r.p.CanCopy():
		s.handle = r.copyOf(s)
	case r.exportsLate():
		r.d.Queue(impls.DoExport, s.handle)
		r.d.Flush()
		s.exported = r.d.Calls[r.d.Last()].Message
	default:
		// A replica that only ever merges this state is part of a real run, so it
		// cannot cause a false alarm, as a replay with other random tags would.
		spare := r.create(r.p.Replicas)
		r.d.Queue(impls.DoMerge, spare).From = s.handle
		s.handle = spare
	}
	return s
}

// arrivalOf returns the call that merges a state. A late one arrives as a copy of its own, where that can matter.
func (r *Run) arrivalOf(s *snapshot) change {
	c := change{Call: impls.Call{Do: impls.DoMerge, From: s.handle}, state: s}
	switch {
	case s.late && r.exportsLate():
		c.Call = impls.Call{Do: impls.DoImport, Message: s.exported}
	case s.late && r.p.CanCopy() && (r.clones() || r.mode == Traced || r.p.Traits.MergeWrites):
		c.From = r.copyOf(s)
	}
	return c
}

// clones reports whether the run copies states by clone, and not by replay.
func (r *Run) clones() bool {
	return r.p.Info.CanClone && (r.mode == Quick || r.mode == Thorough || r.p.Traits.Random)
}

// copyOf queues an independent copy.
func (r *Run) copyOf(s *snapshot) int { return r.keep(r.fork(s, r.clones())) }

// Fork queues a copy of a replica, which the caller must drop.
func (r *Run) Fork(replica int, cloning bool) (handle int) {
	return r.fork(r.present(replica), cloning)
}

func (r *Run) fork(s *snapshot, cloning bool) (handle int) {
	if cloning {
		return r.d.Clone(s.handle)
	}
	return r.replay(s.replica, s.changes)
}
