package settest

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Policy is a library with a specification that it must meet.
type Policy[S, D any] struct {
	Spec string
	// WithDelta makes an update of one of the specification's kinds. It gives
	// nil for one that the library takes as no update.
	WithDelta func(s *S, by rwset.ReplicaID, kind, e string) *D
	// HasMethods says that the kinds are those of Add, Remove and RemoveWins.
	HasMethods bool
}

// RandomRuns mixes updates, merges, deltas and restarts, and holds every read
// to the specification's oracle.
func RandomRuns[S, D any, PS Set[string, S, D], PD Delta[D]](t *testing.T, p Policy[S, D]) {
	oracle, err := spec.Lookup(p.Spec)
	if err != nil {
		t.Fatal(err)
	}
	for network, causal := range map[string]bool{"causal": true, "unordered": false} {
		t.Run(p.Spec+"/"+network, rapid.MakeCheck(func(t *rapid.T) {
			(&system[S, D, PS, PD]{Policy: p, oracle: oracle, causal: causal}).run(t)
		}))
	}
}

// view is a replica beside the updates that it has seen, by their index.
type view[PS any] struct {
	set  PS
	seen map[int]bool
}

type issued[D any] struct {
	history.Update
	past  map[int]bool
	delta *D
}

// system drives replicas at random and keeps the history that the oracle needs.
type system[S, D any, PS Set[string, S, D], PD Delta[D]] struct {
	Policy[S, D]
	oracle   *spec.Spec
	elements []string
	causal   bool

	replicas  []view[PS]
	snapshots []view[PS]
	updates   []issued[D]
}

func (s *system[S, D, PS, PD]) replica(t *rapid.T) int {
	return rapid.IntRange(0, len(s.replicas)-1).Draw(t, "replica")
}

func (s *system[S, D, PS, PD]) update(t *rapid.T) {
	r := s.replica(t)
	at, by := s.replicas[r], rwset.ReplicaID(r)
	u := history.Update{
		Kind:    rapid.SampledFrom(s.oracle.Kinds).Draw(t, "kind"),
		Element: rapid.SampledFrom(s.elements).Draw(t, "element"),
		Clock:   make([]int, len(s.replicas)),
	}
	for i := range at.seen {
		u.Clock[s.updates[i].Replica]++
	}
	u.Clock[r]++
	u.ID = history.ID{Replica: r, Seq: u.Clock[r]}

	plain := PS(at.set.Clone())
	delta := s.WithDelta(at.set, by, u.Kind, u.Element)
	switch present := plain.Contains(u.Element); {
	case !s.HasMethods:
		plain.Apply(delta)
	case u.Kind == "add":
		plain.Add(by, u.Element)
	case u.Kind == "removeWins":
		plain.RemoveWins(by, u.Element)
	case plain.Remove(u.Element) != present:
		t.Fatalf("Remove did not report that presence was %v", present)
	}
	RequireEqual(t, "the update without a delta", plain, at.set)
	if delta == nil {
		return
	}

	s.updates = append(s.updates, issued[D]{u, maps.Clone(at.seen), delta})
	at.seen[len(s.updates)-1] = true
	s.snapshots = append(s.snapshots, view[PS]{at.set.Clone(), maps.Clone(at.seen)})
}

func (s *system[S, D, PS, PD]) merge(t *rapid.T) {
	at := s.replicas[s.replica(t)]
	from := rapid.SampledFrom(slices.Concat(s.replicas, s.snapshots)).Draw(t, "from")
	at.set.Merge(from.set)
	maps.Copy(at.seen, from.seen)
}

// deliver joins a few deltas, old or new, and sends them through the encoding.
func (s *system[S, D, PS, PD]) deliver(t *rapid.T) {
	if len(s.updates) == 0 {
		t.Skip()
	}
	at := s.replicas[s.replica(t)]
	batch := rapid.SliceOfN(rapid.IntRange(0, len(s.updates)-1), 1, 3).Draw(t, "updates")
	joined, received := PD(new(D)), PD(new(D))
	for _, i := range batch {
		needed := []int{i}
		if s.causal {
			needed = append(needed, slices.Sorted(maps.Keys(s.updates[i].past))...)
		}
		for _, j := range needed {
			if j == i || !at.seen[j] {
				joined.Join(s.updates[j].delta)
				at.seen[j] = true
			}
		}
	}
	if err := received.UnmarshalBinary(Encode(t, joined)); err != nil {
		t.Fatal(err)
	}
	at.set.Apply(received)
}

func (s *system[S, D, PS, PD]) restart(t *rapid.T) {
	at := &s.replicas[s.replica(t)]
	loaded := PS(new(S))
	if err := loaded.UnmarshalBinary(Encode(t, at.set)); err != nil {
		t.Fatal(err)
	}
	at.set = loaded.Clone()
}

func (s *system[S, D, PS, PD]) check(t *rapid.T) {
	for _, at := range s.replicas {
		var seen []history.Update
		backwards := PS(new(S))
		for i, u := range slices.Backward(s.updates) {
			if at.seen[i] {
				seen = append(seen, u.Update)
				backwards.Apply(u.delta)
			}
		}
		RequireEqual(t, "the same updates in another order", at.set, backwards)

		read := slices.Sorted(at.set.All())
		if s.causal && !slices.Equal(read, s.oracle.Read(seen)) {
			t.Fatalf("read %v, but the specification gives %v", read, s.oracle.Read(seen))
		}
		if at.set.Len() != len(read) {
			t.Fatalf("Len is %d with the elements %v", at.set.Len(), read)
		}
		for _, e := range s.elements {
			if at.set.Contains(e) != slices.Contains(read, e) {
				t.Fatalf("Contains(%q) disagrees with the elements %v", e, read)
			}
		}
	}
}

func (s *system[S, D, PS, PD]) run(t *rapid.T) {
	for range rapid.SampledFrom([]int{2, 3, 3, 4, 10}).Draw(t, "replicas") {
		s.replicas = append(s.replicas, view[PS]{new(S), map[int]bool{}})
	}
	// Few elements make conflicts; many give the set an index.
	for i := range rapid.SampledFrom([]int{1, 1, 2, 20}).Draw(t, "elements") {
		s.elements = append(s.elements, fmt.Sprint("e", i))
	}
	for range len(s.elements) {
		s.update(t)
	}
	t.Repeat(map[string]func(*rapid.T){
		"update": s.update, "update again": s.update,
		"merge": s.merge, "deliver": s.deliver, "restart": s.restart,
		"": s.check,
	})
}
