package adapter

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// How much of an adapter's text an error shows.
const (
	excerptBytes = 300
	tailBytes    = 4096
	tailLines    = 20
)

// printable escapes whatever a terminal would act on instead of showing.
func printable(text string) string {
	quoted := strconv.Quote(text)
	return harmlessEscapes.Replace(quoted[1 : len(quoted)-1])
}

// harmlessEscapes undoes those that only a Go string needs, and keeps a stack trace's tabs.
var harmlessEscapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\t`, "\t")

// excerpt gives the beginning of a line, safe to print.
func excerpt(line []byte) string {
	line = bytes.TrimRight(line, "\r\n")
	if len(line) <= excerptBytes {
		return printable(string(line))
	}
	return fmt.Sprintf("%s... (%d bytes)", printable(string(line[:excerptBytes])), len(line))
}

// tail keeps the end of what is written to it.
type tail struct{ end []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.end = append(t.end, p...)
	t.end = slices.Delete(t.end, 0, max(len(t.end)-tailBytes, 0))
	return len(p), nil
}

// lines gives the last lines that are not blank, safe to print.
func (t *tail) lines() []string {
	var lines []string
	for line := range strings.Lines(string(t.end)) {
		if strings.TrimSpace(line) != "" {
			lines = append(lines, printable(strings.TrimRight(line, "\r\n")))
		}
	}
	return lines[max(0, len(lines)-tailLines):]
}
