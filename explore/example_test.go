package explore_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/spec"
)

// unionSet merges by union, so it cannot tell a removed element from a new one.
type unionSet map[string]bool

var unionType = impls.Type[unionSet]{
	Spec: "add-wins",
	New:  func(replica, replicas int) unionSet { return unionSet{} },
	Update: func(s unionSet, u impls.Update) (any, error) {
		if u.Kind == "add" {
			s[u.Element] = true
		} else {
			delete(s, u.Element)
		}
		return nil, nil
	},
	Merge: func(s, from unionSet) error { maps.Copy(s, from); return nil },
	Read:  func(s unionSet) []string { return slices.Collect(maps.Keys(s)) },
}

func ExampleCheck() {
	r, err := explore.Check(context.Background(), unionType, explore.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, strings.Join(r.Counterexample.Steps, "; "))
	fmt.Println(r.Counterexample.Explanation[0])
	// Output:
	// fail r1 add a; r1 send m1; r1 remove a; r1 merge m1
	// r1 reads {a}, but add-wins expects {}.
}

// A specification of your own decides one element from its updates.
func ExampleCheck_ownSpecification() {
	noRemoveAfterAnyAdd := &spec.Spec{
		Name:  "no-remove-after-any-add",
		Kinds: []string{"add", "remove"},
		Present: func(updates []history.Update) bool {
			added := false
			for _, add := range updates {
				if add.Kind == "add" {
					added = true
					if slices.ContainsFunc(updates, func(u history.Update) bool { return u.Kind == "remove" && add.Before(u) }) {
						return false
					}
				}
			}
			return added
		},
	}
	set, _ := builtin.Lookup("or-set")
	r, err := explore.Check(context.Background(), set, explore.Options{Spec: noRemoveAfterAnyAdd})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, strings.Join(r.Counterexample.Steps, "; "))
	// Output: fail r1 add a; r1 remove a; r1 add a
}

func ExampleCompare() {
	states, _ := builtin.Lookup("corrected-state")
	operations, _ := builtin.Lookup("corrected-op")
	r, err := explore.Compare(context.Background(), states, operations, explore.Options{Replicas: 2, Ops: 4, Elements: 1})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, r.Histories)
	// Output: pass 1337
}
