package dotstore

import "slices"

// entry is all that is known of one element. Both lists are sorted, and the
// methods may overwrite them.
//
// Invariant: each live dot happened after every counted remove that outranks it.
type entry struct {
	// live holds the live dots, numbered per replica across the whole set.
	live []dot
	// removes is a version vector of this element's removes, per rank above Plain.
	removes []dot
}

func (en entry) empty() bool { return len(en.live) == 0 && len(en.removes) == 0 }

// withRemove clears the live dots and advances the replica's counter at this rank,
// which it also returns.
func (en entry) withRemove(by uint64, rank Rank) (entry, dot) {
	counter := newDot(by, rank, 0)
	i, found := slices.BinarySearchFunc(en.removes, counter, compareCounters)
	if !found {
		en.removes = slices.Insert(en.removes, i, counter)
	}
	en.removes[i].stamp++
	return entry{removes: en.removes}, en.removes[i]
}

// side is one party to a join of live dots.
type side struct {
	seen runs
	// missed is the highest rank of a remove that only the other side had counted.
	missed Rank
}

// keeps decides on a dot that only this side holds. It is gone if it is
// concurrent with a higher remove, or if the other side has overridden it.
func (holder *side) keeps(d dot, other *side) bool {
	return d.rank() >= holder.missed && !other.seen.contains(d)
}

// joinLive appends the dots that stay live to room.
func joinLive(ours, theirs, room []dot, we, they *side) []dot {
	live := room
	for len(ours)+len(theirs) > 0 {
		switch {
		case len(theirs) == 0 || len(ours) > 0 && compareDots(ours[0], theirs[0]) < 0:
			if we.keeps(ours[0], they) {
				live = append(live, ours[0])
			}
			ours = ours[1:]
		case len(ours) == 0 || ours[0] != theirs[0]:
			if they.keeps(theirs[0], we) {
				live = append(live, theirs[0])
			}
			theirs = theirs[1:]
		default:
			// By the invariant, it follows the higher removes of both sides.
			live = append(live, ours[0])
			ours, theirs = ours[1:], theirs[1:]
		}
	}
	return live
}

// joinRemoves appends the pointwise maximum to room. It also returns, for each
// side, the highest rank of a remove that the side had not counted, or Plain.
func joinRemoves(ours, theirs, room []dot) (latest []dot, weMissed, theyMissed Rank) {
	latest = room
	for len(ours)+len(theirs) > 0 {
		var our, their dot // zero where a side has no such counter
		switch {
		case len(ours) > 0 && len(theirs) > 0 && ours[0].counter() == theirs[0].counter():
			our, their, ours, theirs = ours[0], theirs[0], ours[1:], theirs[1:]
		case len(theirs) == 0 || len(ours) > 0 && compareDots(ours[0], theirs[0]) < 0:
			our, ours = ours[0], ours[1:]
		default:
			their, theirs = theirs[0], theirs[1:]
		}
		if their.stamp > our.stamp {
			weMissed, our = max(weMissed, their.rank()), their
		} else if our.stamp > their.stamp {
			theyMissed = max(theyMissed, our.rank())
		}
		latest = append(latest, our)
	}
	return latest, weMissed, theyMissed
}

// scratchSize is how many dots or runs are handled without the heap.
const scratchSize = 6

// scratch is room on the stack for one entry.
type scratch struct{ live, removes [scratchSize]dot }

func (s *scratch) room() entry { return entry{s.live[:0], s.removes[:0]} }
