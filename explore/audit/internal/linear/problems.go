package linear

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
)

// relevant gives the operations that bear on the verdict: no failed ones, no
// reads without a result, and no adds of unknown outcome that no read can have
// seen. Those may as well never happen, and each would double the search.
func relevant(h *jepsen.History) (updates, reads []*jepsen.Operation) {
	lastSeen := make([]int, len(h.Elements))
	for i := range h.Operations {
		if op := &h.Operations[i]; op.Function == jepsen.Read && op.Outcome == jepsen.OK {
			reads = append(reads, op)
			for _, element := range op.Read {
				lastSeen[element] = max(lastSeen[element], op.Return)
			}
		}
	}
	for i := range h.Operations {
		switch op := &h.Operations[i]; {
		case op.Function == jepsen.Read, op.Outcome == jepsen.Failed:
		case op.Function == jepsen.Add && op.Outcome == jepsen.Unknown && lastSeen[op.Element] <= op.Call:
		default:
			updates = append(updates, op)
		}
	}
	return updates, reads
}

func wholeProblem(names []entry.Element, updates, reads []*jepsen.Operation) *problem {
	p := &problem{names: names, whole: true}
	for _, op := range updates {
		p.calls = append(p.calls, &call{Operation: op, bit: int(op.Element)})
	}
	for _, op := range reads {
		bits := make([]byte, setBytes(len(names)))
		for _, element := range op.Read {
			bits[element/8] |= 1 << (element % 8)
		}
		p.calls = append(p.calls, &call{Operation: op, read: bitset(bits)})
	}
	return p
}

// elementProblem takes one element's updates, in order of invocation, and what
// each read says of it. While none of the updates is under way the element
// cannot change, so of the reads in such a lull, one with each answer is enough.
func elementProblem(element int32, name entry.Element, updates, reads []*jepsen.Operation) *problem {
	p := &problem{names: []entry.Element{name}}
	var calls, returns []int
	for _, op := range updates {
		p.calls = append(p.calls, &call{Operation: op})
		calls, returns = append(calls, op.Call), append(returns, op.Return)
	}
	slices.Sort(returns)
	answered := make([][2]bool, len(updates)+1)
	for _, op := range reads {
		answer := 0
		if _, has := slices.BinarySearch(op.Read, element); has {
			answer = 1
		}
		begun, _ := slices.BinarySearch(calls, op.Return)
		if ended, _ := slices.BinarySearch(returns, op.Call); ended == begun {
			if answered[ended][answer] {
				continue
			}
			answered[ended][answer] = true
		}
		p.calls = append(p.calls, &call{Operation: op, read: bitset([]byte{byte(answer)})})
	}
	return p
}
