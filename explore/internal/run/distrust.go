package run

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
)

// learn takes in what ended an attempt, and reports whether another is worth making.
func (r *run) learn(found outcome, err error) bool {
	learnt, is := errors.AsType[model.Learnt](err)
	if unconfirmed, isUnconfirmed := errors.AsType[model.Unconfirmed](found.Stopped); isUnconfirmed && err == nil {
		// A finding that a second search repeats, and live replicas do not, comes from what the search believes.
		previous := r.unconfirmed
		if r.unconfirmed = unconfirmed.Finding; previous == nil || previous.Compare(r.unconfirmed) != 0 {
			return previous == nil && r.ctx.Err() == nil
		}
		learnt, is = nextDistrust(r.sides[unconfirmed.Side], unconfirmed.Finding), true
	}
	// Where live replicas contradict the search, an order that the dump leaves out is the first suspect.
	contradicted := errors.Is(err, model.Nondeterministic) || is && (learnt.NoClone || learnt.NoDump || learnt.Rereads) && learnt.Evidence.Err == nil
	if side := slices.IndexFunc(r.sides, (*model.Problem).SortsDumps); contradicted && side >= 0 {
		learnt, is = model.Learnt{Side: side, Traits: model.Traits{Ordered: true}}, true
	}
	if !is || !r.sides[learnt.Side].Learn(learnt.Traits) {
		return false
	}
	if note := words.Distrust(r.sides[learnt.Side], learnt); note != "" {
		// If only a source that had been merged before explains a finding, the set is under suspicion still.
		if r.notes = append(r.notes, note); !learnt.MergeWrites || learnt.NoDump {
			r.unconfirmed = nil
		}
		r.Notify(note)
	}
	if r.checkpoint != nil {
		r.checkpoint.Position = nil
	}
	return true
}

// nextDistrust gives up the next thing that a search believes and a live run does not.
func nextDistrust(p *model.Problem, f *model.Finding) model.Learnt {
	learnt := model.Learnt{Side: p.Side, Evidence: model.Evidence{Unconfirmed: f}}
	switch {
	case p.Info.CanClone && !p.Traits.Random:
		learnt.NoClone = true
	case p.Info.CanDump:
		learnt.NoDump = true
	case p.MergesStates() && !p.Traits.MergeWrites:
		learnt.MergeWrites = true
	case p.Delivers() && !p.Info.Remote:
		learnt.NoMessageCopy = true
	}
	return learnt
}

// adapt fits a problem's method to its traits.
func (r *run) adapt(p *model.Problem) error {
	if p.CheckMergeLaws && !p.CanIntern() {
		return fmt.Errorf("merge-laws compares states, so %s needs a dump that holds all of one, and clone if it draws random values", p.Info.Name)
	}
	// Neither states that are not interned, nor what a replica has flushed, can stand for another replica's.
	if !p.CanIntern() || p.Flushes() {
		p.Info.Portable = false
	}
	return nil
}
