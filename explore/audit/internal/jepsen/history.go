// Package jepsen reads the history of a Jepsen set test, in EDN or JSON.
package jepsen

import "math"

// History is what the clients of a test did. The nemesis is left out.
type History struct {
	// Operations is in order of invocation.
	Operations []Operation
	// Elements and Processes hold the names that operations refer to by number.
	Elements, Processes []string
	// Repeats is the first line with a read that lists an element twice, or 0.
	Repeats int
}

// Function is what an operation does.
type Function string

// The three functions. A :final-read is a Read that is Final.
const (
	Add    Function = "add"
	Remove Function = "remove"
	Read   Function = "read"
)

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
	// Line is that of the completion, or of the invocation if there is none.
	Line int
}
