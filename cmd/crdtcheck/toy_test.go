package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
)

// toyAdapter is a grow-only set behind the adapter protocol. Its arguments name its capabilities and its faults.
func toyAdapter() {
	has := func(option string) bool { return slices.Contains(os.Args[1:], option) }
	type replica struct {
		Elements map[string]bool
		Merges   int
	}
	replicas := map[int]*replica{}
	for in := bufio.NewScanner(os.Stdin); in.Scan(); {
		var request struct {
			Do, Element  string
			Handle, From int
		}
		_ = json.Unmarshal(in.Bytes(), &request)
		at, from, answer := replicas[request.Handle], replicas[request.From], map[string]any{}
		switch do := request.Do; {
		case do == "hello":
			answer = map[string]any{"protocol": 1, "name": "toy", "style": "state", "spec": "grow-only", "can": os.Args[1:]}
		case do == "new":
			replicas[request.Handle] = &replica{Elements: map[string]bool{}}
		case do == "clone":
			replicas[request.Handle] = &replica{maps.Clone(from.Elements), from.Merges}
		case do == "update" && has("refuses"):
			answer["refused"] = true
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
