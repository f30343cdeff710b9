package causallog

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
)

const (
	maxReplicas = 1024
	// maxTime leaves a specification room to double a time.
	maxTime = math.MaxInt / 2
	// The memory of a line, with room for its slice to grow and for the checks'
	// tables; of a count in its clock; and of an element that a read changes.
	lineCost, countCost, changeCost = 128, 9, 5
	// nameCost is that of a replica or a kind, apart from its text.
	nameCost = 256
)

// Parse reads a log and checks its clocks. It asks kindOf about each op other
// than read, once, for the kind of update that the op stands for. Errors begin
// with the file and the line.
func Parse(r *entry.Reader, kindOf func(op string) (string, error)) (*Log, error) {
	p := parser{reader: r, kindOf: kindOf, kinds: map[string]int32{}, byName: map[string]*draft{}, updatedOn: map[int32]int{}}
	if err := r.Each(p.entry); err != nil {
		return nil, err
	}
	log := p.finish()
	if line, err := log.checkCausality(); err != nil {
		return nil, r.At(line, err)
	}
	return log, nil
}

type parser struct {
	log      Log
	reader   *entry.Reader
	kindOf   func(op string) (string, error)
	kinds    map[string]int32 // by op
	elements entry.Elements
	// updatedOn holds the line of each element's first update.
	updatedOn map[int32]int
	byName    map[string]*draft
	drafts    []*draft // in order of first mention, as the clocks are until finish
	lines     int
	// clocks holds the counts that the lines share, each slice once.
	clocks [][]count

	// Reused from line to line.
	counts        []count
	read, changed []int32
}

// draft is a replica while the log is being read.
type draft struct {
	Replica
	index    int32
	clock    Clock // of its latest line
	line     int
	lastRead []int32
	listedOn int // the count of the latest entry whose clock named the replica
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
	c, err := p.parseClock(d, clock)
	if err != nil {
		return err
	}
	if strings.EqualFold(string(op.Word()), "read") {
		err = p.parseRead(d, c, elements)
	} else {
		err = p.parseUpdate(d, c, op, element, time)
	}
	if err != nil {
		return err
	}
	if err := p.checkProgress(d, c); err != nil {
		return err
	}
	d.clock, d.line = c, p.reader.Line()
	return p.reader.Memory.Spend(lineCost)
}

func (p *parser) replica(v entry.Value) (*draft, error) {
	name, err := v.Name()
	if err != nil {
		return nil, fmt.Errorf("the replica %w", err)
	}
	if d := p.byName[string(name)]; d != nil {
		return d, nil
	}
	if len(p.drafts) == maxReplicas {
		return nil, fmt.Errorf("the log names more replicas than the limit of %d", maxReplicas)
	}
	d := &draft{Replica: Replica{Name: string(name)}, index: int32(len(p.drafts))}
	p.byName[d.Name], p.drafts = d, append(p.drafts, d)
	return d, p.reader.Memory.Spend(nameCost + len(name))
}

func (p *parser) parseClock(own *draft, v entry.Value) (Clock, error) {
	c := Clock{Replica: own.index}
	if !v.IsMap() {
		return c, fmt.Errorf(`the clock must map replicas to counts, as in {"r1":1}, not be %s`, v)
	}
	p.counts = p.counts[:0]
	for name, value := range v.Pairs() {
		d, err := p.replica(name)
		if err != nil {
			return c, err
		}
		n, ok := value.Int()
		if !ok || n < 0 || n > entry.MaxEntries {
			return c, fmt.Errorf("the clock's count for %s must be a whole number from 0 to %d, not %s", name, entry.MaxEntries, value)
		}
		if d.listedOn == p.lines {
			return c, fmt.Errorf("the clock names %s twice", name)
		}
		if d.listedOn = p.lines; d == own {
			c.Seq, n = int32(n), min(n, 1) // so that it does not keep lines from sharing
		}
		if n > 0 {
			p.counts = append(p.counts, count{d.index, int32(n)})
		}
	}
	slices.SortFunc(p.counts, byReplica)
	if c.counts = own.clock.counts; slices.Equal(c.counts, p.counts) {
		return c, nil
	}
	c.counts = slices.Clone(p.counts)
	p.clocks = append(p.clocks, c.counts)
	return c, p.reader.Memory.Spend(countCost * (cap(c.counts) + 3))
}

