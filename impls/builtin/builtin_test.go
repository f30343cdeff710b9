package builtin

import (
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

func infoOf(t *testing.T, set impls.Set) impls.Info {
	t.Helper()
	session, err := set.Open(0)
	if err != nil {
		t.Fatal(err)
	}
	return session.Info()
}

func TestEachSetIsFoundByItsNameAndKnowsItsSpecificationsKinds(t *testing.T) {
	for _, set := range All() {
		info := infoOf(t, set)
		found, err := Lookup(strings.ToUpper(info.Name))
		if err != nil || info.About == "" || infoOf(t, found).About != info.About {
			t.Errorf("%s: the name is not its own (%v)", info.Name, err)
		}
		claimed, err := spec.Lookup(info.Spec)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(slices.Sorted(slices.Values(info.Kinds)), slices.Sorted(slices.Values(claimed.Kinds))) {
			t.Errorf("%s knows %v, but %s has %v", info.Name, info.Kinds, claimed.Name, claimed.Kinds)
		}
	}
}

func TestAnUnknownNameListsTheKnownOnes(t *testing.T) {
	_, err := Lookup("orset")
	if err == nil || !strings.Contains(err.Error(), `did you mean "or-set"`) || !strings.Contains(err.Error(), "paper-state, paper-op") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkLookup(b *testing.B) {
	for b.Loop() {
		if _, err := Lookup("faulty-wrapping-counter"); err != nil {
			b.Fatal(err)
		}
	}
}
