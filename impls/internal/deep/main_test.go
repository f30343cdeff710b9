package deep

import (
	"flag"
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func encoded[T any](t fataler, v T) string {
	t.Helper()
	buf, err := new(Walker[T]).Encode(nil, v)
	if err != nil {
		t.Fatalf("Encode: %v", err)
	}
	return string(buf)
}

// copied also checks that the copy is encoded as the original is.
func copied[T any](t fataler, v T) T {
	t.Helper()
	duplicate, err := new(Walker[T]).Copy(v)
	if err != nil {
		t.Fatalf("Copy: %v", err)
	}
	if encoded(t, duplicate) != encoded(t, v) {
		t.Fatalf("the copy is encoded differently:\n%s\nfrom\n%s", described(duplicate), described(v))
	}
	return duplicate
}

func described(value any) string { return new(Walker[any]).Describe(value) }
