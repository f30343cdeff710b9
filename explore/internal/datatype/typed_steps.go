package datatype

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
)

// stepOf writes an update as a schedule has it.
func stepOf(u history.Update, replica int) history.Step {
	line := make([]string, 0, 2*len(u.Path)+3)
	for _, key := range u.Path {
		line = append(line, "at", key)
	}
	switch u.Kind {
	case "unset":
		line[len(line)-2] = u.Kind
	case "write":
		line = append(line, u.Kind, u.Value)
	case "insert":
		line = append(line, u.Kind, strconv.Itoa(u.Index), u.Value)
	case "delete":
		line = append(line, u.Kind, strconv.Itoa(u.Index))
	default:
		if line = append(line, u.Kind); isOfSet(u.Kind) {
			line = append(line, u.Element)
		}
	}
	return history.Step{Replica: replica, Kind: line[0], Args: line[1:]}
}

// splitPath takes "at KEY" off the front of a step's words for as long as an update follows.
func splitPath(step history.Step) (path []string, kind string, rest []string) {
	for kind, rest = step.Kind, operands(step); strings.EqualFold(kind, "at") && len(rest) > 1; {
		path, kind, rest = append(path, rest[0]), rest[1], rest[2:]
	}
	return path, kind, rest
}

// parse is the inverse of stepOf.
func (t *typed) parse(step history.Step) (u history.Update, err error) {
	path, kind, rest := splitPath(step)
	known := slices.IndexFunc(t.spec.Kinds, func(known string) bool { return strings.EqualFold(known, kind) })
	if known < 0 && (t.depth == 0 || !strings.EqualFold(kind, "at")) {
		step.Kind = kind
		return u, unknownStep(t.spec.Name+" update", step, kind, t.spec.Kinds)
	}
	u = history.Update{Kind: t.spec.Kinds[max(known, 0)], Path: path}
	fits := known >= 0 && len(path) == t.depth
	switch {
	case u.Kind == "unset":
		u.Path, fits = append(path, rest...), known >= 0 && len(path) < t.depth && len(rest) == 1
	case u.Kind == "write" && len(rest) == 1:
		u.Value = rest[0]
	case t.leaf == "set" && len(rest) == 1:
		u.Element = rest[0]
	case u.Kind == "insert" && len(rest) == 2, u.Kind == "delete" && len(rest) == 1:
		if u.Index, err = strconv.Atoi(rest[0]); err != nil || u.Index < 0 {
			return u, fmt.Errorf("the index %q is out of range: it must be a whole number, from 0 to the list's length", words.Clip(rest[0], 20))
		}
		if u.Value = strings.Join(rest[1:], ""); u.Kind == "insert" && utf8.RuneCountInString(u.Value) != 1 {
			return u, fmt.Errorf("an insert takes one letter, not %q", words.Clip(u.Value, 20))
		}
	default:
		fits = fits && len(rest) == 0 && (t.leaf == "counter" || t.leaf == "flag")
	}
	switch {
	case !fits:
		return u, fmt.Errorf("%q is no update of %s; write it like %q", words.Clip(words.Update(step), 60), t.spec.Name, t.example(u.Kind, step.Replica))
	case slices.ContainsFunc(step.Args, func(word string) bool { return !utf8.ValidString(word) }):
		return u, errors.New("the update is not valid UTF-8")
	}
	return u, nil
}

func (t *typed) example(kind string, replica int) history.Step {
	u := history.Update{Kind: kind, Path: slices.Repeat([]string{"a"}, t.depth), Value: "x"}
	if t.leaf == "set" {
		u.Element = "b"
	}
	return stepOf(u, replica)
}
