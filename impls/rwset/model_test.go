package rwset_test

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

// view is a replica beside the updates that it has seen, by their index.
type view struct {
	set  *rwset.Set[string]
	seen map[int]bool
}

func (v view) clone() view { return view{v.set.Clone(), maps.Clone(v.seen)} }

type issued struct {
	history.Update
	past  map[int]bool
	delta *rwset.Delta[string]
}

// system drives replicas at random and keeps the history that the oracle needs.
type system struct {
	oracle   *spec.Spec
	ranks    map[string]rwset.Rank
	elements []string
	causal   bool

	replicas  []view
	snapshots []view
	updates   []issued
}

func (s *system) replica(t *rapid.T) int {
	return rapid.IntRange(0, len(s.replicas)-1).Draw(t, "replica")
}

func (s *system) update(t *rapid.T) {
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

	plain, rank := at.set.Clone(), s.ranks[u.Kind]
	var delta *rwset.Delta[string]
	if history.Adds(u.Kind) {
		delta = at.set.AddDelta(by, u.Element, rank)
	} else {
		delta = at.set.RemoveDelta(by, u.Element, rank)
	}
	switch present := plain.Contains(u.Element); {
	case history.Adds(u.Kind) && rank == rwset.Plain:
		plain.Add(by, u.Element)
	case rank == rwset.Plain:
		if plain.Remove(u.Element) != present {
			t.Fatalf("Remove did not report that presence was %v", present)
		}
	case !history.Adds(u.Kind) && rank == rwset.Wins:
		plain.RemoveWins(by, u.Element)
	default:
		plain.Apply(delta)
	}
	requireEqual(t, "the update without a delta", plain, at.set)

	s.updates = append(s.updates, issued{u, maps.Clone(at.seen), delta})
	at.seen[len(s.updates)-1] = true
	s.snapshots = append(s.snapshots, at.clone())
}

func (s *system) merge(t *rapid.T) {
	at := s.replicas[s.replica(t)]
	from := rapid.SampledFrom(slices.Concat(s.replicas, s.snapshots)).Draw(t, "from")
	at.set.Merge(from.set)
	maps.Copy(at.seen, from.seen)
}

// deliver joins a few deltas, old or new, and sends them through the encoding.
func (s *system) deliver(t *rapid.T) {
	if len(s.updates) == 0 {
		t.Skip()
	}
	at := s.replicas[s.replica(t)]
	batch := rapid.SliceOfN(rapid.IntRange(0, len(s.updates)-1), 1, 3).Draw(t, "updates")
	var joined, received rwset.Delta[string]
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
	if err := received.UnmarshalBinary(encode(t, &joined)); err != nil {
		t.Fatal(err)
	}
	at.set.Apply(&received)
}

func (s *system) restart(t *rapid.T) {
	at := &s.replicas[s.replica(t)]
	loaded := new(rwset.Set[string])
	if err := loaded.UnmarshalBinary(encode(t, at.set)); err != nil {
		t.Fatal(err)
	}
	at.set = loaded.Clone()
}

func (s *system) check(t *rapid.T) {
	for _, at := range s.replicas {
		var seen []history.Update
		var backwards rwset.Set[string]
		for i, u := range slices.Backward(s.updates) {
			if at.seen[i] {
				seen = append(seen, u.Update)
				backwards.Apply(u.delta)
			}
		}
		requireEqual(t, "the same updates in another order", at.set, &backwards)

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

func (s *system) run(t *rapid.T) {
	for range rapid.SampledFrom([]int{2, 3, 3, 4, 10}).Draw(t, "replicas") {
		s.replicas = append(s.replicas, view{new(rwset.Set[string]), map[int]bool{}})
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

func TestRandomRuns(t *testing.T) {
	policies := map[string]map[string]rwset.Rank{
		"remove-add-wins":        {"removeWins": rwset.Wins},
		"add < remove < addWins": {"remove": 1, "addWins": 1},
		"remove0 < add0 < remove1 < add1 < remove2 < add255": {"remove1": 1, "add1": 6, "remove2": 7, "add255": 255},
	}
	for name, ranks := range policies {
		oracle, err := spec.Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		for network, causal := range map[string]bool{"causal": true, "unordered": false} {
			t.Run(name+"/"+network, rapid.MakeCheck(func(t *rapid.T) {
				(&system{oracle: oracle, ranks: ranks, causal: causal}).run(t)
			}))
		}
	}
}
