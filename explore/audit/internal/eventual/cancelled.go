package eventual

import "github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"

// knowledge is what one process's replica is known to hold of one element.
// Adds are given by their place in element.adds.
type knowledge struct {
	seen      []int // since the process's last remove
	cancelled map[int]bool
	// firstLive is the first add that the process has not cancelled.
	firstLive int
}

// markCancelled fills in cancelledBy. That an add came earlier in real time
// proves nothing. A remove has seen an add only if its own process made that
// add, or read the element when no other add could have put it there.
func markCancelled(h *jepsen.History, elements []*element) {
	type key struct {
		process int
		element int32
	}
	// Only processes that remove an element matter to it.
	known := map[key]*knowledge{}
	for _, e := range elements {
		for _, remove := range e.removes {
			known[key{remove.Process, e.id}] = &knowledge{}
		}
	}
	addsSoFar := make([]int, len(elements))
	for i := range h.Operations {
		op := &h.Operations[i]
		if op.Function == jepsen.Add && op.Outcome != jepsen.Failed {
			addsSoFar[op.Element]++
		}
		if op.Outcome != jepsen.OK {
			continue
		}
		for _, id := range op.Read {
			if k := known[key{op.Process, id}]; k != nil {
				k.read(len(visibleTo(op, elements[id].adds)))
			}
		}
		switch k := known[key{op.Process, op.Element}]; {
		case k == nil:
		case op.Function == jepsen.Add:
			k.seen = append(k.seen, addsSoFar[op.Element]-1)
		default:
			k.remove(elements[op.Element], op)
		}
	}
}

// read notes a read that has the element, and may have seen its first few adds.
func (k *knowledge) read(adds int) {
	if adds-len(k.cancelled) == 1 && len(k.seen) == 0 {
		k.seen = append(k.seen, k.firstLive)
	}
}

func (k *knowledge) remove(e *element, remove *operation) {
	for _, add := range k.seen {
		if k.cancelled == nil {
			k.cancelled = map[int]bool{}
		}
		k.cancelled[add] = true
		if earlier := e.cancelledBy[add]; earlier == nil || remove.Return < earlier.Return {
			e.cancelledBy[add] = remove
		}
	}
	k.seen = k.seen[:0]
	for k.cancelled[k.firstLive] {
		k.firstLive++
	}
}
