// Package aalpar checks the add-wins set of github.com/aalpar/crdt, and a stock kept in its counter, from a go test.
package aalpar

import (
	"testing"

	"github.com/aalpar/crdt/awset"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

type set = *awset.AWSet[string]

// The library has private fields and no clone or encoding, so the checker
// copies and compares its states by reflection.
var adapter = impls.Type[set]{
	Name: "aalpar-awset",
	Spec: "add-wins",
	New:  func(replica, _ int) set { return awset.New[string](history.ReplicaName(replica)) },
	Update: func(s set, u impls.Update) (any, error) {
		if u.Kind == "add" {
			return s.Add(u.Element), nil
		}
		return s.Remove(u.Element), nil
	},
	Merge:   func(s, from set) error { s.Merge(from); return nil },
	Deliver: func(s set, delta any) error { s.Merge(delta.(set)); return nil },
	Read:    set.Elements,
}

func TestStatesMixedWithDeltas(t *testing.T) {
	explore.Test(t, adapter, explore.Options{Replicas: 3, Ops: 4, Elements: 2})
}

func TestDeltasInAnyOrder(t *testing.T) {
	explore.Test(t, adapter, explore.Options{Replicas: 3, Ops: 3, Elements: 2, Network: "unordered", Duplicates: true})
}
