// Package history describes what replicas did: updates with their
// happens-before order, and schedules, the steps that bring a history about.
package history

import (
	"strconv"
	"strings"
)

// ID names an update by its replica, counted from 0, and its number at that
// replica, counted from 1.
type ID struct {
	Replica int
	Seq     int
}

// String gives the update's tag: "r1.1" is the first replica's first update.
func (id ID) String() string {
	return ReplicaName(id.Replica) + "." + strconv.Itoa(id.Seq)
}

// ReplicaName gives "r1" for replica 0, and so on.
func ReplicaName(replica int) string {
	return "r" + strconv.Itoa(replica+1)
}

// Update is one accepted change to a replica.
type Update struct {
	ID
	// Kind is the update's first word. A set's begins with "add" or "remove".
	Kind string
	// Element is what a set's update names, and Args the further words of an own type's.
	Element string
	Args    []string
	// Path holds the keys of a map's update, outermost first. Kind and the other fields are then the inner update's.
	Path []string
	// Value is what a write or an insert brings, and Index where a list changes, from 0.
	Value string
	Index int
	// Time is a logical time from 1. Concurrent updates may share one.
	Time int
	// Clock counts each replica's updates in the causal past, this one
	// included. Missing entries are zero.
	Clock []int
	// From is what its replica read when it made it. Only specifications that speak of a whole run are told.
	From Value
}

// Before reports whether u happened before v.
func (u Update) Before(v Update) bool {
	return u.ID != v.ID && u.Replica < len(v.Clock) && u.Seq <= v.Clock[u.Replica]
}

// Concurrent reports whether u and v differ and neither happened before the other.
func (u Update) Concurrent(v Update) bool {
	return u.ID != v.ID && !u.Before(v) && !v.Before(u)
}

// PastSize counts the updates in u's causal past, itself included. Sorting by
// it puts every update after those that happened before it.
func (u Update) PastSize() (size int) {
	for _, count := range u.Clock {
		size += count
	}
	return size
}

// Adds reports whether updates of this kind add their element. All others remove it.
func Adds(kind string) bool {
	return strings.HasPrefix(kind, "add")
}
