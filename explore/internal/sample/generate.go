// Package sample runs chosen and random schedules on live replicas, and
// shrinks those that fail.
package sample

import (
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// script is the plan of a run. What each move does is settled as it is played,
// since only then is it known which messages exist.
type script struct {
	replicas int
	moves    []move
}

type move struct {
	verb history.Verb // Apply, Send, Merge for any kind of arrival, or Restart
	// replica acts; an arrival comes from peer if it can.
	replica, peer int
	form, key     int
	// pick chooses among what is possible: the skew, further keys, the late state, the message.
	pick int
	// late prefers an old state or a repeated message.
	late bool
}

// mix is the weight of each verb in one phase of a run.
type mix struct {
	updates, arrivals, sends, restarts int
	// burst keeps the updates at one replica; split keeps arrivals within two halves.
	burst, split, late bool
}

// Uniform choice seldom builds deep states, so each run strings together phases of these.
var mixes = []mix{
	{updates: 5, arrivals: 5, sends: 1, restarts: 1},
	{updates: 1, burst: true},
	{updates: 2, arrivals: 8, restarts: 1},
	{updates: 4, arrivals: 5, sends: 3, restarts: 1, late: true},
	{updates: 6, arrivals: 4, sends: 1, split: true},
	{updates: 8, arrivals: 2, sends: 1, burst: true},
	{arrivals: 1, late: true},
	{arrivals: 1},
}

func (m mix) verbs() []history.Verb {
	return slices.Concat(
		slices.Repeat([]history.Verb{history.Apply}, m.updates), slices.Repeat([]history.Verb{history.Merge}, m.arrivals),
		slices.Repeat([]history.Verb{history.Send}, m.sends), slices.Repeat([]history.Verb{history.Restart}, m.restarts))
}

// scripts generates runs within the problem's bounds.
func scripts(p *model.Problem) *rapid.Generator[script] {
	alphabet := p.Type.Alphabet()
	const stepsPerUpdate, mostPhases = 3, 8
	longestPhase := max(p.Ops*stepsPerUpdate/4, 4)
	// rapid leans to small numbers and to the bounds, which suits these.
	replicas, keys := rapid.IntRange(min(2, p.Replicas), p.Replicas), rapid.IntRange(1, max(alphabet.Keys, 1))
	phases, coins := rapid.IntRange(2, mostPhases), rapid.Uint64()
	return rapid.Custom(func(t *rapid.T) script {
		s := script{replicas: replicas.Draw(t, "replicas")}
		key := rapid.IntRange(0, keys.Draw(t, "keys")-1)
		// The other choices must be even, so each draw is stirred into all that came before.
		var pcg rand.PCG
		even := rand.New(&pcg)
		stir := func() { pcg.Seed(pcg.Uint64(), coins.Draw(t, "coins")) }
		for range phases.Draw(t, "phases") {
			stir()
			stir()
			m := mixes[even.IntN(len(mixes))]
			verbs, focus := m.verbs(), even.IntN(s.replicas)
			favourite, devotion := even.IntN(len(alphabet.Forms)), even.IntN(4)
			for range 1 + even.IntN(longestPhase>>even.IntN(3)+2) {
				stir()
				next := move{
					verb: verbs[even.IntN(len(verbs))], replica: even.IntN(s.replicas), peer: even.IntN(s.replicas),
					form: even.IntN(len(alphabet.Forms)), key: key.Draw(t, "key"), pick: even.IntN(1 << 16), late: m.late,
				}
				if even.IntN(3) < devotion {
					next.form = favourite
				}
				if m.burst && next.verb != history.Merge {
					next.replica = focus
				}
				if m.split && (next.replica+next.peer)%2 == 1 {
					next.peer = (next.peer + 1) % s.replicas
				}
				s.moves = append(s.moves, next)
			}
		}
		return s
	})
}

// nth returns one run of a seeded series. Drawing examples, unlike rapid.Check,
// uses no process-wide settings and no clock, so it repeats and can be stopped.
func nth(generator *rapid.Generator[script], seed uint64, run int) script {
	return generator.Example(int(rand.NewPCG(seed, uint64(run)).Uint64()))
}
