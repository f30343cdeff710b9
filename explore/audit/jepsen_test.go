package audit_test

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/audit"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

var properties = []string{audit.Eventual, audit.Linearizable}

func auditSketch(t rapid.TB, entries string, o audit.Options) *report.Report {
	t.Helper()
	r, err := audit.Reader(context.Background(), "f", strings.NewReader(sketch.EDN(entries)), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestUnderBothProperties(t *testing.T) {
	for entries, want := range map[string]string{
		"0 did read []":                 "incomplete: No add was acknowledged",
		"0 did remove 1; 0 did read []": "incomplete: No add was acknowledged",
		"0 invoke add 1; 0 info add 1; 1 invoke add 2; 1 fail add 2; 1 did read []": "incomplete: No add was acknowledged",
		"0 did final-read []; 0 did add 1":                                          "incomplete: No successful read came after",
		"0 invoke add 1; 0 info add 1; 1 did read [1]":                              "pass: ",
		"0 did add 1; 0 did remove 1; 1 did read []":                                "pass: ",
		"0 did read [1]":                "fail: ",
		`0 did add 7; 0 did read ["7"]`: "fail: ",
	} {
		for _, property := range properties {
			var view strings.Builder
			r := auditSketch(t, entries, audit.Options{Property: property, View: &view})
			if got := string(r.Verdict) + ": " + r.Summary; !strings.HasPrefix(got, want) || r.Verdict == report.Incomplete && view.Len() > 0 {
				t.Errorf("%s, %s: got %s and a page of %d bytes", entries, property, got, view.Len())
			}
		}
	}
}

func TestALaterReadLeavesDoubt(t *testing.T) {
	r := auditSketch(t, "0 did add 7; 0 did read [7]; 1 did read []; 1 invoke read; 1 fail read", audit.Options{})
	if r.Verdict != report.Incomplete || !strings.Contains(r.Summary, "a later read, which is not final, lacks 7") {
		t.Errorf("%s: %s", r.Verdict, r.Summary)
	}
}

func TestReadsOfARun(t *testing.T) {
	for _, property := range properties {
		r, err := audit.File(t.Context(), "../../testdata/logs/broadcast-run", audit.Options{Property: property})
		if err != nil {
			t.Fatal(err)
		}
		want := &report.Reads{Final: 3, FailedFinal: 1, NeverRead: []string{"2"}, Stale: []string{"1"}}
		if !reflect.DeepEqual(r.Reads, want) || !strings.Contains(r.Summary, "1 of 3 final reads failed") || !strings.HasSuffix(r.Set, "history.txt") {
			t.Errorf("%s gave %+v: %s", r.Set, r.Reads, r.Summary)
		}
	}
}

// However the keys' operations are mixed, each key fares as its history would by itself.
func TestKeysAgainstSeparateHistories(t *testing.T) {
	verdicts := map[report.Verdict]bool{}
	rapid.Check(t, func(t *rapid.T) {
		o := audit.Options{Property: rapid.SampledFrom(properties).Draw(t, "property")}
		var mixed []string
		separate := map[string][]string{}
		for range rapid.IntRange(1, 12).Draw(t, "operations") {
			key, process := rapid.SampledFrom([]string{"0", "1"}).Draw(t, "key"), rapid.IntRange(0, 1).Draw(t, "process")
			f, value, _ := strings.Cut(rapid.SampledFrom([]string{"add 1", "read [1]", "read []", "remove 1"}).Draw(t, "op"), " ")
			mixed = append(mixed, fmt.Sprintf("%d did %s [%s %s]", process, f, key, value))
			separate[key] = append(separate[key], fmt.Sprintf("%d did %s %s", process, f, value))
		}
		r, want := auditSketch(t, strings.Join(mixed, ";"), o), report.Pass
		for _, k := range r.Keys {
			alone := auditSketch(t, strings.Join(separate[k.Key], ";"), o)
			if k.Verdict != alone.Verdict || !reflect.DeepEqual(k.Reads, alone.Reads) {
				t.Fatalf("key %s of %s gave %+v, and by itself %+v", k.Key, mixed, k, alone)
			}
			if want != report.Fail && k.Verdict != report.Pass {
				want = k.Verdict
			}
		}
		if verdicts[want] = true; r.Verdict != want || len(r.Keys) != len(separate) {
			t.Fatalf("%s gave %s for %+v", mixed, r.Verdict, r.Keys)
		}
	})
	if len(verdicts) != 3 {
		t.Errorf("only saw %v", verdicts)
	}
}
