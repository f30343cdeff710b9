package rwset_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// Two servers track who is online. A lost connection yields to a concurrent
// reconnection, and a logout does not.
func Example() {
	const east, west rwset.ReplicaID = 1, 2
	var atEast, atWest rwset.Set[string]
	atEast.Add(east, "bob")

	atEast.Remove("bob") // the connection drops
	atWest.Add(west, "bob")
	atEast.Merge(&atWest)
	fmt.Println("after reconnecting:", atEast.Contains("bob"))

	atEast.Add(east, "bob")
	atWest.RemoveWins(west, "bob") // he logs out
	atEast.Merge(&atWest)
	fmt.Println("after logging out:", atEast.Contains("bob"))
	// Output:
	// after reconnecting: true
	// after logging out: false
}

// In the op-based form, each update gives one message.
func ExampleSet_Apply() {
	var source, replica rwset.Set[int]
	add := source.AddDelta(1, 7, rwset.Plain)
	remove := source.RemoveDelta(1, 7, rwset.Plain)

	replica.Apply(remove) // overtakes the add
	replica.Apply(add)
	fmt.Println(replica.Contains(7))
	// Output: false
}

// An add of a higher rank gives the dual policy: add < remove < addWins.
func ExampleRank() {
	var a, b rwset.Set[string]
	a.Add(1, "guest")
	a.AddDelta(1, "owner", rwset.Wins)
	b.RemoveWins(2, "guest")
	b.RemoveWins(2, "owner")

	a.Merge(&b)
	fmt.Println(slices.Sorted(a.All()))
	// Output: [owner]
}

// Deltas are gathered into one message.
func ExampleDelta_Join() {
	var source, replica rwset.Set[string]
	var outbox, inbox rwset.Delta[string]
	outbox.Join(source.AddDelta(1, "a", rwset.Plain))
	outbox.Join(source.AddDelta(1, "b", rwset.Plain))
	outbox.Join(source.RemoveDelta(1, "a", rwset.Wins))

	message, err := outbox.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	if err := inbox.UnmarshalBinary(message); err != nil {
		log.Fatal(err)
	}
	replica.Apply(&inbox)
	fmt.Println(slices.Sorted(replica.All()))
	// Output: [b]
}
