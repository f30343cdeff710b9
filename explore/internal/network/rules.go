// Package network is the one statement of what may happen between replicas:
// which states and messages may arrive, what each replica has then seen, the
// logical time, and which reads must agree. It runs no code of a set.
package network

import (
	"errors"

	"github.com/crdtcheck/crdtcheck/impls"
)

// Name names a network.
type Name string

// The networks. The first two carry states, the others messages.
const (
	Sync      Name = "sync"
	Async     Name = "async"
	Causal    Name = "causal"
	FIFO      Name = "fifo"
	Unordered Name = "unordered"
)

// CarriesMessages reports whether the network is one for operations and deltas.
func (n Name) CarriesMessages() bool { return n != Sync && n != Async }

// LeavesGaps reports whether a message may arrive before its causal past.
func (n Name) LeavesGaps() bool { return n == FIFO || n == Unordered }

// Default is the network that a style is checked on unless another is named.
func Default(style impls.Style) Name {
	if style == impls.State {
		return Async
	}
	return Causal
}

// Rules are a network, and what a set can send over it.
type Rules struct {
	Network    Name
	Style      impls.Style
	Duplicates bool
	// These are as in [impls.Info].
	CanJoin, CanFlush, OmitsParked bool
}

// MergesStates reports whether replicas merge whole states.
func (r Rules) MergesStates() bool { return r.Style != impls.Op }

// MergesLate reports whether a state may arrive after its sender has moved on.
func (r Rules) MergesLate() bool { return r.MergesStates() && r.Network != Sync }

// Delivers reports whether replicas receive messages.
func (r Rules) Delivers() bool { return r.Network.CarriesMessages() }

// Joins reports whether deltas may be joined on their way.
func (r Rules) Joins() bool {
	return r.Delivers() && r.Style == impls.Delta && r.CanJoin && !r.CanFlush
}

// Flushes reports whether a message is sent by a step of its own, for all the updates since the last.
func (r Rules) Flushes() bool { return r.Delivers() && r.CanFlush }

var (
	errNoStates     = errors.New(`an op-based set has no states to send or merge; deliver its messages, as in "r2 deliver r1.1"`)
	errNoLateStates = errors.New("on the sync network a replica merges only another's present state; async allows late ones")
)

// CheckMerge says why no state may arrive, if none may. A late state is any but another replica's present one.
func (r Rules) CheckMerge(late bool) error {
	switch {
	case !r.MergesStates():
		return errNoStates
	case late && !r.MergesLate():
		return errNoLateStates
	}
	return nil
}

// Sighting is a read, and the view that it was made at.
type Sighting[R comparable] struct {
	View View
	Read R
}

// Contradicts states convergence: the same updates must give the same read.
func (s Sighting[R]) Contradicts(other Sighting[R]) bool {
	return s.View == other.View && s.Read != other.Read
}
