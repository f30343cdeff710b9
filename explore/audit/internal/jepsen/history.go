// Package jepsen reads the history of a Jepsen set test, in EDN, JSON or
// the columns of history.txt.
package jepsen

import (
	"math"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
)

// History is what the clients of a test did to one set.
type History struct {
	// Key is nil unless the file's values are [key value] pairs.
	Key *entry.Element
	// Operations is in order of invocation.
	Operations []Operation
	// Elements holds what operations refer to by number.
	Elements []entry.Element
	// Repeats is the first line with a read that lists an element twice, or 0.
	Repeats int

	run *run
}

// run is what the histories of all keys share.
type run struct {
	marked  bool        // some read is marked as final
	nemesis []int       // the positions of its entries
	crashes map[int]int // by process, the Call of a last operation whose outcome is Unknown
}

// Function is what an operation does.
type Function uint8

// The three functions. A :final-read is a Read that is Final.
const (
	Add Function = iota
	Remove
	Read
)

func (f Function) String() string { return [...]string{"add", "remove", "read"}[f] }

// Outcome is how an operation ended.
type Outcome uint8

// The three outcomes.
const (
	Unknown Outcome = iota // :info, or never completed: it may take effect at any later time
	OK                     // it took effect
	Failed                 // it did not
)

// Never is the Return of an operation whose outcome is Unknown.
const Never = math.MaxInt

// Operation is an invocation with its completion.
type Operation struct {
	Process  int
	Function Function
	Outcome  Outcome
	// Final says that the history marks this as a final read.
	Final bool
	// Element is what an update adds or removes. It is -1 for a read, and for a
	// failed update that names none.
	Element int32
	// Read is the sorted result of a read that is OK.
	Read []int32
	// Call and Return are positions in the history. No two are equal, Never aside.
	Call, Return int
	// Began and Ended are their times in nanoseconds. In a file without times,
	// positions are a millisecond apart.
	Began, Ended int64
	// Line is that of the completion, or of the invocation if there is none.
	Line int
}
