// Package causallog reads the causal log: one JSON object for each update and
// each read, with the vector clock of the replica that made it.
package causallog

import "github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"

// Log is a causal log whose clocks describe a possible run.
type Log struct {
	// Replicas is sorted by name, with r2 before r10, so that the numbering
	// does not depend on how the replicas' lines were interleaved.
	Replicas []Replica
	// Elements and Kinds hold what updates and reads refer to by number.
	Elements []entry.Element
	Kinds    []string
	// Untimed is the first line with an update that lacks a usable time, or 0.
	Untimed int
	// Repeats is the first line with a read that lists an element twice, or 0.
	Repeats int
}

// Replica is what one replica did, in its own order.
type Replica struct {
	Name    string
	Updates []Update
	Reads   []Read
}

// Update is a line that changed the set.
type Update struct {
	Clock
	Kind, Element int32
	Time, Line    int
}

// Before reports whether u happened before v.
func (u *Update) Before(v *Update) bool { return u != v && int(u.Seq) <= v.Of(int(u.Replica)) }

// Read is a line that read the set.
type Read struct {
	Clock
	// Changed lists the elements that came or went since the replica's previous
	// read. Keeping only these makes a log of large reads small.
	Changed []int32
	Line    int
}
