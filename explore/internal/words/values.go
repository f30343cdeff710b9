package words

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// Clip shortens text to about so many characters.
func Clip(text string, most int) string {
	if short := fmt.Sprintf("%.*s", most, text); short != text {
		return short + "…"
	}
	return text
}

// Update writes an update as a schedule does, without its replica and time.
func Update(step history.Step) string {
	step.Time = 0
	return strings.TrimPrefix(step.String(), history.ReplicaName(step.Replica)+" ")
}

// A token is a string, a mark, or a number or word.
var token = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[][{}:,]|[^][{}:,"]+`)

// Difference splits two values into what both begin with, what is each one's own, and what both end with.
func Difference(a, b history.Value) (before string, own [2]string, after string) {
	x, y := token.FindAllString(string(a), -1), token.FindAllString(string(b), -1)
	before, x, y, after = trimCommon(x, y)
	if len(x) == 1 && len(y) == 1 && x[0][0] == '"' && y[0][0] == '"' {
		// In a text, the characters that differ say more than the whole.
		var start, end string
		start, x, y, end = trimCommon(Characters(x[0]), Characters(y[0]))
		before, after = before+start, end+after
	}
	return before, [2]string{strings.Join(x, ""), strings.Join(y, "")}, after
}

var character = regexp.MustCompile(`\\u....|\\.|.\pM*`)

// Characters splits a value, or a part of one, so that each escape and each letter with its accents stays whole.
func Characters(text string) []string { return character.FindAllString(text, -1) }

func trimCommon(x, y []string) (before string, _, _ []string, after string) {
	start, end := 0, 0
	for start < min(len(x), len(y)) && x[start] == y[start] {
		start++
	}
	for start+end < min(len(x), len(y)) && x[len(x)-1-end] == y[len(y)-1-end] {
		end++
	}
	return strings.Join(x[:start], ""), x[start : len(x)-end], y[start : len(y)-end], strings.Join(x[len(x)-end:], "")
}

// firstDifference names the first place within two values at which they differ, or is "" if that is the whole.
func firstDifference(a, b history.Value) string {
	if a == b {
		return ""
	}
	x, y := token.FindAllString(string(a), -1), token.FindAllString(string(b), -1)
	same := 0
	for same < min(len(x), len(y)) && x[same] == y[same] {
		same++
	}
	if same == 0 {
		return ""
	}
	// Follow the value that has the item or key which the other lacks.
	ends := func(token string) bool { return token == "]" || token == "}" }
	if ends(x[same]) || !ends(y[same]) && y[same] < x[same] {
		x = y
	}
	if x[same] == "," {
		same++
	}
	return pathTo(x, same)
}

// pathTo names the items and keys that hold one token.
func pathTo(tokens []string, at int) (path string) {
	type level struct {
		index int
		key   string
	}
	var levels []level
	for i, token := range tokens[:at] {
		switch last := len(levels) - 1; token {
		case "[":
			levels = append(levels, level{})
		case "{":
			levels = append(levels, level{key: tokens[i+1]})
		case "]", "}":
			levels = levels[:last]
		case ",":
			if levels[last].index++; levels[last].key != "" {
				levels[last].key = tokens[i+1]
			}
		}
	}
	for _, l := range levels {
		if l.key == "" {
			path += fmt.Sprintf("[%d]", l.index)
		} else {
			path += "." + plainKey.ReplaceAllString(l.key, "$1")
		}
	}
	return path
}

var plainKey = regexp.MustCompile(`^"([\pL\pN_-]+)"$`)

// aroundDifference writes two values for a sentence. Long ones are cut around the place where they differ.
func aroundDifference(a, b history.Value) (string, string) {
	const most = 120
	before, own, after := Difference(a, b)
	if characters := []rune(before); len(characters) > most {
		before = "…" + string(characters[len(characters)-most:])
	}
	return before + Clip(own[0], most) + Clip(after, most), before + Clip(own[1], most) + Clip(after, most)
}
