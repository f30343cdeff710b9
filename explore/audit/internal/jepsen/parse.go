package jepsen

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/history"
)

// Detect reads as far as the first entry, and reports whether that looks more
// like a Jepsen operation than like a line of a causal log.
func Detect(file string, r io.Reader) (bool, error) {
	stop, score := errors.New("one entry is enough"), 0
	err := entry.NewReader(file, r).Each(func(e entry.Value) error {
		known := false
		for key := range e.Pairs() {
			switch string(key.Word()) {
			case "process", "type", "f":
				score, known = score+1, true
			case "replica", "op", "clock":
				score, known = score-1, true
			}
		}
		if !known {
			return errors.New("the entry has neither the fields of a causal log (replica, op, clock) nor those of a Jepsen history (process, type, f)")
		}
		return stop
	})
	if errors.Is(err, stop) {
		return score > 0, nil
	}
	return false, err
}

// Parse reads a history. Errors begin with file and the line.
func Parse(file string, r io.Reader) (*History, error) {
	p := parser{reader: entry.NewReader(file, r), processes: map[string]int{}}
	if err := p.reader.Each(p.entry); err != nil {
		return nil, err
	}
	h := &History{Elements: p.elements.Names, Processes: p.names, Repeats: p.elements.Repeats}
	line, err := p.order()
	if err == nil {
		line, err = h.pair(p.events)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", file, line, err)
	}
	return h, nil
}

type parser struct {
	reader    *entry.Reader
	elements  entry.Elements
	processes map[string]int
	names     []string
	events    []event
	unindexed bool
	read      []int32 // reused from entry to entry
}

// event is an invocation or a completion.
type event struct {
	Operation
	invoke bool
	index  int
}

var (
	fieldNames = []string{"process", "type", "f", "value", "index", "final?", "final"}
	outcomes   = map[string]Outcome{"ok": OK, "fail": Failed, "info": Unknown}
	functions  = map[string]Function{"add": Add, "remove": Remove, "read": Read, "final-read": Read}
)

func (p *parser) entry(e entry.Value) error {
	var process, kind, f, value, index, finalMark, final entry.Value
	if err := e.Fields(fieldNames, &process, &kind, &f, &value, &index, &finalMark, &final); err != nil {
		return err
	}
	if word(process) == "nemesis" {
		return nil
	}
	for i, field := range []entry.Value{process, kind, f} {
		if field.Missing() {
			return fmt.Errorf("the field %q is missing; each operation of a Jepsen history has process, type and f", fieldNames[i])
		}
	}
	ev := event{Operation: Operation{Element: -1, Line: p.reader.Line()}, invoke: word(kind) == "invoke"}
	var known bool
	if ev.Outcome, known = outcomes[word(kind)]; !known && !ev.invoke {
		return fmt.Errorf("unknown type %s; known: invoke, ok, fail, info", kind)
	}
	// To skip an unknown function could hide a change to the set.
	if ev.Function, known = functions[word(f)]; !known {
		return fmt.Errorf("unknown function %s; a set history has add, remove, read and final-read", f)
	}
	ev.Final = ev.Function == Read && (word(f) == "final-read" || word(finalMark) == "true" || word(final) == "true")
	if ev.index, known = index.Int(); !known {
		p.unindexed = true
	}
	var err error
	if ev.Process, err = p.process(process); err != nil {
		return err
	}
	if err := p.value(&ev, value); err != nil {
		return err
	}
	p.events = append(p.events, ev)
	return nil
}

func word(v entry.Value) string { return strings.ToLower(string(v.Word())) }

func (p *parser) process(v entry.Value) (int, error) {
	name, err := v.Name()
	if err != nil {
		return 0, fmt.Errorf("the process %w", err)
	}
	id, known := p.processes[string(name)]
	if !known {
		id = len(p.names)
		p.names = append(p.names, string(name))
		p.processes[p.names[id]] = id
	}
	return id, nil
}

func (p *parser) value(ev *event, v entry.Value) (err error) {
	switch {
	case ev.Function == Read && ev.Outcome == OK && v.Missing():
		return errors.New(`a read that is ok needs the field "value"`)
	case ev.Function == Read && ev.Outcome == OK:
		p.read, err = p.elements.Set(p.read, v)
		ev.Read = slices.Clone(p.read)
	case ev.Function == Read || v.Null():
	case !ev.invoke && ev.Outcome != OK:
		// Some clients put the error here.
	case v.IsList():
		return errors.New("the element must be a string, number or keyword, not a list; if these are [key value] pairs, audit each key's history by itself")
	default:
		ev.Element, err = p.elements.ID(v)
	}
	return err
}

// order sorts the events by :index if all have one; otherwise the file's order stands.
func (p *parser) order() (line int, err error) {
	if p.unindexed {
		return 0, nil
	}
	slices.SortStableFunc(p.events, func(a, b event) int { return cmp.Compare(a.index, b.index) })
	for i := 1; i < len(p.events); i++ {
		if earlier, ev := p.events[i-1], p.events[i]; earlier.index == ev.index {
			return ev.Line, fmt.Errorf("the index %d is also that of line %d", ev.index, earlier.Line)
		}
	}
	return 0, nil
}

// pair joins each invocation to the next event of its process.
func (h *History) pair(events []event) (line int, err error) {
	open := map[int]int{}
	for position, ev := range events {
		at, busy := open[ev.Process]
		switch {
		case ev.invoke && busy:
			return ev.Line, fmt.Errorf("process %s invokes again before its operation on line %d has completed",
				history.Quote(h.Processes[ev.Process]), h.Operations[at].Line)
		case ev.invoke:
			ev.Call, ev.Return = position, Never
			open[ev.Process] = len(h.Operations)
			h.Operations = append(h.Operations, ev.Operation)
		case !busy:
			return ev.Line, fmt.Errorf("process %s completes an operation that it has not invoked", history.Quote(h.Processes[ev.Process]))
		default:
			delete(open, ev.Process)
			if err := h.complete(&h.Operations[at], ev, position); err != nil {
				return ev.Line, err
			}
		}
	}
	for _, op := range h.Operations {
		if op.Function != Read && op.Outcome != Failed && op.Element < 0 {
			return op.Line, fmt.Errorf("the %s names no element", op.Function)
		}
	}
	return 0, nil
}

func (h *History) complete(op *Operation, ev event, position int) error {
	if ev.Function != op.Function {
		return fmt.Errorf("this %s completes the %s that was invoked on line %d", ev.Function, op.Function, op.Line)
	}
	if ev.Element >= 0 {
		if op.Element >= 0 && op.Element != ev.Element {
			return fmt.Errorf("the %s completes with %s, but was invoked with %s on line %d",
				op.Function, history.Quote(h.Elements[ev.Element]), history.Quote(h.Elements[op.Element]), op.Line)
		}
		op.Element = ev.Element
	}
	op.Outcome, op.Read, op.Line, op.Final = ev.Outcome, ev.Read, ev.Line, op.Final || ev.Final
	if op.Outcome != Unknown {
		op.Return = position
	}
	return nil
}
