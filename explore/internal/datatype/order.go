package datatype

import (
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/spec"
)

// order holds the reads of a list against each other. Each value points to those that some read has
// directly after it. While that graph has no cycle, one total order fits, and no two reads can clash.
type order struct {
	reads *decoded
	added []model.Read
	next  map[rune][]pair
	// cycle is the first that closed, and clash the two pairs by which the last read differs from an earlier one.
	cycle, clash []pair
	// reached holds the values that the search for a cycle has come to.
	reached map[rune]bool
}

// pair is two values as a read orders them.
type pair struct {
	first, second rune
	read          model.Read
}

func (o *order) Reset() {
	o.added, o.cycle, o.clash = o.added[:0], nil, nil
	for value, pairs := range o.next {
		o.next[value] = pairs[:0]
	}
}

func (o *order) values(read model.Read) []rune {
	list, _ := o.reads.decode(read).(string)
	return []rune(list)
}

func (o *order) Add(read model.Read) bool {
	if o.reads.spec.Order == "" || slices.Contains(o.added, read) {
		return true
	} else if o.next == nil {
		o.next, o.reached = map[rune][]pair{}, map[rune]bool{}
	}
	values := o.values(read)
	for i := 1; i < len(values) && o.cycle == nil; i++ {
		o.link(pair{values[i-1], values[i], read})
	}
	if o.cycle != nil {
		o.clash = o.clashOf(read)
	}
	o.added = append(o.added, read)
	return o.cycle == nil || o.clash == nil && o.reads.spec.Order == "pairs"
}

func (o *order) link(p pair) {
	if slices.ContainsFunc(o.next[p.first], func(known pair) bool { return known.second == p.second }) {
		return
	}
	clear(o.reached)
	if back, closes := o.path(p.second, p.first); closes {
		o.cycle = append(back, p)
	}
	o.next[p.first] = append(o.next[p.first], p)
}

func (o *order) path(from, to rune) (pairs []pair, exists bool) {
	if from == to || o.reached[from] {
		return nil, from == to
	}
	o.reached[from] = true
	for _, p := range o.next[from] {
		if rest, exists := o.path(p.second, to); exists {
			return slices.Insert(rest, 0, p), true
		}
	}
	return nil, false
}

// clashOf finds two values that an earlier read has the other way round.
func (o *order) clashOf(read model.Read) []pair {
	place := map[rune]int{}
	for i, value := range o.values(read) {
		place[value] = i + 1
	}
	for _, earlier := range o.added {
		shared := slices.DeleteFunc(o.values(earlier), func(value rune) bool { return place[value] == 0 })
		for i := 1; i < len(shared); i++ {
			if place[shared[i-1]] > place[shared[i]] {
				return []pair{{shared[i-1], shared[i], earlier}, {shared[i], shared[i-1], read}}
			}
		}
	}
	return nil
}

func (o *order) Explain(step func(model.Read) int) (argument []spec.Claim) {
	pairs, conclusion := o.clash, "No two reads of a run may order a pair of values differently."
	if pairs == nil {
		pairs, conclusion = o.cycle, "That is a cycle, so no one order of all the values fits these reads."
	}
	for _, p := range pairs {
		argument = append(argument, spec.Claim{Text: fmt.Sprintf("The read %s, after step %d, has %q before %q.",
			o.reads.Format(p.read), step(p.read)+1, string(p.first), string(p.second))})
	}
	return append(argument, spec.Claim{Text: conclusion})
}
