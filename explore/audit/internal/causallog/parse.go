package causallog

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/history"
)

const (
	maxReplicas = 1024
	// maxCounts bounds lines times replicas, which is what memory grows with.
	maxCounts = 1 << 28
	// maxTime leaves a specification room to double a time.
	maxTime = math.MaxInt / 2
)

// Parse reads a log and checks its clocks. It asks kindOf about each op other
// than read, once, for the kind of update that the op stands for. Errors begin
// with file and the line.
func Parse(file string, r io.Reader, kindOf func(op string) (string, error)) (*Log, error) {
	p := parser{reader: entry.NewReader(file, r), kindOf: kindOf, kinds: map[string]string{}, byName: map[string]*draft{}}
	if err := p.reader.Each(p.entry); err != nil {
		return nil, err
	}
	log := p.finish()
	if line, err := log.checkCausality(); err != nil {
		return nil, fmt.Errorf("%s:%d: %w", file, line, err)
	}
	return log, nil
}

type parser struct {
	reader   *entry.Reader
	kindOf   func(op string) (string, error)
	kinds    map[string]string
	elements entry.Elements
	byName   map[string]*draft
	drafts   []*draft // in order of first mention, as the clocks are until finish
	lines    int
	untimed  int

	// Reused from line to line.
	clock []int32
	read  []int32
}

// draft is a replica while the log is being read.
type draft struct {
	name     string
	index    int
	lines    []line
	updates  int
	lastRead []int32
	listedOn int // the count of the latest entry whose clock named the replica
}

type line struct {
	clock   []int32
	changed []int32 // a read's
	kind    string  // empty for a read
	time    int
	element int32
	number  int
}

var fieldNames = []string{"replica", "op", "clock", "element", "elements", "time"}

func (p *parser) entry(e entry.Value) error {
	var replica, op, clock, element, elements, time entry.Value
	if err := e.Fields(fieldNames, &replica, &op, &clock, &element, &elements, &time); err != nil {
		return err
	}
	for i, field := range []entry.Value{replica, op, clock} {
		if field.Missing() {
			return fmt.Errorf("the field %q is missing; each line of a causal log has replica, op and clock", fieldNames[i])
		}
	}
	p.lines++
	d, err := p.replica(replica)
	if err != nil {
		return err
	}
	l := line{number: p.reader.Line()}
	if l.clock, err = p.parseClock(clock); err != nil {
		return err
	}
	if strings.EqualFold(string(op.Word()), "read") {
		l.changed, err = p.parseRead(d, elements)
	} else {
		err = p.parseUpdate(&l, op, element, time)
		d.updates++
	}
	if err != nil {
		return err
	}
	if err := p.checkProgress(d, l); err != nil {
		return err
	}
	d.lines = append(d.lines, l)
	return nil
}

func (p *parser) replica(v entry.Value) (*draft, error) {
	name, err := v.Name()
	if err != nil {
		return nil, fmt.Errorf("the replica %w", err)
	}
	d := p.byName[string(name)]
	if d == nil {
		if len(p.drafts) == maxReplicas {
			return nil, fmt.Errorf("the log names more replicas than the limit of %d", maxReplicas)
		}
		d = &draft{name: string(name), index: len(p.drafts)}
		p.byName[d.name], p.drafts = d, append(p.drafts, d)
	}
	if p.lines*len(p.drafts) > maxCounts {
		return nil, fmt.Errorf("the log is too large: lines times replicas is past the limit of %d", maxCounts)
	}
	return d, nil
}

func (p *parser) parseClock(v entry.Value) ([]int32, error) {
	if !v.IsMap() {
		return nil, fmt.Errorf(`the clock must map replicas to counts, as in {"r1":1}, not be %s`, v)
	}
	p.clock = p.clock[:0]
	for name, value := range v.Pairs() {
		d, err := p.replica(name)
		if err != nil {
			return nil, err
		}
		count, ok := value.Int()
		if !ok || count < 0 || count > entry.MaxEntries {
			return nil, fmt.Errorf("the clock's count for %s must be a whole number from 0 to %d, not %s", name, entry.MaxEntries, value)
		}
		if d.listedOn == p.lines {
			return nil, fmt.Errorf("the clock names %s twice", name)
		}
		d.listedOn = p.lines
		for len(p.clock) <= d.index {
			p.clock = append(p.clock, 0)
		}
		p.clock[d.index] = int32(count)
	}
	return slices.Clone(p.clock), nil
}

func (p *parser) parseUpdate(l *line, op, element, time entry.Value) (err error) {
	name, err := op.Name()
	if err != nil {
		return fmt.Errorf("the op %w", err)
	}
	if l.kind = p.kinds[string(name)]; l.kind == "" {
		if l.kind, err = p.kindOf(string(name)); err != nil {
			return err
		}
		p.kinds[string(name)] = l.kind
	}
	if element.Missing() {
		return errors.New(`an update needs the field "element"`)
	}
	// Most logs mean something else by "time", so a bad one is no error here.
	if at, ok := time.Int(); ok && 0 <= at && at <= maxTime {
		l.time = at
	} else if p.untimed == 0 {
		p.untimed = l.number
	}
	l.element, err = p.elements.ID(element)
	return err
}

func (p *parser) parseRead(d *draft, elements entry.Value) (changed []int32, err error) {
	if elements.Missing() {
		return nil, errors.New(`a read needs the field "elements"`)
	}
	if p.read, err = p.elements.Set(p.read, elements); err != nil {
		return nil, err
	}
	changed = difference(d.lastRead, p.read)
	d.lastRead, p.read = p.read, d.lastRead
	return changed, nil
}

// difference lists what is in just one of two sorted sets.
func difference(a, b []int32) (only []int32) {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			only, a = append(only, a[0]), a[1:]
		case b[0] < a[0]:
			only, b = append(only, b[0]), b[1:]
		default:
			a, b = a[1:], b[1:]
		}
	}
	return append(append(only, a...), b...)
}

// finish renumbers the replicas by name and widens every clock to all of them.
func (p *parser) finish() *Log {
	slices.SortFunc(p.drafts, func(a, b *draft) int {
		return cmp.Or(cmp.Compare(len(a.name), len(b.name)), cmp.Compare(a.name, b.name))
	})
	width := len(p.drafts)
	log := &Log{Replicas: make([]Replica, width), Elements: p.elements.Names, Untimed: p.untimed, Repeats: p.elements.Repeats}
	for i, d := range p.drafts {
		r := Replica{Name: d.name, Updates: make([]Update, 0, d.updates), Reads: make([]Read, 0, len(d.lines)-d.updates)}
		counts := make([]int, width*len(d.lines))
		for n, l := range d.lines {
			clock := counts[n*width:][:width:width]
			for j, other := range p.drafts {
				clock[j] = l.count(other.index)
			}
			if l.kind == "" {
				r.Reads = append(r.Reads, Read{clock, l.changed, l.number})
				continue
			}
			r.Updates = append(r.Updates, Update{history.Update{
				ID: history.ID{Replica: i, Seq: clock[i]}, Kind: l.kind, Element: log.Elements[l.element], Time: l.time, Clock: clock,
			}, l.element, l.number})
		}
		log.Replicas[i], d.lines = r, nil
	}
	return log
}

func (l line) count(replica int) int {
	if replica < len(l.clock) {
		return int(l.clock[replica])
	}
	return 0
}
