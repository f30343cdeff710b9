package impls

// Type describes a replicated data type in Go, whose replicas have type S,
// usually a pointer. New, Update, and Merge or Deliver are required: Merge alone
// makes it state-based, Deliver alone op-based, and both delta-based. A set also
// needs Read. Any other type needs Value, and either a Spec or Updates.
//
// The functions are called from several goroutines, never on one replica at
// once. An error or a panic is reported as a violation, with its schedule.
type Type[S any] struct {
	Name  string
	About string
	// Spec names the specification that the set claims, such as "add-wins".
	Spec string
	// Kinds lists the updates that the set knows; by default, those of the
	// specification.
	Kinds []string
	// Updates lists the updates of a type of your own, each as some words, such
	// as "book 0". Any of them may be refused. Such a type has no Spec or Kinds.
	Updates []string

	// New returns an empty replica. replica counts from 0 up to replicas-1.
	New func(replica, replicas int) S
	// Update applies u at its source. Op-based and delta sets return the
	// message for the other replicas. It may return [ErrRefused].
	Update func(s S, u Update) (message any, err error)
	// Merge merges from into s.
	Merge func(s, from S) error
	// Deliver applies another replica's message.
	Deliver func(s S, message any) error
	// Read lists the elements, in any order. It is called after every step.
	Read func(s S) []string
	// Value is Read for any other type. Values are compared as JSON, in which
	// private fields count, and nil slices and maps are empty ones. The order of
	// a slice counts, so sort one whose order means nothing.
	Value func(s S) any
	// Invariant, if set, is called with each read. An error is a violation, and says why.
	Invariant func(s S) error

	// Contains stands in for Read if the set cannot list its elements. It is asked about each that the run has.
	Contains func(s S, element string) bool

	// Export and Import stand in for Merge if states travel in a form of their
	// own, such as bytes. What Export returns must share nothing with s.
	Export func(s S) (state any, err error)
	Import func(s S, state any) error
	// Flush, if set, returns one message for all the updates that s has made since
	// the last, or nil if there is nothing to send. Update then returns none.
	Flush func(s S) (message any, err error)
	// OmitsParked declares that a state does not carry the messages which its
	// replica has parked because they came early.
	OmitsParked bool

	// Join, if set, combines two deltas of one replica, the earlier first.
	Join func(earlier, later any) (any, error)
	// Restart, if set, saves s with the set's own encoding and loads it again.
	Restart func(s S) (S, error)

	// Clone returns an independent copy. The default copies by reflection,
	// private fields included.
	Clone func(s S) S
	// Dump appends the whole state to buf. At one replica, equal dumps must
	// mean equal behaviour. The default walks the value by reflection.
	Dump func(buf []byte, s S) []byte
	// Ignore names fields that are no part of the state, for the default Clone and Dump
	// to leave out, as they do loggers: a bare name such as "metrics", or a path such as "store.cache".
	Ignore []string
	// Show describes the state for people. The default prints its fields.
	Show func(s S) string

	// Tolerates tells a sweep what to hold the type to, beyond the usual network of its style: the
	// weakest network that it claims, such as "unordered", and any of "duplicates", "gaps" and "skew".
	Tolerates []string

	// Symmetric promises that renaming replicas or elements only renames the
	// outcome. It is false of a set that breaks ties by id. The checker then
	// visits one history of each family, and a false promise can hide a fault.
	Symmetric bool
	// Portable promises that a state does not depend on which replica holds
	// it: New ignores replica, and Update takes it from u.ID. One state then
	// stands for all replicas, which saves most calls.
	Portable bool
}
