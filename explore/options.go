package explore

import (
	"time"

	"github.com/crdtcheck/crdtcheck/spec"
)

// Options are the bounds and settings of a run. The zero value of each field means its default.
type Options struct {
	// Replicas, Ops and Elements default to 3, 5 and 2, and for [Random] to
	// 16, 200 and 32. Ops bounds the updates of all replicas together.
	Replicas, Ops, Elements int
	// ElementNames replaces the elements a, b, and so on. A type that lists its own updates has none.
	ElementNames []string

	// Setup is some updates, written as a schedule such as "r1 add a; r2 add b",
	// that are made first and that every replica has seen. They do not count toward Ops.
	Setup string

	// Spec is the specification; by default, the one that the set claims.
	Spec *spec.Spec
	// Specs are your own specifications, for sets and schedules to refer to by name.
	Specs []*spec.Spec
	// Properties are among spec, convergence, merge-laws, sequential and gaps; by default the first two.
	Properties []string

	// Network is sync or async (the default) for states, and causal (the
	// default), fifo or unordered for messages.
	Network string
	// Duplicates lets a message arrive again.
	Duplicates bool
	// Restarts is how often each replica may be saved and loaded.
	Restarts int
	// Skew is how far an update's time may run ahead of its logical time.
	Skew int
	// Merges bounds merges and deliveries together. By default there is no
	// bound, unless the set's states cannot be copied and told apart.
	Merges int

	// Engine is fast (the default) or plain.
	Engine string
	// NoSymmetry visits every history even if the set declares symmetry.
	NoSymmetry bool
	// FullClosure never relies on a set holding one state per view.
	FullClosure bool
	// Complete runs every merge and delivery between two views at every size, even
	// if the set has no dump. By default that is done only for small histories.
	Complete bool
	// All is how many distinct counterexamples to look for; by default, one.
	All int

	// Workers defaults to all cores.
	Workers int
	// Memory is the budget in bytes for caches and searches; by default 1 GiB.
	Memory int64
	// Timeout bounds the run; by default nothing does.
	Timeout time.Duration
	// CallTimeout bounds one call into the set; by default 10 seconds.
	CallTimeout time.Duration

	// Shard, from 0, picks one of Shards parts of the search; see [Combine].
	Shard, Shards int
	// Checkpoint is a file to resume from, if it exists, and to save to every
	// CheckpointEvery, by default 5 seconds.
	Checkpoint      string
	CheckpointEvery time.Duration

	// Saved is a folder of counterexamples. [Check], [Random] and [Sweep] replay those
	// in it first, and save a new one there. [Test] chooses the folder by the test's name.
	Saved string

	// For is the time that [Sweep] takes, by default 30 seconds. Reach takes its place: it is
	// the coverage that the report of an earlier sweep gives, to be repeated however long that takes.
	For   time.Duration
	Reach string

	// Seed picks the runs of [Random], of which there are Runs, by default 1,000.
	Seed uint64
	Runs int

	// Progress is told now and then, by one goroutine at a time, what share of the run's time has passed.
	Progress func(share float64, stage string)
	// Notify is told of a change of course, such as resuming from a checkpoint.
	Notify func(message string)
}
