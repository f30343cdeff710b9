package linear

import (
	"context"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"
	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
)

// bitset is a state of the model: a string, as porcupine keeps every state.
type bitset string

func (s bitset) has(bit int) bool { return s[bit/8]&(1<<(bit%8)) != 0 }

func (s bitset) with(bit int, present bool) bitset {
	if s.has(bit) == present {
		return s
	}
	changed := []byte(s)
	changed[bit/8] ^= 1 << (bit % 8)
	return bitset(changed)
}

// call is an operation as the model sees it.
type call struct {
	*jepsen.Operation
	bit  int    // an update's
	read bitset // a read's
}

// problem is a history to linearize: the whole one, or that of one element.
type problem struct {
	names []entry.Element // of the bits
	calls []*call
	whole bool
}

func setBytes(elements int) int { return (elements + 7) / 8 }

// mostSteps is how many steps of a search are sure to fit in memory bytes.
// Porcupine keeps each call in several forms, and for each step the calls
// taken and the state.
func mostSteps(memory, calls, elements int) int {
	const callOverhead, stepOverhead = 640, 192
	state := int64(setBytes(elements))
	// The allocator rounds a size up by as much as an eighth.
	step := (int64(calls/8)+state)*9/8 + stepOverhead
	return int(max(0, int64(memory)-int64(calls)*(callOverhead+state)) / step)
}

// limit stops a search. Porcupine takes no context and has no bound on memory,
// but once the model refuses every step, it unwinds and returns.
type limit struct {
	ctx     context.Context
	steps   int
	stopped bool
}

func (l *limit) allows() bool {
	l.steps--
	l.stopped = l.stopped || l.steps < 0 || l.ctx.Err() != nil
	return !l.stopped
}

func (p *problem) model(allows func() bool) porcupine.Model {
	return porcupine.Model{
		Init: func() any { return bitset(make([]byte, setBytes(len(p.names)))) },
		Step: func(state, input, _ any) (bool, any) {
			s, c := state.(bitset), input.(*call)
			if c.Function == jepsen.Read {
				return s == c.read && allows(), state
			}
			return allows(), s.with(c.bit, c.Function == jepsen.Add)
		},
		Hash:              func(state any) uint64 { return xxh3.HashString(string(state.(bitset))) },
		DescribeOperation: func(input, _ any) string { return p.describeCall(input.(*call)) },
		// The page shows an operation as text, but takes a state for HTML.
		DescribeState:             func(state any) string { return html.EscapeString(p.describeSet(state.(bitset))) },
		DescribeOperationMetadata: func(line any) string { return words.Lines(line.(int)) },
	}
}

func (p *problem) describeCall(c *call) string {
	switch {
	case c.Function == jepsen.Read && p.whole:
		return "read " + p.describeSet(c.read)
	case c.Function == jepsen.Read:
		return fmt.Sprintf("read %s %s", words.Has(c.read.has(0)), p.names[0])
	case c.Outcome == jepsen.Unknown:
		return fmt.Sprintf("%s %s (outcome unknown)", c.Function, p.names[c.bit])
	}
	return fmt.Sprintf("%s %s", c.Function, p.names[c.bit])
}

func (p *problem) describeSet(s bitset) string {
	const mostNamed = 12
	var names []string
	for bit, name := range p.names {
		if s.has(bit) {
			names = append(names, name.String())
		}
	}
	if more := len(names) - mostNamed; more > 0 {
		return fmt.Sprintf("{%s} and %d more", strings.Join(names[:mostNamed], ", "), more)
	}
	return "{" + strings.Join(names, ", ") + "}"
}

func (p *problem) operations() []porcupine.Operation {
	end := 0
	for _, c := range p.calls {
		if end = max(end, c.Call); c.Return != jepsen.Never {
			end = max(end, c.Return)
		}
	}
	operations, rows := make([]porcupine.Operation, len(p.calls)), map[int]int{}
	for i, c := range p.calls {
		if _, known := rows[c.Process]; !known {
			rows[c.Process] = len(rows)
		}
		operations[i] = porcupine.Operation{
			ClientId: rows[c.Process], Input: c, Call: int64(c.Call), Return: int64(min(c.Return, end+1)), Metadata: c.Line,
		}
	}
	return operations
}

// search gives Unknown if ctx ends, or once its steps might fill memory bytes.
func (p *problem) search(ctx context.Context, memory int) porcupine.CheckResult {
	l := limit{ctx: ctx, steps: mostSteps(memory, len(p.calls), len(p.names))}
	switch {
	case l.steps == 0:
		return porcupine.Unknown
	case porcupine.CheckOperations(p.model(l.allows), p.operations()):
		return porcupine.Ok
	case l.stopped:
		return porcupine.Unknown
	}
	return porcupine.Illegal
}

// inspection is a second, slower search that keeps the orders it found.
type inspection struct {
	*problem
	info porcupine.LinearizationInfo
}

// inspect returns nil if the problem is too large to inspect, or ctx ends.
func (p *problem) inspect(ctx context.Context, memory int) *inspection {
	// Here each step back takes time in proportion to the history.
	const mostCalls, mostWork = 10_000, 1_000_000_000
	if len(p.calls) > mostCalls {
		return nil
	}
	l := limit{ctx: ctx, steps: min(mostSteps(memory, len(p.calls), len(p.names)), mostWork/len(p.calls))}
	_, info := porcupine.CheckOperationsVerbose(p.model(l.allows), p.operations(), 0)
	if l.stopped {
		return nil
	}
	return &inspection{p, info}
}

// stuckAt gives the read that the longest legal order cannot get past.
func (in *inspection) stuckAt() (stuck *call) {
	orders := append(in.info.PartialLinearizations()[0], nil)
	longest := len(slices.MaxFunc(orders, func(a, b []int) int { return len(a) - len(b) }))
	for _, order := range orders {
		if len(order) < longest {
			continue
		}
		placed := make([]bool, len(in.calls))
		for _, i := range order {
			placed[i] = true
		}
		var next *call
		for i, c := range in.calls {
			if !placed[i] && (next == nil || c.Return < next.Return) {
				next = c
			}
		}
		if stuck == nil || next.Return > stuck.Return {
			stuck = next
		}
	}
	return stuck
}
