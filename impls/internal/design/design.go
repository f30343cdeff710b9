// Package design holds correct designs of replicated sets, in parts, so that
// a faulty set can be a classic one with a single part replaced.
//
// No state here names its replica or breaks a tie by id: every Type is
// Portable and Symmetric, as [Named] declares.
package design

import (
	"encoding/json"

	"github.com/crdtcheck/crdtcheck/impls"
)

// Named completes a set with its name and description, and with what all of
// them have in common. Unless it lists its kinds, it knows add and remove.
func Named[S any](name, about string, set impls.Type[S]) impls.Set {
	set.Name, set.About = name, about
	set.Symmetric, set.Portable, set.Restart = true, true, ThroughJSON[S]
	if set.Kinds == nil {
		set.Kinds = []string{"add", "remove"}
	}
	return set
}

// Tolerating returns the set with a claim to work on a weaker network.
func Tolerating[S any](set impls.Type[S], hazards ...string) impls.Type[S] {
	set.Tolerates = hazards
	return set
}

// ThroughJSON restarts a replica from its exported fields.
func ThroughJSON[S any](s S) (loaded S, err error) {
	saved, err := json.Marshal(s)
	if err != nil {
		return loaded, err
	}
	err = json.Unmarshal(saved, &loaded)
	return loaded, err
}
