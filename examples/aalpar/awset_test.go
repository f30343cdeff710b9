package main

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
)

func TestDeltasInAnyOrder(t *testing.T) {
	explore.Test(t, set(), explore.Options{Replicas: 3, Ops: 3, Elements: 2, Network: "unordered", Duplicates: true})
}
