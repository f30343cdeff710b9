package jepsen

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/crdtcheck/crdtcheck/history"
)

// order sorts the events by :index if all have one; otherwise the file's order stands.
func (p *parser) order() (line int, err error) {
	if p.unindexed {
		return 0, nil
	}
	slices.SortStableFunc(p.events, func(a, b event) int { return cmp.Compare(a.index, b.index) })
	var earlier *event
	for i := range p.events {
		switch ev := &p.events[i]; {
		case ev.process == nemesis:
		case earlier != nil && earlier.index == ev.index:
			return ev.line, fmt.Errorf("the index %d is also that of line %d", ev.index, earlier.line)
		default:
			earlier = ev
		}
	}
	return 0, nil
}

// pair joins each invocation to the next event of its process.
func (p *parser) pair() (line int, err error) {
	open := map[int32]*event{}
	for position := range p.events {
		ev := &p.events[position]
		if p.untimed {
			ev.time = int64(position) * int64(time.Millisecond)
		}
		switch call := open[ev.process]; {
		case ev.process == nemesis:
		case ev.invoke && call != nil:
			return ev.line, fmt.Errorf("process %s invokes again before its operation on line %d has completed", history.Quote(p.names[ev.process]), call.line)
		case ev.invoke:
			open[ev.process] = ev
		case call == nil:
			return ev.line, fmt.Errorf("process %s completes an operation that it has not invoked", history.Quote(p.names[ev.process]))
		default:
			delete(open, ev.process)
			if err := p.complete(call, ev); err != nil {
				return ev.line, err
			}
			call.completion = int32(position)
		}
	}
	return 0, nil
}

func (p *parser) complete(call, ev *event) error {
	switch {
	case ev.function != call.function:
		return fmt.Errorf("this %s completes the %s that was invoked on line %d", ev.function, call.function, call.line)
	case ev.set == none:
		return nil
	case call.set != none && call.set != ev.set:
		keys := p.keys.All()
		return fmt.Errorf("the %s completes for the key %s, but was invoked for %s on line %d", ev.function, keys[ev.set], keys[call.set], call.line)
	case ev.element != none && call.element != none && ev.element != call.element:
		elements := p.sets[ev.set].All()
		return fmt.Errorf("the %s completes with %s, but was invoked with %s on line %d", ev.function, elements[ev.element], elements[call.element], call.line)
	}
	call.set, call.element = ev.set, max(call.element, ev.element)
	return nil
}

// histories deals the operations out to their sets.
func (p *parser) histories() (all []*History, line int, err error) {
	if !p.keyed {
		p.set(0)
	}
	calls, whole := make([]int, len(p.sets)), &run{crashes: map[int]int{}}
	for position := range p.events {
		ev := &p.events[position]
		if !p.keyed {
			ev.set = 0
		}
		if whole.marked = whole.marked || ev.final; ev.process == nemesis {
			whole.nemesis = append(whole.nemesis, position)
		} else if ev.invoke && ev.set != none {
			calls[ev.set]++
		}
	}
	keys := p.keys.All()
	for i, elements := range p.sets {
		h := &History{Operations: make([]Operation, 0, calls[i]), Elements: elements.All(), Repeats: elements.Repeats, run: whole}
		if all = append(all, h); p.keyed {
			h.Key = &keys[i]
		}
	}
	for position, ev := range p.events {
		if !ev.invoke {
			continue
		}
		op := p.operation(position)
		if op.Function != Read && op.Outcome != Failed && op.Element == none {
			return nil, op.Line, fmt.Errorf("the %s names no element", op.Function)
		}
		if delete(whole.crashes, op.Process); op.Outcome == Unknown {
			whole.crashes[op.Process] = op.Call
		}
		// What names no key has neither changed nor read a set.
		if ev.set != none {
			all[ev.set].Operations = append(all[ev.set].Operations, op)
		}
	}
	return all, 0, nil
}

func (p *parser) operation(position int) Operation {
	call := &p.events[position]
	op := Operation{
		Process: int(call.process), Function: call.function, Final: call.final, Element: call.element,
		Call: position, Return: Never, Began: call.time, Line: call.line,
	}
	if call.completion != none {
		ev := &p.events[call.completion]
		op.Outcome, op.Read, op.Line, op.Final = ev.outcome, ev.read, ev.line, op.Final || ev.final
		if op.Outcome != Unknown {
			op.Return, op.Ended = int(call.completion), ev.time
		}
	}
	return op
}
