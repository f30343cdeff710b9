package words

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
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
		start, x, y, end = trimCommon(character.FindAllString(x[0], -1), character.FindAllString(y[0], -1))
		before, after = before+start, end+after
	}
	return before, [2]string{strings.Join(x, ""), strings.Join(y, "")}, after
}

var character = regexp.MustCompile(`\\u....|\\.|.`)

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
	var values [2]any
	for i, text := range []history.Value{a, b} {
		decoder := json.NewDecoder(strings.NewReader(string(text)))
		decoder.UseNumber()
		_ = decoder.Decode(&values[i]) // a Value is JSON
	}
	return pathToDifference(values[0], values[1])
}

func pathToDifference(a, b any) string {
	x, isList := a.([]any)
	if y, both := b.([]any); isList && both {
		for i := range max(len(x), len(y)) {
			if i == min(len(x), len(y)) {
				return fmt.Sprintf("[%d]", i)
			} else if !reflect.DeepEqual(x[i], y[i]) {
				return fmt.Sprintf("[%d]", i) + pathToDifference(x[i], y[i])
			}
		}
	}
	own, isObject := a.(map[string]any)
	if other, both := b.(map[string]any); isObject && both {
		for _, key := range slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(own)), maps.Keys(other)))) {
			mine, here := own[key]
			if theirs, there := other[key]; here != there || !reflect.DeepEqual(mine, theirs) {
				return "." + history.Quote(key) + pathToDifference(mine, theirs)
			}
		}
	}
	return ""
}
