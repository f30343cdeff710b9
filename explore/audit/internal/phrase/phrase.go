// Package phrase holds the wording that the audits share.
package phrase

import (
	"strconv"

	"github.com/crdtcheck/crdtcheck/explore/internal/english"
)

// Lines gives "line 3" or "lines 3, 5 and 8".
func Lines(lines ...int) string {
	words := make([]string, len(lines))
	for i, line := range lines {
		words[i] = strconv.Itoa(line)
	}
	if len(lines) > 1 {
		return "lines " + english.List(words)
	}
	return "line " + english.List(words)
}

// Has says what a read does with an element.
func Has(present bool) string {
	if present {
		return "has"
	}
	return "lacks"
}
