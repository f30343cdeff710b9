package datatype

import (
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/crdtcheck/crdtcheck/history"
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
	return slices.SortedFunc(slices.Values(updates), func(a, b history.Update) int { return a.PastSize() - b.PastSize() })
}

// plainSet is an ordinary set, held as a sorted list. An operation is an
// update, or has no input and is a read.
var plainSet = porcupine.Model{
	Init: func() any { return []string(nil) },
	Step: func(state, input, output any) (bool, any) {
		elements := state.([]string)
		if update, ok := input.(history.Update); ok {
			return true, applied(elements, update)
		}
		return slices.Equal(elements, output.([]string)), elements
	},
	Equal: func(a, b any) bool { return slices.Equal(a.([]string), b.([]string)) },
}

func applied(elements []string, update history.Update) []string {
	at, present := slices.BinarySearch(elements, update.Element)
	switch {
	case history.Adds(update.Kind) == present:
		return elements
	case present:
		return slices.Delete(slices.Clone(elements), at, at+1)
	default:
		return slices.Insert(slices.Clone(elements), at, update.Element)
	}
}

// actsAsPlainSet asks porcupine whether an ordinary set could give this read
// after a chain of updates.
func actsAsPlainSet(chain []history.Update, read []string) bool {
	var operations []porcupine.Operation
	record := func(input, output any) {
		start := int64(2 * len(operations))
		operations = append(operations, porcupine.Operation{Input: input, Output: output, Call: start, Return: start + 1})
	}
	for _, update := range inOrder(chain) {
		record(update, nil)
	}
	record(nil, slices.Sorted(slices.Values(read)))
	return porcupine.CheckOperations(plainSet, operations)
}

// plainSetRead is what an ordinary set reads after a chain of updates.
func plainSetRead(chain []history.Update) []string {
	var elements []string
	for _, update := range inOrder(chain) {
		elements = applied(elements, update)
	}
	return elements
}
