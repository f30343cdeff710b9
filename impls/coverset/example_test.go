package coverset_test

import (
	"fmt"
	"log"

	"github.com/crdtcheck/crdtcheck/impls/coverset"
)

// A logout beats a concurrent reconnection, until Bob logs in again.
func Example() {
	const east, west coverset.ReplicaID = 1, 2
	var atEast, atWest coverset.Set[string]

	atEast.Add(east, "bob")
	atWest.RemoveWins(west, "bob")
	atEast.Merge(&atWest)
	fmt.Println("after logging out:", atEast.Contains("bob"))

	atWest.Add(west, "bob")
	atEast.Merge(&atWest)
	fmt.Println("after logging in:", atEast.Contains("bob"))
	// Output:
	// after logging out: false
	// after logging in: true
}

// Deltas are gathered into one message.
func ExampleDelta() {
	var source, replica coverset.Set[int]
	var outbox, inbox coverset.Delta[int]
	outbox.Join(source.RemoveWinsDelta(1, 7))
	outbox.Join(source.AddDelta(1, 7))

	message, err := outbox.MarshalBinary()
	if err == nil {
		err = inbox.UnmarshalBinary(message)
	}
	if err != nil {
		log.Fatal(err)
	}
	replica.Apply(&inbox)
	fmt.Println(replica.Contains(7), replica.Stats().Remembered)
	// Output: true 0
}
