package rwset

import (
	"cmp"
	"slices"
)

// dot is a numbered update of one replica.
type dot struct {
	replica ReplicaID
	count   uint64
	rank    Rank
}

// compareCounters orders dots by the counter that a remove advances.
func compareCounters(a, b dot) int {
	if a.replica != b.replica {
		return cmp.Compare(a.replica, b.replica)
	}
	return cmp.Compare(a.rank, b.rank)
}

func compareDots(a, b dot) int {
	if order := compareCounters(a, b); order != 0 {
		return order
	}
	return cmp.Compare(a.count, b.count)
}

// scratchSize is how many dots or runs a join handles without the heap.
const scratchSize = 8

// entry is all that is known of one element. Both lists are sorted.
//
// Invariant: each live add happened after every counted remove that outranks it.
type entry struct {
	// adds holds the live adds, numbered per replica across the whole set.
	adds []dot
	// removes is a version vector of this element's removes, per rank above Plain.
	removes []dot
}

func (en *entry) present() bool { return en != nil && len(en.adds) > 0 }

func (en *entry) empty() bool { return len(en.adds) == 0 && len(en.removes) == 0 }

// supersedes reports whether the add d makes an earlier add redundant, because
// any remove that defeats d defeats that one too.
func (d dot) supersedes(earlier dot) bool { return earlier.rank <= d.rank }

func (en *entry) add(added dot) {
	kept := en.adds[:0]
	for _, earlier := range en.adds {
		if !added.supersedes(earlier) {
			kept = append(kept, earlier)
		}
	}
	en.adds = append(kept, added)
	if len(kept) > 0 {
		slices.SortFunc(en.adds, compareDots)
	}
}

// countRemove advances a replica's counter of removes at this rank.
func (en *entry) countRemove(by ReplicaID, rank Rank) dot {
	counter := dot{replica: by, rank: rank}
	i := 0
	for i < len(en.removes) && compareCounters(en.removes[i], counter) < 0 {
		i++
	}
	if i == len(en.removes) || compareCounters(en.removes[i], counter) != 0 {
		en.removes = slices.Insert(en.removes, i, counter)
	}
	en.removes[i].count++
	return en.removes[i]
}

// join merges theirs into en. An add survives if no remove that is news to its
// side outranks it, and the other side either holds it too or never saw it.
func (en *entry) join(theirs *entry, weSaw, theySaw runs) {
	newToUs, newToThem := en.joinRemoves(theirs.removes)
	var scratch [scratchSize]dot
	live := scratch[:0]
	for a, b := en.adds, theirs.adds; len(a)+len(b) > 0; {
		switch order := compareHeads(a, b, compareDots); {
		case order < 0:
			if a[0].rank >= newToUs && !theySaw.contains(a[0]) {
				live = append(live, a[0])
			}
			a = a[1:]
		case order > 0:
			if b[0].rank >= newToThem && !weSaw.contains(b[0]) {
				live = append(live, b[0])
			}
			b = b[1:]
		default:
			// By the invariant, it follows the higher removes of both sides.
			live = append(live, a[0])
			a, b = a[1:], b[1:]
		}
	}
	en.adds = append(en.adds[:0], live...)
}

// joinRemoves takes the pointwise maximum. It returns, for each side, the
// highest rank of a remove that the side had not counted, or Plain.
func (en *entry) joinRemoves(theirs []dot) (newToUs, newToThem Rank) {
	var scratch [scratchSize]dot
	latest := scratch[:0]
	for a, b := en.removes, theirs; len(a)+len(b) > 0; {
		var our, their dot
		order := compareHeads(a, b, compareCounters)
		if order <= 0 {
			our, a = a[0], a[1:]
		}
		if order >= 0 {
			their, b = b[0], b[1:]
		}
		switch {
		case their.count > our.count:
			newToUs, our = max(newToUs, their.rank), their
		case our.count > their.count:
			newToThem = max(newToThem, our.rank)
		}
		latest = append(latest, our)
	}
	en.removes = append(en.removes[:0], latest...)
	return newToUs, newToThem
}

// compareHeads compares the first items of two lists; an empty list comes last.
func compareHeads[T any](a, b []T, compare func(T, T) int) int {
	switch {
	case len(a) == 0:
		return 1
	case len(b) == 0:
		return -1
	}
	return compare(a[0], b[0])
}

// clone copies the entry, with each list in one half of room if it fits.
func (en *entry) clone(room []dot) entry {
	half := len(room) / 2
	return entry{adds: append(room[:0:half], en.adds...), removes: append(room[half:half], en.removes...)}
}