func (p *parser) parseUpdate(d *draft, c Clock, op, element, time entry.Value) (err error) {
	u := Update{Clock: c, Line: p.reader.Line()}
	if u.Kind, err = p.kind(op); err != nil {
		return err
	}
	if u.Element, err = p.element(element); err != nil {
		return err
	}
	// Most logs mean something else by "time", so a bad one is no error here.
	if at, ok := time.Int(); ok && 0 <= at && at <= maxTime {
		u.Time = int(at)
	} else if p.log.Untimed == 0 {
		p.log.Untimed = u.Line
	}
	d.Updates = append(d.Updates, u)
	return nil
}

func (p *parser) kind(op entry.Value) (int32, error) {
	name, err := op.Name()
	if err != nil {
		return 0, fmt.Errorf("the op %w", err)
	}
	if id, known := p.kinds[string(name)]; known {
		return id, nil
	}
	kind, err := p.kindOf(string(name))
	if err != nil {
		return 0, err
	}
	// Ops that differ in letter case are one kind.
	id, known := p.kinds[kind]
	if !known {
		id, p.log.Kinds = int32(len(p.log.Kinds)), append(p.log.Kinds, kind)
	}
	p.kinds[kind], p.kinds[string(name)] = id, id
	return id, p.reader.Memory.Spend(nameCost + 2*len(name))
}

// element refuses updates of both 1 and "1". Replicas may log in different
// languages, so one element or two could each give a wrong verdict.
func (p *parser) element(v entry.Value) (int32, error) {
	if v.Missing() {
		return 0, errors.New(`an update needs the field "element"`)
	}
	id, err := p.elements.ID("element", v)
	if err != nil || p.updatedOn[id] > 0 {
		return id, err
	}
	for _, other := range p.elements.Namesakes(id) {
		if line := p.updatedOn[other]; line > 0 {
			return 0, fmt.Errorf("the element %s has another type on line %d; write it one way, or rename one if they are two elements", v, line)
		}
	}
	p.updatedOn[id] = p.reader.Line()
	return id, nil
}

func (p *parser) parseRead(d *draft, c Clock, elements entry.Value) (err error) {
	switch {
	case elements.Missing():
		return errors.New(`a read needs the field "elements"`)
	case !elements.IsList() && !elements.Null():
		return fmt.Errorf("a read must give a list of elements, not %s", elements)
	}
	if p.read, err = p.elements.Set(p.read, elements); err != nil {
		return err
	}
	p.changed = appendDifference(p.changed[:0], d.lastRead, p.read)
	held := cap(d.lastRead)
	d.lastRead = append(d.lastRead[:0], p.read...)
	d.Reads = append(d.Reads, Read{c, append([]int32(nil), p.changed...), p.reader.Line()})
	return p.reader.Memory.Spend(changeCost * (len(p.changed) + cap(d.lastRead) - held))
}

// appendDifference appends what is in just one of two sorted sets.
func appendDifference(only, a, b []int32) []int32 {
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

// finish renumbers the replicas by name.
func (p *parser) finish() *Log {
	slices.SortFunc(p.drafts, func(a, b *draft) int {
		return cmp.Or(cmp.Compare(len(a.Name), len(b.Name)), cmp.Compare(a.Name, b.Name))
	})
	log, numbers := p.log, make([]int32, len(p.drafts))
	log.Elements, log.Repeats = p.elements.All(), p.elements.Repeats
	for i, d := range p.drafts {
		numbers[d.index], log.Replicas = int32(i), append(log.Replicas, d.Replica)
		for n := range d.Updates {
			d.Updates[n].Replica = int32(i)
		}
		for n := range d.Reads {
			d.Reads[n].Replica = int32(i)
		}
	}
	for _, counts := range p.clocks {
		for i := range counts {
			counts[i].replica = numbers[counts[i].replica]
		}
		slices.SortFunc(counts, byReplica)
	}
	return &log
}
