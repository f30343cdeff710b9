package store

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

type bag = enginetest.Bag

func TestMain(m *testing.M) { enginetest.Main(m) }

// onMachine runs work on a session of its own, and then the trials that it led to.
func onMachine(p *model.Problem, cache *Cache, work func(*Machine)) error {
	return enginetest.Drive(p, func(d *driver.Driver) {
		m := NewMachine(p, d, cache)
		work(m)
		m.Examine()
	})
}

// Each run has a new session, which must rebuild the states that others have cached.
func TestCacheGivesWhatDirectCallsGive(t *testing.T) {
	for name, c := range map[string]struct {
		set    string
		traits model.Traits
		memory int64
	}{
		"tags": {"or-set", model.Traits{}, 1 << 30}, "times": {"lww-add", model.Traits{}, 1 << 30}, "full": {"or-set", model.Traits{}, 1 << 16},
		"no clone": {"or-set", model.Traits{NoClone: true}, 1 << 30},
	} {
		p, cache := enginetest.Problem(enginetest.Named(c.set), 2, 8), NewCache(c.memory)
		p.Learn(c.traits)
		cache.updates.Store(1 << 20) // past the updates that are repeated often
		first := cache.current.Load()
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			session := enginetest.Must(p.Set.Open(time.Minute))
			direct := []impls.Call{{Do: impls.DoNew, Replicas: 2}, {Do: impls.DoNew, Handle: 1, Replica: 1, Replicas: 2}}
			// A move is a replica, what it does (the third is a merge), and its skew.
			moves := rapid.SliceOfN(rapid.IntRange(0, 2*3*3-1), 6, 6).Draw(t, "moves")
			var reads []model.Read
			if err := onMachine(p, cache, func(m *Machine) {
				states, made := [2]Value{m.Do(New.Of(0, 0)).Value, m.Do(New.Of(0, 1)).Value}, [2]int{}
				for _, move := range moves {
					at, label := move%2, model.Label{Update: uint16(move / 2 % 3), Skew: uint8(move / 6)}
					call, same := Merge.Of(states[at], states[1-at]), impls.Call{Do: impls.DoMerge, Handle: at, From: 1 - at}
					if label.Update < 2 {
						made[at]++
						id := history.ID{Replica: at, Seq: made[at]}
						call = Update.Of(states[at], Stamp(id, id.Seq).Labelled(label))
						same = impls.Call{Do: impls.DoUpdate, Handle: at, Update: p.Type.Request(p.Update(label, id, id.Seq, nil))}
					}
					if result := m.Do(call); result.Value != Refused {
						states[at] = result.Value
					}
					direct, reads = append(direct, same, impls.Call{Do: impls.DoRead, Handle: at}), append(reads, m.Read(states[at]))
				}
			}); err != nil || session.Run(direct) != nil {
				t.Fatalf("a session broke: %v", err)
			}
			for i, got := range reads {
				if want := p.Type.Read(&direct[2*i+3], model.Read{}); got != want {
					t.Fatalf("move %d reads %s, want %s", i, p.Type.Format(got), p.Type.Format(want))
				}
			}
		}))
		if renewed := cache.current.Load() != first; renewed != (name == "full") {
			t.Errorf("%s: renewed is %t", name, renewed)
		}
	}
}

func updateOf(state Value, seq int) Call {
	return Update.Of(state, Stamp(history.ID{Seq: seq}, seq))
}

func TestEachDistinctCallRunsOnceForAllWorkers(t *testing.T) {
	runs := 0
	p := enginetest.Problem(enginetest.GrowOnly(enginetest.AfterUpdate(func(*bag) error { runs++; return nil })), 2, 2)
	shared := NewCache(1 << 30)
	for i, c := range []struct {
		cache    *Cache
		uncached bool
		want     int
	}{{shared, false, 2}, {shared, false, 0}, {NewCache(1 << 30), true, 3}} {
		if err := onMachine(p, c.cache, func(m *Machine) {
			runs, m.Uncached = 0, c.uncached
			empty := m.Do(New.Of(0, 0)).Value
			one, again, other := m.Do(updateOf(empty, 1)), m.Do(updateOf(empty, 1)), m.Do(updateOf(empty, 2))
			if runs != c.want || one != again || one != other || one.Value == empty {
				t.Errorf("worker %d: %d runs give %v, %v and %v, want %d to give one new state", i, runs, one, again, other, c.want)
			}
		}); err != nil {
			t.Error(err)
		}
	}
}

func TestCheckHoldsOnlyTrueAbsorptionsAndEdges(t *testing.T) {
	if err := onMachine(enginetest.Problem(enginetest.GrowOnly(nil), 1, 1), NewCache(1<<30), func(m *Machine) {
		const empty, full = 0, 1
		slots := []Value{m.Do(New.Of(0, 0)).Value, 0}
		slots[full] = m.Do(updateOf(slots[empty], 1)).Value
		check := func(absorptions []Absorption, edges []Edge, slots []Value) bool {
			m.Expect(absorptions, edges, slots, new(model.History))
			return m.Settle()
		}
		for round := range 2 { // the second is answered from what the first has noted
			got := [4]bool{
				check([]Absorption{{Merge, full, []uint16{empty, full}}}, nil, slots), check([]Absorption{{Merge, empty, []uint16{empty, full}}}, nil, slots),
				check(nil, []Edge{{MergeBoth, empty, full, full}}, slots), check(nil, []Edge{{Merge, empty, full, empty}}, slots),
			}
			if want := [4]bool{true, false, true, false}; got != want {
				t.Errorf("round %d: %v, want %v", round, got, want)
			}
		}
	}); err != nil {
		t.Error(err)
	}
}

