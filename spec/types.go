package spec

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/history"
)

// dataTypes has what is fixed for each type, other than a map.
var dataTypes = map[string]struct {
	// kinds are its updates, unless each specification names its own.
	kinds []string
	// empty is what a new replica reads, and shape what any read looks like.
	empty any
	shape string
}{
	"set":         {nil, []string{}, "a set is read as a list of strings"},
	"counter":     {[]string{"increment", "decrement", "reset"}, 0, "a counter is read as a whole number"},
	"flag":        {[]string{"enable", "disable"}, false, "a flag is read as true or false"},
	"register":    {[]string{"write"}, nil, "a register is read as a string, or null"},
	"multi-value": {[]string{"write"}, []string{}, "a multi-value register is read as a list of strings"},
	"list":        {[]string{"insert", "delete"}, "", "a list is read as a list of its values, each a string of one letter, or as one string of them"},
	"own":         {},
}

func (s *Spec) dataType() string { return cmp.Or(s.Type, "set") }

func (s *Spec) isSet() bool { return s.dataType() == "set" }

// inside returns the X of "map(X)".
func inside(name string) (string, bool) {
	if len(name) < len("map()") || !strings.EqualFold(name[:4], "map(") || !strings.HasSuffix(name, ")") {
		return name, false
	}
	return name[4 : len(name)-1], true
}

func emptyRead(dataType string) any {
	if _, isMap := inside(dataType); isMap {
		return map[string]any{}
	}
	return dataTypes[dataType].empty
}

func (s *Spec) validateValued() error {
	depth := min(strings.Count(s.Type, "("), deepestMap)
	leaf := strings.TrimSuffix(strings.TrimPrefix(s.Type, strings.Repeat("map(", depth)), strings.Repeat(")", depth))
	facts, known := dataTypes[leaf]
	switch {
	case !known || len(s.Type) != len(leaf)+depth*len("map()") || depth > 0 && (leaf == "list" || leaf == "own"):
		return fmt.Errorf("specification %q has an %w", s.Name, history.Unknown("Type", s.Type,
			append(slices.Sorted(maps.Keys(dataTypes)), "or map(X) of any but list and own")))
	case s.Present != nil || s.Value == nil && s.Allows == nil && s.Name != None:
		return fmt.Errorf("specification %q is of no set, so it needs Value or Allows, and takes no Present", s.Name)
	case leaf == "own" && s.Kinds != nil:
		return fmt.Errorf("specification %q takes no Kinds: an own type lists its updates itself", s.Name)
	case leaf == "own":
		return nil
	}
	kinds := slices.DeleteFunc(slices.Clone(s.Kinds), func(kind string) bool { return depth > 0 && kind == "unset" })
	if leaf == "set" {
		return s.validateSetKinds(kinds)
	}
	for i, kind := range kinds {
		if !slices.Contains(facts.kinds, kind) || slices.Contains(kinds[:i], kind) {
			return fmt.Errorf("specification %q: the kind %q is repeated, or is not among those of a %s: %s", s.Name, kind, leaf, strings.Join(facts.kinds, ", "))
		}
	}
	if !slices.Contains(kinds, facts.kinds[0]) {
		return fmt.Errorf("specification %q needs %s among its Kinds", s.Name, facts.kinds[0])
	}
	return nil
}

// Decode turns a read into the form that Allows is given. The error names the shape that was expected.
//
//	counter           int
//	flag              bool
//	register          string, or nil
//	multi-value, set  []string, sorted
//	list              string, a letter for each value
//	map               map[string]any, of the above
//	own               the history.Value itself
func (s *Spec) Decode(read history.Value) (any, error) {
	if s.Type == "own" {
		return read, nil
	}
	var value any
	decoder := json.NewDecoder(strings.NewReader(string(read)))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return nil, err
	}
	return decode(s.dataType(), value)
}

func decode(dataType string, value any) (any, error) {
	if values, isMap := inside(dataType); isMap {
		return decodeMap(values, value)
	}
	switch value := value.(type) {
	case nil:
		if dataType == "register" {
			return value, nil
		}
	case bool:
		if dataType == "flag" {
			return value, nil
		}
	case string:
		if dataType == "register" || dataType == "list" {
			return value, nil
		}
	case json.Number:
		if n, err := strconv.Atoi(value.String()); err == nil && dataType == "counter" {
			return n, nil
		}
	case []any:
		items := []string{}
		for _, item := range value {
			if text, is := item.(string); is && (dataType != "list" || utf8.RuneCountInString(text) == 1) {
				items = append(items, text)
			}
		}
		if len(items) == len(value) && dataType == "list" {
			return strings.Join(items, ""), nil
		} else if slices.Sort(items); len(items) == len(value) && (dataType == "set" || dataType == "multi-value") {
			return items, nil
		}
	}
	return nil, errors.New(dataTypes[dataType].shape)
}

func decodeMap(values string, value any) (_ any, err error) {
	entries, is := value.(map[string]any)
	if !is {
		return nil, errors.New("a map is read as an object")
	}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		if entries[key], err = decode(values, entries[key]); err != nil {
			return nil, fmt.Errorf("at %s, %w", history.Quote(key), err)
		}
	}
	return entries, nil
}
