package history

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Quote writes a name as a schedule does: bare if that is safe, otherwise in
// double quotes with Go's escapes. The result holds no control character.
func Quote(name string) string {
	if !survivesAsTyped(name) {
		return strconv.QuoteToASCII(name)
	}
	needsQuotes := func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.N, unicode.M) && !strings.ContainsRune("_-./:@", r)
	}
	if name == "" || strings.ContainsFunc(name, needsQuotes) {
		return strconv.Quote(name)
	}
	return name
}

// survivesAsTyped is false for text that the parser would compose, or take for
// damage, unless it is written with escapes.
func survivesAsTyped(s string) bool {
	return norm.NFC.IsNormalString(s) && !strings.Contains(s, replacementCharacter)
}

// FormatSet writes elements, in the order given, as {a, "b c"}.
func FormatSet(elements []string) string {
	return "{" + joined(elements, Quote, ", ") + "}"
}

func joined[T any](items []T, text func(T) string, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}

// String gives the step as a line of a schedule.
func (s Step) String() string {
	replica := ReplicaName(s.Replica)
	switch s.Verb {
	case Apply:
		line := replica + " " + Quote(s.Kind)
		if s.Args == nil && (s.Element != "" || kindForm.MatchString(s.Kind)) {
			line += " " + Quote(s.Element)
		}
		for i, arg := range s.Args {
			if i == len(s.Args)-2 && strings.EqualFold(arg, "at") {
				line += " " + strconv.Quote(arg) // or the last word would be a time
			} else {
				line += " " + Quote(arg)
			}
		}
		if s.Time != 0 {
			line += " at " + strconv.Itoa(s.Time)
		}
		return line
	case Send:
		return replica + " send " + Quote(s.Snapshot)
	case Merge:
		if s.Snapshot != "" {
			return replica + " merge " + Quote(s.Snapshot)
		}
		return replica + " merge " + ReplicaName(s.From)
	case Deliver:
		return replica + " deliver " + joined(s.Messages, ID.String, "+")
	case Restart:
		return replica + " restart"
	case Flush:
		return replica + " flush"
	case Expect:
		return replica + " expect " + cmp.Or(string(s.Value), FormatSet(s.Elements))
	}
	return replica + " verb(" + strconv.Itoa(int(s.Verb)) + ")"
}

// String gives the schedule as a file, which [ParseSchedule] reads back.
func (s Schedule) String() string {
	return joined(s.lines(), func(line string) string { return line + "\n" }, "")
}

// Inline gives the schedule on one line, with "; " between its lines.
func (s Schedule) Inline() string {
	return strings.Join(s.lines(), "; ")
}

func (s Schedule) lines() []string {
	var lines []string
	header := func(given bool, line string) {
		if given {
			lines = append(lines, line)
		}
	}
	header(s.Set != "", "set "+quotePhrase(s.Set))
	header(s.Spec != "", "spec "+quotePhrase(s.Spec))
	header(s.Network != "", "network "+Quote(s.Network))
	header(len(s.Properties) > 0, "property "+joined(s.Properties, Quote, ","))
	header(s.Replicas != 0, "replicas "+strconv.Itoa(s.Replicas))
	header(s.Duplicates, "duplicates")
	for _, step := range s.Steps {
		lines = append(lines, step.String())
	}
	return lines
}

// quotePhrase leaves a header's value bare if it reads back the same.
func quotePhrase(value string) string {
	if !survivesAsTyped(value) {
		return strconv.QuoteToASCII(value)
	}
	line := scanner{rest: value}
	if read, err := line.phrase(); err == nil && read == value && printable(value) {
		return value
	}
	return strconv.Quote(value)
}
