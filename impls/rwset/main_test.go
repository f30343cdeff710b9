package rwset_test

import (
	"bytes"
	"encoding"
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func encode(t rapid.TB, value encoding.BinaryMarshaler) []byte {
	t.Helper()
	data, err := value.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func requireEqual(t rapid.TB, what string, got, want encoding.BinaryMarshaler) {
	t.Helper()
	if !bytes.Equal(encode(t, got), encode(t, want)) {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}