func TestCrossExaminationLearnsTheTrait(t *testing.T) {
	drawn := 0
	for want, change := range map[model.Traits]func(*enginetest.Type){
		{}: nil,
		{NoClone: true}: func(s *enginetest.Type) {
			enginetest.AfterUpdate(func(b *bag) error { b.ID, b.Count = b.ID+1+b.Count, 1; return nil })(s)
			s.Clone = func(b *bag) *bag { return &bag{Items: maps.Clone(b.Items), ID: b.ID} }
		},
		// The third update shows what the dump leaves out. The search itself makes each from the state after the first.
		{NoDump: true, Hides: true, MergeWrites: true}: func(s *enginetest.Type) {
			enginetest.AfterUpdate(func(b *bag) error {
				if b.Count++; b.Count == 3 {
					clear(b.Items)
				}
				return nil
			})(s)
			s.Dump = func(buf []byte, b *bag) []byte { return fmt.Append(buf, b.Items) }
		},
		{MergeWrites: true}:   enginetest.AfterMerge(func(_, from *bag) { from.Count++ }),
		{Random: true}:        enginetest.AfterUpdate(func(b *bag) error { drawn++; b.Count = drawn; return nil }),
		{ReadWrites: true}:    func(s *enginetest.Type) { s.Invariant = func(b *bag) error { b.Count = 1; return nil } },
		{RefusalWrites: true}: enginetest.AfterUpdate(func(b *bag) error { clear(b.Items); b.Count++; return impls.ErrRefused }),
	} {
		p := enginetest.Problem(enginetest.GrowOnly(change), 2, 3)
		p.Traits.MergeWrites = want.Random // or that would be suspected first
		err := onMachine(p, NewCache(1<<30), func(m *Machine) {
			state := m.Do(New.Of(0, 0)).Value
			for seq := 1; seq <= 3; seq++ {
				state = m.Do(updateOf(state, seq)).Value
			}
			m.Do(Merge.Of(m.Do(New.Of(0, 1)).Value, state))
		})
		if learnt, is := errors.AsType[model.Learnt](err); learnt.Traits != want || err != nil && !is {
			t.Errorf("learnt %+v (%v), want %+v", learnt.Traits, err, want)
		}
	}
}

func TestTableHoldsWhatAMapHolds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.SampledFrom([]Value{FirstValue, FirstValue + 1, FirstValue + 2, 1 << 20, mostValues})
		calls, want := newTable(8), map[Call]Result{}
		for range 60 {
			verb, a, b := rapid.SampledFrom([]Verb{Merge, MergeBoth, Sent, Update}).Draw(t, "verb"), value.Draw(t, "a"), value.Draw(t, "b")
			result, known := want[verb.Of(a, b)]
			if got, ok := calls.get(verb.Of(a, b)); got != result || ok != known {
				t.Fatalf("%d of %d and %d gives %v, %t, want %v, %t", verb, a, b, got, ok, result, known)
			}
			other := Result{Value: rapid.OneOf(value, rapid.Just(Failed)).Draw(t, "result")}
			calls.put(verb.Of(a, b), other, func(int, bool) bool { return true })
			if !known && verb == MergeBoth {
				want[verb.Of(b, a)] = other
			}
			if !known {
				want[verb.Of(a, b)] = other
			}
		}
	})
}

func TestEvictedStatesAreBuiltAgain(t *testing.T) {
	p := enginetest.Problem(enginetest.GrowOnly(func(s *enginetest.Type) {
		enginetest.AfterUpdate(func(b *bag) error { b.Count++; return nil })(s)
		enginetest.AfterMerge(func(b, from *bag) { b.Count = max(b.Count, from.Count) })(s)
	}), 1, 8)
	if err := onMachine(p, NewCache(15_000), func(m *Machine) {
		states := []Value{m.Do(New.Of(0, 0)).Value}
		for seq := 1; seq <= 8; seq++ {
			states = append(states, m.Do(updateOf(states[seq-1], seq)).Value)
		}
		if !slices.ContainsFunc(states, func(state Value) bool { return m.objects[state].handle == 0 }) {
			t.Error("no state was evicted")
		}
		for i, a := range states {
			for j, b := range states {
				if got := m.Do(Merge.Of(a, b)).Value; got != states[max(i, j)] {
					t.Errorf("the merge of the states after %d and %d updates gives %d, want %d", i, j, got, states[max(i, j)])
				}
			}
		}
	}); err != nil {
		t.Error(err)
	}
}

func TestRoutineMergesAreSampledAndNoOthers(t *testing.T) {
	m := &Machine{gen: newGeneration(1 << 30)}
	var states []Value
	for i := range 3 {
		state, _ := m.gen.internState(identity{parked: int32(i)}, model.Read{}, 0, 0)
		states = append(states, state)
	}
	a, b, fresh := states[0], states[1], states[2]
	const calls = 10 * firstCalls
	total, offered := 0.0, 0
	for range calls {
		if weight := m.weightOf(Merge.Of(a, b), a); weight > 0 {
			total, offered = total+weight, offered+1
		}
	}
	if total < 0.95*calls || total > 1.05*calls || offered > calls/5 {
		t.Errorf("%d merges stand for %.0f, want few for %d", offered, total, calls)
	}
	for what, use := range map[string]use{
		"a first merge into a state": {Merge.Of(fresh, b), Result{Value: fresh}}, "a first merge from one": {Merge.Of(a, a), Result{Value: a}},
		"a way into one that has few": {Merge.Of(a, b), Result{Value: fresh}}, "an update": {Update.Of(a, b), Result{Value: a}},
	} {
		if weight := m.weightOf(use.call, use.result.Value); weight != 1 {
			t.Errorf("%s has the weight %v", what, weight)
		}
	}
}
