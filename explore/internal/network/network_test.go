package network_test

import (
	"bytes"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/network"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

func TestMain(m *testing.M) { enginetest.Main(m) }

const replicas = 3

// firstBit makes views straddle two words.
const firstBit = 61

// set holds updates by their order of making.
type set uint

func (s set) has(i int) bool { return s>>i&1 != 0 }

func (s set) view() (v network.View) {
	for i := range bits.Len(uint(s)) {
		if s.has(i) {
			v = v.Union(network.Only(firstBit + i))
		}
	}
	return v
}

// run keeps a log, and beside it the facts from which the rules are stated literally.
type run struct {
	network.Rules
	log   network.Log[int]
	inbox [replicas]network.Inbox

	saw                    []set
	own, seen, got, unsent [replicas]set
	// flushed maps each flush's updates to what its sender had seen.
	flushed map[set]set
}

// past returns some updates with all that happened before them.
func (r *run) past(s set) set {
	for i, saw := range slices.Backward(r.saw) {
		if s.has(i) {
			s |= saw
		}
	}
	return s
}

// mayArrive is the rule for one message that carries consecutive updates of its sender.
func (r *run) mayArrive(from, to int, carried set) bool {
	before, sent := r.flushed[carried]
	if !r.CanFlush {
		before, sent = r.saw[bits.Len(uint(carried))-1], r.CanJoin || bits.OnesCount(uint(carried)) == 1
	}
	needs := map[network.Name]set{network.Causal: before, network.FIFO: before & r.own[from]}[r.Network]
	return sent && from != to && needs&^carried&^r.seen[to] == 0 && (r.Duplicates || r.got[to]&carried == 0)
}

// checkArrivals tries every stretch of each replica's updates, and returns those that may arrive.
func (r *run) checkArrivals(t *rapid.T, to int) (possible []set) {
	listed := map[network.View]bool{}
	for message := range r.log.Deliveries(r.Rules, to, r.inbox[to]) {
		listed[network.Carried(message)] = true
	}
	for first, u := range r.log {
		var tags []history.ID
		var carried set
		for v := range r.log.In((r.own[u.ID.Replica] >> first << first).view()) {
			tags, carried = append(tags, v.ID), carried|1<<v.Data
			want := r.mayArrive(u.ID.Replica, to, carried)
			if _, err := r.log.Delivery(r.Rules, to, r.inbox[to], tags); (err == nil) != want || listed[carried.view()] != want {
				t.Fatalf("%v to replica %d: listed is %t and the error %v, but possible is %t", tags, to, listed[carried.view()], err, want)
			} else if want {
				possible = append(possible, carried)
			}
		}
	}
	if len(listed) != len(possible) {
		t.Fatalf("%d messages are listed, and %d possible", len(listed), len(possible))
	}
	return possible
}

func (r *run) checkGaps(t *rapid.T, view set) {
	var complete, sure, doubtful set
	madeClosed := true
	for i, saw := range r.saw {
		if view.has(i) && r.past(saw)&^view == 0 {
			complete |= 1 << i
		}
		madeClosed = madeClosed && (!r.past(view).has(i) || r.past(saw) == saw)
	}
	if r.log.Complete(r.Rules, view.view()) != complete.view() || r.log.Closed(r.Rules, view.view()) != (complete == view && madeClosed) {
		t.Fatalf("Complete or Closed is wrong of %b, whose complete part is %b", view, complete)
	}
	first, second, applies := r.log.Doubtful(r.Rules, view.view(), func(u *network.Update[int]) history.Update { return history.Update{Index: u.Data} })
	for _, u := range first {
		sure |= 1 << u.Index
	}
	for _, u := range second {
		doubtful |= 1 << u.Index
	}
	if applies != (complete != view && madeClosed) || applies && (sure != complete || doubtful != r.past(view)&^complete) {
		t.Fatalf("Doubtful of %b gives %b, %b, %t", view, sure, doubtful, applies)
	}
	for _, into := range r.seen {
		if want := view&^complete&^into != 0; r.log.PassesOnParked(r.Rules, view.view(), into.view()) != want {
			t.Fatalf("PassesOnParked from %b into %b is not %t", view, into, want)
		}
	}
}

// chain is the length of the longest causal chain among some updates.
func (r *run) chain(s set) (longest int) {
	for i, saw := range r.saw {
		if s.has(i) {
			longest = max(longest, r.chain(saw)+1)
		}
	}
	return longest
}

func (r *run) update(t *rapid.T, at int) {
	i := len(r.log)
	u := r.log.Next(r.Rules, at, replicas, r.inbox[at].Seen, firstBit+i)
	u.Data, r.inbox[at].Seen = i, u.Saw.Union(network.Only(u.Bit))
	r.log, r.saw = append(r.log, u), append(r.saw, r.seen[at])
	r.own[at], r.seen[at], r.unsent[at] = r.own[at]|1<<i, r.seen[at]|1<<i, r.unsent[at]|1<<i
	var clock []int
	for _, own := range r.own {
		clock = append(clock, bits.OnesCount(uint(own&r.past(1<<i))))
	}
	if u.ID != (history.ID{Replica: at, Seq: clock[at]}) || !slices.Equal(u.Clock, clock) || u.Depth != r.chain(1<<i) {
		t.Fatalf("made %+v, want the clock %v and the depth %d", u, clock, r.chain(1<<i))
	}
}

func TestRulesAgreeWithTheirLiteralStatement(t *testing.T) {
	for _, name := range []network.Name{network.Causal, network.FIFO, network.Unordered} {
		t.Run(string(name), rapid.MakeCheck(func(t *rapid.T) {
			r, flag := run{flushed: map[set]set{}}, rapid.Bool()
			r.Rules = network.Rules{Network: name, Style: impls.Delta, Duplicates: flag.Draw(t, "duplicates"), CanJoin: flag.Draw(t, "joins"), CanFlush: flag.Draw(t, "flushes")}
			for range 24 {
				at := rapid.IntRange(0, replicas-1).Draw(t, "replica")
				switch possible, verb := r.checkArrivals(t, at), rapid.IntRange(0, 5).Draw(t, "verb"); {
				case verb < 2 && len(r.log) < 8:
					r.update(t, at)
				case verb == 2:
					from := (at + 1) % replicas
					r.inbox[at].Seen, r.seen[at] = r.inbox[at].Seen.Union(r.inbox[from].Seen), r.seen[at]|r.seen[from]
				case verb > 3 && possible != nil:
					carried := rapid.SampledFrom(possible).Draw(t, "message")
					r.inbox[at], r.seen[at], r.got[at] = r.Receive(r.inbox[at], carried.view()), r.seen[at]|carried, r.got[at]|carried
				case r.CanFlush:
					r.log.Flush(r.Rules, at, r.inbox[at].Seen)
					r.flushed[r.unsent[at]], r.unsent[at] = r.seen[at], 0
				}
				r.checkGaps(t, r.seen[at])
			}
		}))
	}
}

func TestViewsAreSetsAndValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var views [2]network.View
		var lists [2][]int
		for i := range views {
			lists[i] = rapid.SliceOfDistinct(rapid.SampledFrom([]int{0, 63, 64, 127, 128, 300}), rapid.ID).Draw(t, "bits")
			for _, bit := range lists[i] {
				views[i] = views[i].Union(network.Only(bit))
			}
			slices.Sort(lists[i])
		}
		a, b, same := views[0], views[1], slices.Equal(lists[0], lists[1])
		if (a == b) != same || (a.Compare(b) == 0) != same || a.Compare(b) != -b.Compare(a) || bytes.HasPrefix(a.Append(nil), b.Append(nil)) != same {
			t.Fatal("equality, order and keys disagree")
		}
		want := slices.DeleteFunc(lists[0], func(bit int) bool { return slices.Contains(lists[1], bit) })
		if got := slices.Collect(a.Except(b)); !slices.Equal(got, want) || b.Covers(a) != (len(want) == 0) {
			t.Fatalf("the difference is %v, want %v; Covers is %t", got, want, b.Covers(a))
		}
	})
}
