package audit_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"maps"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/audit"
)

// A set that merges by union forgets its removes, and the audit notices.
func ExampleRecorder() {
	type set = map[string]bool
	var recorded bytes.Buffer
	recorder := audit.NewRecorder(&recorded)
	east, west := audit.Wrap(recorder, "east", set{}), audit.Wrap(recorder, "west", set{})
	sync := func(to, from *audit.Replica[set]) {
		var state set
		clock := from.Send(func(s set) { state = maps.Clone(s) })
		_ = to.Merge(clock, func(s set) error { maps.Copy(s, state); return nil })
	}

	_, _ = east.Update("add", "milk", func(s set) error { s["milk"] = true; return nil })
	sync(west, east)
	_, _ = west.Update("remove", "milk", func(s set) error { delete(s, "milk"); return nil })
	sync(east, west)
	east.Read(func(s set) []string { return slices.Collect(maps.Keys(s)) })
	if err := recorder.Err(); err != nil {
		log.Fatal(err)
	}
	fmt.Print(&recorded)

	r, err := audit.Reader(context.Background(), "run.jsonl", &recorded, audit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Verdict, r.Counterexample.Explanation[0])
	// Output:
	// {"replica":"east","op":"add","element":"milk","clock":{"east":1}}
	// {"replica":"west","op":"remove","element":"milk","clock":{"east":1,"west":1}}
	// {"replica":"east","op":"read","elements":["milk"],"clock":{"east":1,"west":1}}
	// fail The read of east on line 3 has milk, which under remove-add-wins must be absent.
}
