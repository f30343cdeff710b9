// Package words turns what the engines and the run return into sentences. They
// may hold users' text, unescaped: making that safe to show is the renderers' job.
package words

import (
	"strconv"
	"strings"
)

// Number writes 1337 as 1,337.
func Number[N int | uint64](n N) string {
	digits := strconv.FormatUint(uint64(n), 10)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count writes "1 history" or "2 histories".
func Count[N int | uint64](n N, noun string) string {
	if n != 1 {
		if stem, ok := strings.CutSuffix(noun, "ry"); ok {
			noun = stem + "rie"
		}
		noun += "s"
	}
	return Number(n) + " " + noun
}

// List writes "a, b and c".
func List(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Lines writes "line 3" or "lines 3, 5 and 8".
func Lines(lines ...int) string {
	numbers := make([]string, len(lines))
	for i, line := range lines {
		numbers[i] = strconv.Itoa(line)
	}
	return either(len(lines) > 1, "lines ", "line ") + List(numbers)
}

// Has says what a read does with an element.
func Has(present bool) string { return either(present, "has", "lacks") }

func either(first bool, one, other string) string {
	if first {
		return one
	}
	return other
}
