package eventual

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
)

// element holds the updates of one element that did not fail, in order of invocation.
type element struct {
	entry.Element
	id            int32
	adds, removes []*operation
	failedAdd     *operation
	// witness is the first read to end that shows an add of it to have taken effect.
	witness *operation
	// stray is the first read that has it although no add can have put it there.
	stray *operation
	// cancelledBy holds, for each add, the first acknowledged remove that is known to have seen it.
	cancelledBy []*operation
}

func byElement(h *jepsen.History) []*element {
	elements := make([]*element, len(h.Elements))
	for i := range h.Elements {
		elements[i] = &element{Element: h.Elements[i], id: int32(i)}
	}
	for i := range h.Operations {
		op := &h.Operations[i]
		if op.Element < 0 {
			continue
		}
		switch e := elements[op.Element]; {
		case op.Outcome == jepsen.Failed && op.Function == jepsen.Add:
			e.failedAdd = op
		case op.Outcome == jepsen.Failed:
		case op.Function == jepsen.Add:
			e.adds, e.cancelledBy = append(e.adds, op), append(e.cancelledBy, nil)
		default:
			e.removes = append(e.removes, op)
		}
	}
	for i := range h.Operations {
		read := &h.Operations[i]
		for _, id := range read.Read {
			if e := elements[id]; len(visibleTo(read, e.adds)) == 0 {
				e.stray = cmp.Or(e.stray, read)
			} else if e.witness == nil || read.Return < e.witness.Return {
				e.witness = read
			}
		}
	}
	return elements
}

// visibleTo gives those of the updates that a read may have seen.
func visibleTo(read *operation, updates []*operation) []*operation {
	n, _ := slices.BinarySearchFunc(updates, read.Return, func(u *operation, at int) int { return u.Call - at })
	return updates[:n]
}

// lastBefore gives the last invoked of the updates that a final read must have seen, or nil.
func lastBefore(read *operation, updates []*operation) *operation {
	for _, u := range slices.Backward(updates) {
		if u.Return < read.Call {
			return u
		}
	}
	return nil
}

func (e *element) judge(finals []*operation, f *findings) {
	var having, lacking []*operation
	for _, read := range finals {
		if _, has := slices.BinarySearch(read.Read, e.id); has {
			having = append(having, read)
		} else {
			lacking = append(lacking, read)
		}
	}
	isLost, isUnexpected, isRevived := e.findLost(lacking, f), e.findUnexpected(f), e.findRevived(having, f)
	isSplit := e.findDisagreement(having, lacking, f)
	if !isLost && !isUnexpected && !isRevived && !isSplit &&
		(overtaken(having, e.adds, e.removes) || overtaken(lacking, e.removes, e.adds)) {
		f.excused++
	}
}

// overtaken reports whether, for one of the reads, every update that speaks
// for it had ended before one against it began.
func overtaken(reads, supporting, opposing []*operation) bool {
	return slices.ContainsFunc(reads, func(read *operation) bool {
		last := lastBefore(read, opposing)
		return last != nil && !slices.ContainsFunc(visibleTo(read, supporting), func(u *operation) bool { return u.Return > last.Call })
	})
}

// findLost lets any remove excuse a missing element, even one from before the
// add: the add may not have seen it, and in a two-phase set it holds for good.
func (e *element) findLost(lacking []*operation, f *findings) bool {
	for _, read := range lacking {
		proof, how := lastBefore(read, e.adds), "its add was acknowledged"
		if proof == nil && e.witness != nil && e.witness.Return < read.Call {
			proof, how = e.witness, "it was read"
		}
		if proof != nil && len(visibleTo(read, e.removes)) == 0 {
			f.flag(lost, e, fmt.Sprintf("The final read on line %d lacks %s, though %s on line %d and no remove can have taken it out.",
				read.Line, e, how, proof.Line), proof.Line, read.Line)
			return true
		}
	}
	return false
}

// findUnexpected judges every read: no delay explains an element that was not added.
func (e *element) findUnexpected(f *findings) bool {
	switch read := e.stray; {
	case read == nil:
		return false
	case len(e.adds) > 0:
		f.flag(unexpected, e, fmt.Sprintf("The read on line %d has %s, though its add on line %d began only afterwards.", read.Line, e, e.adds[0].Line),
			read.Line, e.adds[0].Line)
	case e.failedAdd != nil:
		f.flag(unexpected, e, fmt.Sprintf("The read on line %d has %s, though its add failed on line %d.", read.Line, e, e.failedAdd.Line),
			read.Line, e.failedAdd.Line)
	default:
		f.flag(unexpected, e, fmt.Sprintf("The read on line %d has %s, which nobody added.", read.Line, e), read.Line)
	}
	return true
}

// findRevived needs every add to be cancelled: where adds win, one that no
// remove has seen keeps the element.
func (e *element) findRevived(having []*operation, f *findings) bool {
	for _, read := range having {
		n := len(visibleTo(read, e.adds))
		if n == 0 || slices.ContainsFunc(e.cancelledBy[:n], func(remove *operation) bool { return remove == nil || remove.Return > read.Call }) {
			continue
		}
		add, remove := e.adds[n-1], e.cancelledBy[n-1]
		f.flag(revived, e, fmt.Sprintf("The final read on line %d has %s, though each add of it was seen by a remove: the last, on line %d, by the remove on line %d.",
			read.Line, e, add.Line, remove.Line), add.Line, remove.Line, read.Line)
		return true
	}
	return false
}

func (e *element) findDisagreement(having, lacking []*operation, f *findings) bool {
	for _, with := range having {
		for _, without := range lacking {
			differ := func() string {
				return fmt.Sprintf("The final reads on %s differ: line %d has %s and line %d lacks it",
					words.Lines(min(with.Line, without.Line), max(with.Line, without.Line)), with.Line, e, without.Line)
			}
			cause := underWay(e.adds, with, without)
			if cause == nil {
				cause = underWay(e.removes, without, with)
			}
			if cause == nil {
				f.flag(disagreement, e, differ()+".", with.Line, without.Line)
				return true
			}
			if f.unsettled == "" {
				f.unsettled = fmt.Sprintf("%s. The %s on line %d may have taken effect between them, so the history does not show whether the replicas converge.",
					differ(), cause.Function, cause.Line)
			}
		}
	}
	return false
}

// underWay finds an update that one final read may have seen and the other
// rightly missed. One of unknown outcome has no end, but a read that sees it
// shows that it has taken effect, and so binds the reads that begin later.
func underWay(updates []*operation, saw, missed *operation) *operation {
	for _, u := range visibleTo(saw, updates) {
		if u.Outcome == jepsen.OK && u.Return > missed.Call || u.Outcome == jepsen.Unknown && saw.Return > missed.Call {
			return u
		}
	}
	return nil
}
