package audit_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/audit"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

type (
	corrected = *rwset.Set[string]
	replica   = *audit.Replica[corrected]
)

var kinds = []string{"add", "add", "remove", "removeWins"}

func wrapCorrected(recorder *audit.Recorder, count int) (replicas []replica) {
	for i := range count {
		replicas = append(replicas, audit.Wrap(recorder, history.ReplicaName(i), &rwset.Set[string]{}))
	}
	return replicas
}

// change makes an update, and leaves its delta in *delta.
func change(by int, kind, element string, delta **rwset.Delta[string]) func(corrected) error {
	return func(s corrected) error {
		switch id := rwset.ReplicaID(by); {
		case kind == "add":
			*delta = s.AddDelta(id, element, rwset.Plain)
		case kind == "removeWins":
			*delta = s.RemoveDelta(id, element, rwset.Wins)
		case s.Contains(element):
			*delta = s.RemoveDelta(id, element, rwset.Plain)
		default:
			return impls.ErrRefused
		}
		return nil
	}
}

func elementsOf(s corrected) []string { return slices.Collect(s.All()) }

func mergeInto(to, from replica) {
	var state corrected
	clock := from.Send(func(s corrected) { state = s.Clone() })
	_ = to.Merge(clock, func(s corrected) error { s.Merge(state); return nil })
}

func TestGoroutinesOverTheCorrectedSet(t *testing.T) {
	var recorded bytes.Buffer
	recorder := audit.NewRecorder(&recorded)
	replicas := wrapCorrected(recorder, 4)
	var running sync.WaitGroup
	for worker := range 2 * len(replicas) {
		running.Go(func() {
			random, own := rand.New(rand.NewPCG(1, uint64(worker))), worker%len(replicas)
			for range 300 {
				var delta *rwset.Delta[string]
				kind, element, other := kinds[random.IntN(len(kinds))], string(rune('a'+random.IntN(4))), replicas[random.IntN(len(replicas))]
				clock, err := replicas[own].Update(kind, element, change(own, kind, element, &delta))
				runtime.Gosched()
				if err == nil {
					err = other.Deliver(clock, func(s corrected) error { s.Apply(delta); return nil })
				}
				if errors.Is(err, audit.ErrEarly) && random.IntN(3) == 0 {
					mergeInto(other, replicas[own])
				}
				other.Read(elementsOf)
			}
		})
	}
	running.Wait()
	if err := recorder.Err(); err != nil {
		t.Fatal(err)
	}
	r, err := audit.Reader(t.Context(), "run", bytes.NewReader(recorded.Bytes()), audit.Options{})
	if err != nil || r.Verdict != report.Pass || !strings.Contains(r.Summary, "2,400 reads") {
		t.Fatalf("got %+v, %v", r, err)
	}
	// Without real conflicts, another policy would pass too.
	r, err = audit.Reader(t.Context(), "run", &recorded, audit.Options{Spec: lookup(t, "remove < removeWins < add")})
	if err != nil || r.Verdict != report.Fail {
		t.Errorf("another policy gave %+v, %v", r, err)
	}
}

func TestRecordedRunOfAlgorithm1(t *testing.T) {
	set, err := builtin.Lookup("paper-state")
	if err != nil {
		t.Fatal(err)
	}
	session, err := set.Open(0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = session.Close() }()
	do := func(call impls.Call) []string {
		calls := []impls.Call{call}
		if err := session.Run(calls); err != nil || calls[0].Err != nil || calls[0].Refused {
			t.Fatalf("%+v: %v", calls[0], err)
		}
		return calls[0].Elements
	}
	var recorded bytes.Buffer
	recorder := audit.NewRecorder(&recorded)
	var replicas []*audit.Replica[int]
	for i := range 2 {
		do(impls.Call{Do: impls.DoNew, Handle: i + 1, Replica: i, Replicas: 2})
		replicas = append(replicas, audit.Wrap(recorder, history.ReplicaName(i), i+1))
	}
	for i, kinds := range [][]string{{"add"}, {"removeWins", "add", "remove"}} {
		for n, kind := range kinds {
			_, _ = replicas[i].Update(kind, "a", func(handle int) error {
				do(impls.Call{Do: impls.DoUpdate, Handle: handle, Update: impls.Update{ID: history.ID{Replica: i, Seq: n + 1}, Kind: kind, Element: "a", Time: n + 1}})
				return nil
			})
		}
	}
	const frozen = 3
	clock := replicas[1].Send(func(handle int) { do(impls.Call{Do: impls.DoClone, Handle: frozen, From: handle}) })
	_ = replicas[0].Merge(clock, func(handle int) error { do(impls.Call{Do: impls.DoMerge, Handle: handle, From: frozen}); return nil })
	replicas[0].Read(func(handle int) []string { return do(impls.Call{Do: impls.DoRead, Handle: handle}) })

	if got, want := outcome(audit.Reader(t.Context(), "run", &recorded, audit.Options{})), samples["algorithm1.jsonl"]; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func nothing(int) error { return nil }

func TestDeliverHoldsBackAnEarlyMessage(t *testing.T) {
	recorder := audit.NewRecorder(io.Discard)
	a, b := audit.Wrap(recorder, "a", 0), audit.Wrap(recorder, "b", 0)
	first, _ := a.Update("add", "x", nothing)
	second, _ := a.Update("add", "y", nothing)
	delivered := 0
	count := func(int) error { delivered++; return nil }
	if err := b.Deliver(second, count); !errors.Is(err, audit.ErrEarly) || delivered != 0 {
		t.Errorf("an early message gave %v", err)
	}
	if err := errors.Join(b.Deliver(first, count), b.Deliver(second, count), b.Deliver(first, count)); err != nil || delivered != 3 {
		t.Errorf("%d delivered: %v", delivered, err)
	}
}

func TestRecorderOwnsUpToABrokenLog(t *testing.T) {
	_, closed := io.Pipe()
	_ = closed.Close()
	for want, c := range map[string]struct {
		to              io.Writer
		second, element string
	}{
		"closed pipe":     {closed, "b", "x"},
		"is taken":        {io.Discard, "a", "x"},
		"not valid UTF-8": {io.Discard, "b", "\xff"},
	} {
		recorder := audit.NewRecorder(c.to)
		audit.Wrap(recorder, "a", 0)
		_, _ = audit.Wrap(recorder, c.second, 0).Update("add", c.element, nothing)
		if err := recorder.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestRecordedTimesDecide(t *testing.T) {
	var recorded bytes.Buffer
	r := audit.Wrap(audit.NewRecorder(&recorded), "a", 0)
	_, _ = r.UpdateAt("add", "", 9, nothing)
	_, _ = r.UpdateAt("remove", "", 0, nothing)
	if _, err := r.Update("read", "", nothing); err == nil {
		t.Error("an update of the kind read was recorded")
	}
	r.Read(func(int) []string { return []string{""} })
	if got := outcome(audit.Reader(t.Context(), "run", &recorded, audit.Options{Spec: lookup(t, "lww-remove")})); got != "pass" {
		t.Errorf("got %s", got)
	}
}
