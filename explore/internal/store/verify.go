package store

import (
	"slices"
	"sort"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/impls"
)

// probe is one run of a call whose result is only compared. A MergeBoth has two.
type probe struct {
	call Call
	of   *expectation
	// first, read and dump are places among the driver's calls. read is 0 if there is none.
	first, read, dump int32
}

// A probe is planned as one number, so that sorting brings those of one state together. From the top it has that
// state, shuffled; whether the call should change it; the place of the expectation; and whether the merge is turned round.
const placeBits = 16

// verify runs merges and deliveries that should give known states, and caches those that do. It
// interns nothing and keeps no replica. It returns the expectations that need a closer look.
func (m *Machine) verify(waiting []expectation) []expectation {
	if p := m.problem; !p.Info.CanDump || p.Traits.MergeWrites || p.Traits.Rereads {
		return waiting
	}
	m.planned = m.planned[:0]
	for place := range waiting {
		w := &waiting[place]
		plan := func(state Value, turned uint64) {
			// Workers wait for many of the same calls. If each takes them in an order of its own, few are run twice.
			order := uint64(state*m.shuffle&mostValues)<<1 | uint64(min(state^w.want, 1))
			m.planned, w.probes = append(m.planned, (order<<placeBits|uint64(place))<<1|turned), w.probes+1
		}
		if verb := w.call.verb(); verb.merges() || verb == Deliver {
			plan(w.call.a(), 0)
		}
		if w.call.verb() == MergeBoth && w.call.a() != w.call.b() {
			plan(w.call.b(), 1)
		}
	}
	slices.Sort(m.planned)

	m.expected.running = func(call int) int16 {
		next := sort.Search(len(m.probes), func(i int) bool { return int(m.probes[i].first) > call })
		if next == 0 {
			return 0
		}
		return m.probes[next-1].of.origin
	}
	m.batch++
	m.audits, m.merged = m.audits[:0], m.merged[:0]
	b, s := m.builder(), scratch{}
	for planned, last := m.planned, len(m.planned) == 0; !last; {
		planned = b.queueProbes(planned, waiting, &s)
		if last = len(planned) == 0; last && s.handle != 0 {
			m.driver.Drop(s.handle)
			for _, call := range m.merged {
				b.auditSource(call)
			}
		}
		if !b.runProbes() {
			planned = nil
		}
	}
	return slices.DeleteFunc(waiting, func(w expectation) bool { return w.settled })
}

// queueProbes queues one batch, and returns the probes that are left.
func (b *builder) queueProbes(planned []uint64, waiting []expectation, s *scratch) []uint64 {
	most := 128 // it then stays in the processor's cache
	if b.problem.Info.Remote {
		most = 1024
	}
	b.driver.Reset()
	for b.probes = b.probes[:0]; len(planned) > 0 && len(b.probes) < most; planned = planned[1:] {
		w := &waiting[planned[0]>>1%(1<<placeBits)]
		if result, cached := b.calls.get(w.call); cached { // by another worker, meanwhile
			b.compare(result.Value, w.want)
			w.settled = true
			continue
		}
		p := probe{call: w.call, of: w}
		if planned[0]&1 != 0 {
			p.call = Merge.Of(w.call.b(), w.call.a())
		} else if w.call.verb() == MergeBoth {
			p.call = Merge.Of(w.call.a(), w.call.b())
		}
		b.probe(&p, s, len(planned) > 1 && (planned[0]^planned[1])>>(placeBits+2) == 0)
		b.probes, b.merged = append(b.probes, p), append(b.merged, p.call)
	}
	return planned
}

// runProbes caches a batch if all of it gives what it should, and reports whether it did.
func (b *builder) runProbes() bool {
	b.driver.Flush()
	if b.audit(); slices.ContainsFunc(b.probes, b.fails) {
		return false
	}
	b.gen.mu.Lock()
	defer b.gen.mu.Unlock()
	for _, p := range b.probes {
		b.planTrials(p.call, Result{Value: p.of.want}, false)
		if p.of.probes--; p.of.probes == 0 {
			b.gen.remember(p.of.call, Result{Value: p.of.want})
			p.of.settled = true
		}
	}
	b.calls = b.gen.calls
	return true
}

// scratch is the one replica that all probes use, and the state that it is a copy of.
type scratch struct {
	handle  int
	of      Value
	changed bool
}

// probe queues one. more: the next starts from the same state.
func (b *builder) probe(p *probe, s *scratch, more bool) {
	d, from := b.driver, p.call.a()
	p.first = int32(len(d.Calls))
	switch {
	case s.of == from && !s.changed:
	case s.of == from && b.clones(from):
		d.CloneAgain(s.handle, b.objectOf(from))
	default:
		if s.handle != 0 {
			d.Drop(s.handle)
		}
		if s.handle = b.copyOf(from); more && b.clones(from) {
			d.Calls[d.Last()].Again = true
		}
	}
	s.of, s.changed = from, p.of.want != from
	// A dump of every field tells what a read would.
	if b.queueCall(p.call, s.handle, 0); !b.problem.DumpsAll() || b.problem.SortsDumps() || b.problem.Traits.ReadWrites {
		p.read = int32(d.Read(s.handle))
	}
	p.dump = int32(b.queueDump(s.handle))
}

// fails reports whether a probe that has run gave another state than it should.
func (b *builder) fails(p probe) bool {
	calls, want := b.driver.Calls, &b.states[p.of.want]
	for at := p.first; at <= p.dump; at++ {
		if calls[at].Err != nil && calls[at].Do != impls.DoDrop {
			return true
		}
	}
	return b.identify(p.call, xxh3.Hash128(calls[p.dump].Dump)) != want.identity || p.read != 0 && b.problem.Type.Read(&calls[p.read], want.read) != want.read
}
