// Package phrase holds the wording that the audits share.
package phrase

import (
	"fmt"
	"strconv"
	"strings"
)

// Count gives "1 read" or "2 reads".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Lines gives "line 3" or "lines 3, 5 and 8".
func Lines(lines ...int) string {
	words := make([]string, len(lines))
	for i, line := range lines {
		words[i] = strconv.Itoa(line)
	}
	if last := len(words) - 1; last > 0 {
		return "lines " + strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return "line " + strings.Join(words, "")
}

// Has says what a read does with an element.
func Has(present bool) string {
	if present {
		return "has"
	}
	return "lacks"
}
