package rwset

import "slices"

// entry is all that is known of one element, and its methods are the whole
// algorithm. They may overwrite the receiver's lists. Both lists are sorted.
//
// Invariant: each live add happened after every counted remove that outranks it.
type entry struct {
	// adds holds the live adds, numbered per replica across the whole set.
	adds []dot
	// removes is a version vector of this element's removes, per rank above Plain.
	removes []dot
}

func (en entry) empty() bool { return len(en.adds) == 0 && len(en.removes) == 0 }

func (en entry) withAdd(added dot) entry {
	en.adds = append(slices.DeleteFunc(en.adds, added.supersedes), added)
	slices.SortFunc(en.adds, compareDots)
	return en
}

// withRemove clears the adds and advances the replica's counter at this rank,
// which it also returns.
func (en entry) withRemove(by ReplicaID, rank Rank) (entry, dot) {
	counter := newDot(by, rank, 0)
	i, found := slices.BinarySearchFunc(en.removes, counter, compareCounters)
	if !found {
		en.removes = slices.Insert(en.removes, i, counter)
	}
	en.removes[i].stamp++
	return entry{removes: en.removes}, en.removes[i]
}

// join merges two entries into room. An add survives if no remove that is news
// to its side outranks it, and the other side either holds it too or never saw it.
func (en entry) join(theirs entry, weSaw, theySaw runs, room entry) entry {
	removes, newToUs, newToThem := joinRemoves(en.removes, theirs.removes, room.removes)
	live := room.adds
	for a, b := en.adds, theirs.adds; len(a)+len(b) > 0; {
		switch {
		case len(b) == 0 || len(a) > 0 && compareDots(a[0], b[0]) < 0:
			if a[0].rank() >= newToUs && !theySaw.contains(a[0]) {
				live = append(live, a[0])
			}
			a = a[1:]
		case len(a) == 0 || a[0] != b[0]:
			if b[0].rank() >= newToThem && !weSaw.contains(b[0]) {
				live = append(live, b[0])
			}
			b = b[1:]
		default:
			// By the invariant, it follows the higher removes of both sides.
			live = append(live, a[0])
			a, b = a[1:], b[1:]
		}
	}
	return entry{adds: live, removes: removes}
}

// joinRemoves appends the pointwise maximum to room. It also returns, for each
// side, the highest rank of a remove that the side had not counted, or Plain.
func joinRemoves(ours, theirs, room []dot) (latest []dot, newToUs, newToThem Rank) {
	latest = room
	for len(ours)+len(theirs) > 0 {
		var our, their dot // zero where a side has no such counter
		switch {
		case len(ours) > 0 && len(theirs) > 0 && ours[0].sameCounter(theirs[0]):
			our, their, ours, theirs = ours[0], theirs[0], ours[1:], theirs[1:]
		case len(theirs) == 0 || len(ours) > 0 && compareDots(ours[0], theirs[0]) < 0:
			our, ours = ours[0], ours[1:]
		default:
			their, theirs = theirs[0], theirs[1:]
		}
		if their.stamp > our.stamp {
			newToUs, our = max(newToUs, their.rank()), their
		} else if our.stamp > their.stamp {
			newToThem = max(newToThem, our.rank())
		}
		latest = append(latest, our)
	}
	return latest, newToUs, newToThem
}

// scratchSize is how many dots or runs are handled without the heap.
const scratchSize = 6

// scratch is room on the stack for one entry.
type scratch struct{ adds, removes [scratchSize]dot }

func (s *scratch) room() entry { return entry{s.adds[:0], s.removes[:0]} }
