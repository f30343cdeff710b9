package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
)

// toyAdapter is a grow-only set behind the adapter protocol, or with "counter" an own type
// that keeps its updates in that set. Its arguments name its capabilities and its faults.
func toyAdapter() {
	has := func(option string) bool { return slices.Contains(os.Args[1:], option) }
	type replica struct {
		Elements map[string]bool
		Merges   int
	}
	replicas := map[int]*replica{}
	for in := bufio.NewScanner(os.Stdin); in.Scan(); {
		var request struct {
			Do, Op, Element, Tag string
			Handle, From         int
		}
		_ = json.Unmarshal(in.Bytes(), &request)
		at, from, answer := replicas[request.Handle], replicas[request.From], map[string]any{}
		switch do := request.Do; {
		case do == "hello":
			answer = map[string]any{"protocol": 1, "name": "toy", "style": "state", "spec": "grow-only", "can": os.Args[1:]}
			if has("counter") {
				answer["spec"], answer["updates"] = nil, toyUpdates()
			}
		case do == "new":
			replicas[request.Handle] = &replica{Elements: map[string]bool{}}
		case do == "clone":
			replicas[request.Handle] = &replica{maps.Clone(from.Elements), from.Merges}
		case do == "update" && (has("refuses") || has("stock") && request.Op == "decrement" && toyCount(at.Elements) <= 0):
			answer["refused"] = true
		case do == "update" && has("counter"):
			at.Elements[request.Tag] = request.Op == "increment"
		case do == "update":
			at.Elements[request.Element] = true
		case do == "merge" && has("exits"):
			fmt.Fprintln(os.Stderr, "out of luck")
			os.Exit(1)
		case do == "merge" && has("fails") && len(from.Elements) > 0:
			answer["error"] = "cannot merge \x1b[31m</script>"
		case do == "merge":
			if maps.Copy(at.Elements, from.Elements); has("counts") {
				at.Merges++
			}
		case do == "read" && has("large"):
			answer["value"] = strings.Repeat("x", 1<<20)
		case do == "read" && has("deep"):
			answer["value"] = json.RawMessage(strings.Repeat("[", 600) + strings.Repeat("]", 600))
		case do == "read" && has("counter"):
			if answer["value"] = toyCount(at.Elements); has("stock") && toyCount(at.Elements) < 0 {
				answer["broken"] = "negative"
			}
		case do == "read":
			answer["elements"] = append([]string{}, slices.Collect(maps.Keys(at.Elements))...)
		case do == "dump":
			answer["state"] = at
		case do == "drop":
			delete(replicas, request.Handle)
		}
		_ = json.NewEncoder(os.Stdout).Encode(answer)
	}
}

// toyUpdates are a counter's, unless the last argument is as in "updates=a,b".
func toyUpdates() []string {
	if list, given := strings.CutPrefix(os.Args[len(os.Args)-1], "updates="); given {
		return strings.Fields(strings.ReplaceAll(list, ",", " "))
	}
	return []string{"increment", "decrement"}
}

func toyCount(increments map[string]bool) (n int) {
	for _, up := range increments {
		n += map[bool]int{true: 1, false: -1}[up]
	}
	return n
}
