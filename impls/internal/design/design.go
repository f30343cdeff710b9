// Package design holds correct designs of replicated sets, in parts, so that
// a faulty set can be a classic one with a single part replaced.
//
// No state here names its replica or breaks a tie by id: every Type is
// Portable and Symmetric. Callers fill in Name and About.
package design

import (
	"encoding/json"

	"github.com/crdtcheck/crdtcheck/impls"
)

// AddRemove returns the kinds of update that most sets know.
func AddRemove() []string { return []string{"add", "remove"} }

// Named returns the set with its name and description.
func Named[S any](name, about string, set impls.Type[S]) impls.Set {
	set.Name, set.About = name, about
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
