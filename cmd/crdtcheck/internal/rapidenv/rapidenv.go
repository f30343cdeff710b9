// Package rapidenv hides rapid's environment variables, which the command does
// not use, because rapid panics at start-up on a malformed one. Go initialises
// independent packages in order of import path, so this runs first.
package rapidenv

import (
	"os"
	"strings"
)

func init() {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "RAPID_") {
			_ = os.Unsetenv(name) // fails only for a name that the environment cannot hold
		}
	}
}
