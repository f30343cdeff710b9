package bench

import (
	"cmp"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

const (
	// batchSize is how many updates are drawn ahead of the clock: few enough to
	// leave the set in the processor's cache.
	batchSize = 2_000
	// longestTurn is how many updates a client makes before the next one runs.
	longestTurn = 200_000
)

type kind uint8

const (
	add kind = iota
	remove
	removeWins
)

type update struct {
	element uint32
	kind    kind
}

// trial is one run of one set. Every set gets the same updates in the same run.
type trial struct {
	Config
	scenario Scenario
	random   *rand.Rand
	replicas []replica
}

func newTrial(c Config, s Scenario, run int, set contender) *trial {
	t := &trial{Config: c, scenario: s, random: rand.New(rand.NewPCG(c.Seed, uint64(run)))}
	for range c.Clients {
		t.replicas = append(t.replicas, set.newReplica(c.Clients))
	}
	return t
}

// measure adds the clients' times and sizes to sum. After each round it calls
// advance, and stops at its error.
func (t *trial) measure(sum *Result, advance func(updates int) error) error {
	runtime.GC() // the previous trial's garbage is not this set's cost
	interval := cmp.Or(t.scenario.MergeEvery, t.Updates)
	buffer := make([]update, batchSize)
	for done := 0; done < t.Updates; {
		turn := min(longestTurn, interval-done%interval, t.Updates-done)
		for client, r := range t.replicas {
			for left := turn; left > 0; left -= batchSize {
				batch := buffer[:min(left, batchSize)]
				t.draw(batch)
				sum.Seconds += timed(func() { apply(r, client, batch) })
			}
		}
		done += turn
		if done == t.Updates {
			t.addSizes(&sum.Size)
		}
		if done == t.Updates || done%interval == 0 {
			sum.Seconds += timed(t.mergeRing)
		}
		if err := advance(turn * t.Clients); err != nil {
			return err
		}
	}
	t.addSizes(&sum.Merged)
	return nil
}

func (t *trial) draw(batch []update) {
	for i := range batch {
		batch[i] = update{element: t.random.Uint32N(uint32(t.Elements)), kind: add}
		if t.random.IntN(100) >= t.scenario.AddPercent {
			batch[i].kind = remove + kind(t.random.IntN(2))
		}
	}
}

func apply(r replica, client int, batch []update) {
	for _, u := range batch {
		switch e := uint64(u.element); u.kind {
		case add:
			r.Add(rwset.ReplicaID(client), e)
		case remove:
			r.Remove(e)
		case removeWins:
			r.RemoveWins(rwset.ReplicaID(client), e)
		}
	}
}

// mergeRing has each client in turn send its state to the next.
func (t *trial) mergeRing() {
	for i, from := range t.replicas {
		t.replicas[(i+1)%len(t.replicas)].merge(from)
	}
}

func (t *trial) addSizes(sum *Size) {
	for _, r := range t.replicas {
		size := r.size()
		sum.Bytes += size.Bytes
		sum.Present += size.Present
		sum.Remembered += size.Remembered
	}
}

func timed(work func()) (seconds float64) {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}
