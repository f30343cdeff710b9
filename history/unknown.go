package history

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Unknown returns a one-line error for a name that is not among the known
// ones. It lists them, and suggests one if the name looks misspelt.
func Unknown(what, name string, known []string) error {
	hint := ""
	if nearest := suggest(name, known); nearest != "" {
		hint = fmt.Sprintf(" (did you mean %q?)", nearest)
	}
	return fmt.Errorf("unknown %s %q%s; known: %s", what, name, hint, strings.Join(known, ", "))
}

// suggest returns the known word nearest to word, or "" if none is near.
func suggest(word string, known []string) string {
	const longestWord, mostEdits = 64, 2
	if len(word) > longestWord {
		return ""
	}
	nearest, fewest := "", mostEdits+1
	for _, candidate := range known {
		edits := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if edits < fewest && edits < len(candidate) {
			nearest, fewest = candidate, edits
		}
	}
	return nearest
}
