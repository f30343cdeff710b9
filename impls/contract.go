// Package impls is the contract between the checker and a replicated data type.
// Whatever its type, what is checked is called a set here.
//
// A Go set fills in a [Type]. [Set] and [Session] are the layer below, for
// drivers such as the subprocess adapter. The built-in sets, in the folders
// under this one, use nothing that other sets cannot.
package impls

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/crdtcheck/crdtcheck/history"
)

// Style is how replicas learn of each other's updates.
type Style string

// The three styles.
const (
	State Style = "state" // replicas merge whole states
	Op    Style = "op"    // each update gives a message to deliver
	Delta Style = "delta" // both
)

// Update is a change that a replica is asked to make.
type Update struct {
	// ID is unique in a history. Its Replica is the one that makes the update.
	ID history.ID
	// Kind is the update's first word, such as "add".
	Kind string
	// Element is what a set's update names.
	Element string
	// Args is the rest of an update that [Type.Updates] lists: "0 alice" for "book 0 alice".
	Args string
	// Path holds the keys of a map's update as a JSON array, or is empty; see [Update.Keys].
	Path string
	// Value is what a write or an insert brings, and Index where a list changes, from 0.
	Value string
	Index int
	// Time is a logical time from 1. Concurrent updates may share one.
	Time int
}

// Keys lists the keys of a map's update, outermost first. The last key of an unset is the one that goes.
func (u Update) Keys() (keys []string) {
	_ = json.Unmarshal([]byte(u.Path), &keys) // an empty Path has none
	return keys
}

// ErrRefused declines an update, which must then change nothing. The
// specification says when that is allowed.
var ErrRefused = errors.New("update refused")

// ErrOpaque is what a session's Run, or a remote call's Err, wraps if a call needs
// a copy or a dump that cannot be made. The checker then does without.
var ErrOpaque = errors.New("it cannot be copied")

// Set is an implementation that can be checked.
type Set interface {
	// Open starts a session. The checker opens one for each worker. A remote
	// session gives up on a call that takes longer than callTimeout.
	Open(callTimeout time.Duration) (Session, error)
}

// Session holds replicas behind integer handles, for one goroutine.
type Session interface {
	Info() Info
	// Run makes the calls in order and fills in their results. It returns an
	// error only if the session is broken; a failure of the set goes in Call.Err.
	Run(calls []Call) error
	// Close frees all that the session holds. It may be called more than once,
	// and from another goroutine to interrupt a remote Run.
	Close() error
}

// Info is what a set says about itself.
type Info struct {
	// Name is how reports and schedules refer to the set.
	Name  string
	About string
	Style Style
	// Spec names the specification that the set claims to meet.
	Spec string
	// Kinds lists the updates that the set knows. If empty, it is taken to
	// know those of the specification that it is checked against.
	Kinds []string
	// Updates, unless nil, declares an own type; see [Type].
	Updates []string
	// Tolerates is described at [Type].
	Tolerates []string
	// Symmetric and Portable are the promises described at [Type].
	Symmetric, Portable bool
	// The optional calls that the session supports.
	CanClone, CanDump, CanRestart, CanJoin bool
	// With CanExport, DoMerge is an export and an import. With CanFlush, only DoFlush gives messages.
	CanExport, CanFlush bool
	// OmitsParked is described at [Type].
	OmitsParked bool
	// CopiesByDefault: the set's author wrote no clone, so a wrong copy is the checker's fault.
	CopiesByDefault bool
	// DumpedBy is empty if the set's author wrote the dump. Otherwise it says what the
	// dump holds: all "fields", "some fields", or the "export" of a state that is hidden.
	DumpedBy string
	// Sorts: a dump leaves out the order of maps and sets, unless Call.Ordered asks for it.
	Sorts bool
	// Clocked: the set is given the checker's clock, and random numbers that repeat.
	Clocked bool
	// Asks: a read must be told, in Call.Elements, which elements to ask about.
	Asks bool
	// Note, if set, is something that the user should be told of the session.
	Note string
	// Remote sessions get many calls at once and enforce the call timeout themselves.
	Remote bool
	// Build identifies code that lives outside the checker's own executable,
	// so that checkpoints and shards of different builds are not mixed.
	Build string
}

// Verb selects what a [Call] does.
type Verb uint8

// Each verb, with the fields of [Call] that it reads and, after the arrow, writes.
const (
	DoNew     Verb = iota // Handle, Replica, Replicas
	DoUpdate              // Handle, Update, Live → Refused, Message, Dump (of the message, unless Live), Next (a copy of it, if Live)
	DoMerge               // Handle, From
	DoDeliver             // Handle, Message, Live
	DoJoin                // Message, Next, Live → Message, Dump (of the message, unless Live)
	DoRead                // Handle, Valued → Elements or Value, Broken
	DoDrop                // Handle
	DoDump                // Handle, Ordered → Dump
	DoClone               // Handle, From, Again
	DoRestart             // Handle
	DoShow                // Handle → Dump, as text for people; empty if there is none
	DoExport              // Handle → Message, a state that stands alone, and Dump, unless it cannot be told from others
	DoImport              // Handle, Message
	DoFlush               // Handle, Live → Message, which is nil if there is none, and Dump and Next as for DoUpdate
)

// Call is one request to a session, and its result.
type Call struct {
	Do Verb
	// Live passes messages on as they are, so that memory they share with a
	// replica shows. Otherwise a message is a value that nothing changes, and
	// that any session of the same set may deliver.
	Live bool
	// Valued: the replica is no set, so it reads a Value and an update names no Element.
	Valued bool
	// Ordered is described at Info.Sorts.
	Ordered bool
	// Again: Handle has held nothing but copies of From since it was last dropped, and From has not
	// changed. A session may then undo what was done to the copy, and make no new one.
	Again bool

	Handle, From      int
	Replica, Replicas int
	Update            Update
	Message, Next     any

	Refused  bool
	Elements []string
	Value    history.Value
	// Broken, if not empty, says how the read breaks an invariant.
	Broken string
	// Dump is written over whatever the field held, reusing its capacity.
	Dump []byte
	// Err is a failure of the set's own code.
	Err error
}
