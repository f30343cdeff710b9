package report

import (
	"strconv"
	"strings"

	"github.com/rivo/uniseg"
)

// Printable makes any text safe to show on one line of a terminal. Control
// characters (newlines too), invisible ones and bytes that are not UTF-8
// become Go's escapes; all else stays as it is.
func Printable(text string) string {
	quoted := strconv.Quote(text)
	return harmlessEscapes.Replace(quoted[1 : len(quoted)-1])
}

// harmlessEscapes undoes those that only a Go string needs.
var harmlessEscapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`)

// printableLines is Printable for text that may keep its line breaks.
func printableLines(text string) string {
	return strings.Join(convert(strings.Split(text, "\n"), Printable), "\n")
}

// columns is the width of printable text in a fixed-width font.
func columns(text string) int { return uniseg.StringWidth(text) }

func pad(text string, width int) string {
	return text + strings.Repeat(" ", max(0, width-columns(text)))
}

// wrap breaks text at spaces. A word wider than the line stays whole, so that
// it can still be copied and searched for.
func wrap(text string, width int) []string {
	var lines []string
	used := 0
	for word := range strings.SplitSeq(text, " ") {
		if wide := columns(word); lines == nil || used+1+wide > width && word != "" {
			lines, used = append(lines, word), wide
		} else {
			lines[len(lines)-1] += " " + word
			used += 1 + wide
		}
	}
	return lines
}

// wrapHard is wrap for a picture, where nothing may stick out.
func wrapHard(text string, width int) []string {
	var lines []string
	for _, line := range wrap(text, width) {
		start, used := 0, 0
		for characters := uniseg.NewGraphemes(line); characters.Next(); {
			if from, _ := characters.Positions(); used+characters.Width() > width {
				lines = append(lines, line[start:from])
				start, used = from, 0
			}
			used += characters.Width()
		}
		lines = append(lines, line[start:])
	}
	return lines
}
