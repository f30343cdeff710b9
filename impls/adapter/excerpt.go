package adapter

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// How much of an adapter's text an error shows.
const (
	excerptBytes = 300
	tailBytes    = 4096
	tailLines    = 20
)

// printable escapes whatever a terminal would act on instead of showing.
func printable(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == '\t' || r != utf8.RuneError && strconv.IsPrint(r) {
			out.WriteRune(r)
		} else {
			quoted := strconv.Quote(text[:size])
			out.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[size:]
	}
	return out.String()
}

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
	if extra := len(t.end) - tailBytes; extra > 0 {
		t.end = t.end[:copy(t.end, t.end[extra:])]
	}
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
