// Package settest has the tests that the libraries rwset and coverset must both pass.
package settest

import (
	"bytes"
	"encoding"
	"flag"
	"fmt"
	"iter"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// Value is a set or a delta.
type Value interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
	fmt.Stringer
}

// Set is a pointer to a library's set S, whose deltas are D.
type Set[E, S, D any] interface {
	*S
	Value
	Add(by rwset.ReplicaID, e E)
	Remove(e E) bool
	RemoveWins(by rwset.ReplicaID, e E)
	Contains(e E) bool
	Len() int
	All() iter.Seq[E]
	Merge(other *S)
	Apply(d *D)
	Clone() *S
}

// Delta is a pointer to a library's delta D.
type Delta[D any] interface {
	*D
	Value
	Join(other *D)
}

// Main runs a package's tests with a fixed seed.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// Encode returns the value's bytes.
func Encode(t rapid.TB, value Value) []byte {
	t.Helper()
	data, err := value.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// RequireEqual compares two values by their encodings.
func RequireEqual(t rapid.TB, what string, got, want Value) {
	t.Helper()
	if !bytes.Equal(Encode(t, got), Encode(t, want)) {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}
