package datatype

import (
	"maps"
	"reflect"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// isChain reports whether no two of the updates are concurrent.
func isChain(updates []history.Update) bool {
	chain := inOrder(updates)
	for i := 1; i < len(chain); i++ {
		if !chain[i-1].Before(chain[i]) {
			return false
		}
	}
	return true
}

// inOrder sorts updates so that none comes before one in its past.
func inOrder(updates []history.Update) []history.Update {
	return slices.SortedStableFunc(slices.Values(updates), func(a, b history.Update) int { return a.PastSize() - b.PastSize() })
}

// ordinary is a type that is not replicated: so many maps deep, around a leaf such as "counter".
// Its state has the form of a decoded read, and is never changed in place.
type ordinary struct {
	depth int
	leaf  string
}

var ordinarySet = ordinary{leaf: "set"}

func (o ordinary) empty() any {
	if o.depth > 0 {
		return map[string]any{}
	}
	return map[string]any{"set": []string{}, "counter": 0, "flag": false, "multi-value": []string{}, "list": ""}[o.leaf]
}

func (o ordinary) applied(state any, u history.Update) any {
	if o.depth > 0 {
		inner, entries, key := ordinary{o.depth - 1, o.leaf}, maps.Clone(state.(map[string]any)), u.Path[0]
		if _, present := entries[key]; !present {
			entries[key] = inner.empty()
		}
		if u.Path = u.Path[1:]; u.Kind == "unset" && len(u.Path) == 0 {
			delete(entries, key)
		} else {
			entries[key] = inner.applied(entries[key], u)
		}
		return entries
	}
	switch u.Kind {
	case "increment":
		return state.(int) + 1
	case "decrement":
		return state.(int) - 1
	case "reset", "disable":
		return o.empty()
	case "enable":
		return true
	case "write":
		if o.leaf == "multi-value" {
			return []string{u.Value}
		}
		return u.Value
	case "insert", "delete":
		// The index fits the replica's own read, which may have been wrong.
		list := []rune(state.(string))
		at := min(u.Index, len(list))
		if u.Kind == "delete" {
			return string(slices.Delete(list, at, min(at+1, len(list))))
		}
		return string(list[:at]) + u.Value + string(list[at:])
	}
	elements := slices.DeleteFunc(slices.Clone(state.([]string)), func(element string) bool { return element == u.Element })
	if history.Adds(u.Kind) {
		elements = append(elements, u.Element)
		slices.Sort(elements)
	}
	return elements
}

// after is the state after a chain of updates.
func (o ordinary) after(chain []history.Update) any {
	state := o.empty()
	for _, u := range inOrder(chain) {
		state = o.applied(state, u)
	}
	return state
}

// couldRead asks porcupine whether the ordinary type could give this read after a chain of updates.
func (o ordinary) couldRead(chain []history.Update, read any) bool {
	var operations []porcupine.Operation
	record := func(input, output any) {
		start := int64(2 * len(operations))
		operations = append(operations, porcupine.Operation{Input: input, Output: output, Call: start, Return: start + 1})
	}
	for _, update := range inOrder(chain) {
		record(update, nil)
	}
	record(nil, read) // a read has no input
	return porcupine.CheckOperations(porcupine.Model{
		Init: o.empty,
		Step: func(state, input, output any) (bool, any) {
			if update, ok := input.(history.Update); ok {
				return true, o.applied(state, update)
			}
			return shows(output, state), state
		},
		Equal: reflect.DeepEqual,
	}, operations)
}

// shows reports whether a read is the state, less any keys whose values are empty.
func shows(read, state any) bool {
	entries, isMap := state.(map[string]any)
	if !isMap {
		return reflect.DeepEqual(read, state) || isEmpty(read) && isEmpty(state)
	}
	shown := read.(map[string]any)
	for key, value := range shown {
		if held, present := entries[key]; !present || !shows(value, held) {
			return false
		}
	}
	for key, held := range entries {
		if _, present := shown[key]; !present && !isEmpty(withoutEmpty(held)) {
			return false
		}
	}
	return true
}

// sequentialArgument begins the case against a read that an ordinary type would not give.
func sequentialArgument(text string, chain []history.Update) []spec.Claim {
	claim := spec.Claim{Text: "No two of the updates are concurrent, so " + text}
	for _, u := range chain {
		claim.Updates = append(claim.Updates, u.ID)
	}
	return []spec.Claim{claim}
}
