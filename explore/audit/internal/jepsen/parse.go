package jepsen

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
)

// The memory of an entry, with room for its slice to grow and for the checks'
// tables; of an element in a read; of a process, apart from its name; and of a key's set.
const entryCost, readCost, processCost, setCost = 176, 5, 192, 1536

// Detect reports whether the first entry looks more like a Jepsen operation
// than like a line of a causal log.
func Detect(r *entry.Reader) (bool, error) {
	score := 0
	err := r.Peek(func(e entry.Value) error {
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
		return nil
	})
	return score > 0, err
}

// Parse reads a file as one history, or as one for each key in order of first
// mention. Functions maps the test's own names, as in "insert=add,get=read".
// Errors about the input begin with the file and the line.
func Parse(r *entry.Reader, functions string) (all []*History, err error) {
	p := parser{reader: r, processes: map[string]int32{}}
	if p.functions, err = vocabulary(functions); err != nil {
		return nil, err
	}
	// An unknown function comes before whatever else stopped the reading.
	if err := r.Each(p.entry); err != nil && p.workload.unknown == nil {
		return nil, err
	}
	for _, step := range []func() (int, error){p.workload.refusal, p.order, p.pair} {
		if line, err := step(); err != nil {
			return nil, r.At(line, err)
		}
	}
	all, line, err := p.histories()
	if err != nil {
		return nil, r.At(line, err)
	}
	return all, nil
}

type parser struct {
	reader    *entry.Reader
	functions map[string]meaning
	workload  workload
	processes map[string]int32
	names     []string // of the processes
	events    []event

	keyed    bool
	formLine int // the line whose value settled keyed, or 0
	keys     entry.Elements
	sets     []*entry.Elements // by key

	unindexed, untimed bool
	read               []int32 // reused from entry to entry
}

const (
	none    = -1 // for an event's set, element or completion
	nemesis = -1 // for its process
)

// event is an invocation, a completion or an entry of the nemesis.
type event struct {
	read                              []int32
	index, time                       int64
	line                              int
	process, set, element, completion int32
	function                          Function
	outcome                           Outcome
	invoke, final                     bool
}

var (
	fieldNames = []string{"process", "type", "f", "value", "index", "time", "final?", "final"}
	outcomes   = map[string]Outcome{"ok": OK, "fail": Failed, "info": Unknown}
)

func (p *parser) entry(e entry.Value) (err error) {
	var process, kind, f, value, index, time, finalMark, final entry.Value
	if err := e.Fields(fieldNames, &process, &kind, &f, &value, &index, &time, &finalMark, &final); err != nil {
		return err
	}
	ev := event{line: p.reader.Line(), process: nemesis, set: none, element: none, completion: none}
	var indexed, timed, known bool
	ev.index, indexed = index.Int()
	if word(process) == "nemesis" {
		if !indexed && len(p.events) > 0 {
			ev.index = p.events[len(p.events)-1].index
		}
		return p.keep(ev)
	}
	for i, field := range []entry.Value{process, kind, f} {
		if field.Missing() {
			return fmt.Errorf("the field %q is missing; each operation of a Jepsen history has process, type and f", fieldNames[i])
		}
	}
	name := word(f)
	m, known := p.functions[name]
	if !known {
		p.workload.noteUnknown(name, value, ev.line)
	}
	if !known || m.ignored {
		return nil
	}
	p.workload.surelySet = p.workload.surelySet || name == "broadcast"
	ev.function, ev.invoke = m.function, word(kind) == "invoke"
	ev.final = ev.function == Read && (m.final || word(finalMark) == "true" || word(final) == "true")
	if ev.outcome, known = outcomes[word(kind)]; !known && !ev.invoke {
		return fmt.Errorf("unknown type %s; known: invoke, ok, fail, info", kind)
	}
	ev.time, timed = time.Int()
	p.unindexed, p.untimed = p.unindexed || !indexed, p.untimed || !timed
	if ev.process, err = p.process(process); err != nil {
		return err
	}
	// Some clients put the error in the value of an operation that is not ok.
	if ev.invoke || ev.outcome == OK {
		if err := p.value(&ev, value); err != nil {
			return err
		}
	}
	return p.keep(ev)
}

func (p *parser) keep(ev event) error {
	p.events = append(p.events, ev)
	return p.reader.Memory.Spend(entryCost + readCost*len(ev.read))
}

func word(v entry.Value) string { return strings.ToLower(string(v.Word())) }

func (p *parser) process(v entry.Value) (int32, error) {
	name, err := v.Name()
	if err != nil {
		return 0, fmt.Errorf("the process %w", err)
	}
	id, known := p.processes[string(name)]
	if known {
		return id, nil
	}
	id = int32(len(p.names))
	p.names = append(p.names, string(name))
	p.processes[p.names[id]] = id
	return id, p.reader.Memory.Spend(processCost + len(name))
}

func (p *parser) value(ev *event, v entry.Value) (err error) {
	result := ev.function == Read && !ev.invoke
	switch {
	case result && v.Missing():
		return errors.New(`a read that is ok needs the field "value"`)
	case !result && v.Null():
		return nil
	}
	if ev.set, v, err = p.splitKey(ev.function, v); err != nil {
		return err
	}
	switch elements := p.set(ev.set); {
	case result:
		p.workload.noteRead(v, ev.line)
		p.read, err = elements.Set(p.read, v)
		ev.read = slices.Clone(p.read)
	case ev.function != Read && !v.Null():
		ev.element, err = elements.ID("element", v)
	}
	return err
}

// splitKey gives the set that a value is about, and the value without its key.
// The first value settles whether the history has keys.
func (p *parser) splitKey(f Function, v entry.Value) (set int32, rest entry.Value, err error) {
	key, rest, paired := v.Pair()
	if p.formLine == 0 {
		p.formLine, p.keyed = p.reader.Line(), paired && (f != Read || !key.IsList() && (rest.Null() || rest.IsList()))
	}
	switch {
	case !p.keyed && paired && f != Read:
		return 0, v, fmt.Errorf("the value is a [key value] pair, but that on line %d is not; an element cannot be a list", p.formLine)
	case !p.keyed:
		return 0, v, nil
	case !paired:
		return 0, v, fmt.Errorf("the value on line %d is a [key value] pair, but this one is not; an element cannot be a list", p.formLine)
	}
	if set, err = p.keys.ID("key", key); err == nil && int(set) == len(p.sets) {
		err = p.reader.Memory.Spend(setCost)
	}
	return set, rest, err
}

// set gives the elements of a set, which may be the next new one.
func (p *parser) set(id int32) *entry.Elements {
	if int(id) == len(p.sets) {
		p.sets = append(p.sets, &entry.Elements{})
	}
	return p.sets[id]
}
