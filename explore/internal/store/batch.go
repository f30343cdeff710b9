package store

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// job is one call of a batch, and where it lies among the driver's calls.
type job struct {
	call Call
	// result indexes the batch's results. The two jobs of a MergeBoth share one.
	result int
	// The calls from first up to action set the stage. The others look at the result, and are 0 if they are left out.
	first, action, read, again, dump int
	handle                           int
	state                            xxh3.Uint128
}

// audit is a dump or a read that must show a known state.
type audit struct {
	state Value
	call  int
	// source: if it differs, a merge has changed its source. Otherwise the state was built again, and the set is random.
	source bool
}

// resolve runs calls on the set and caches the results. They are good until the next batch.
// keep: the replicas that hold them are likely to be needed.
func (m *Machine) resolve(calls []Call, keep bool) []Result {
	m.examineIfDue()
	m.evictIfDue()
	m.driver.Reset()
	m.batch++
	m.jobs, m.audits = m.jobs[:0], m.audits[:0]
	m.results = slices.Grow(m.results[:0], len(calls))[:len(calls)]
	b := m.builder()
	if b.plan(calls); len(m.jobs) > 0 {
		m.driver.Flush()
	}
	for i := range m.jobs {
		m.jobs[i].state = m.stateOf(&m.jobs[i])
	}
	b.audit()
	m.collect(calls, keep)
	return m.results
}

// stateOf hashes a job's dump. Without one, a state is known only by the call that gave it.
func (m *Machine) stateOf(j *job) xxh3.Uint128 {
	if j.dump == 0 {
		return xxh3.Uint128{Lo: uint64(j.call)}
	}
	return xxh3.Hash128(m.driver.Calls[j.dump].Dump)
}

// plan queues the work for each call that no other worker has cached meanwhile.
func (b *builder) plan(calls []Call) {
	queue := func(call Call, result int) {
		j := b.job(call, 0, 0)
		j.result = result
		b.jobs = append(b.jobs, j)
	}
	for i, call := range calls {
		var cached bool
		if b.results[i], cached = b.calls.get(call); cached {
			continue
		}
		switch verb := call.verb(); {
		case verb == Update && !b.mayTry(call):
			b.results[i] = Result{Value: Barred}
		case verb.merges():
			queue(Merge.Of(call.a(), call.b()), i)
		default:
			queue(call, i)
		}
		if call.verb() == MergeBoth && call.a() != call.b() {
			queue(Merge.Of(call.b(), call.a()), i)
		}
	}
	for i := range b.jobs {
		b.auditSource(b.jobs[i].call)
	}
}

// auditSource looks, once in a batch, whether the kept replica that a call has read from is still as it was.
func (b *builder) auditSource(call Call) {
	from := call.b()
	if call.verb() == Export {
		from = call.a()
	} else if call.verb() != Merge || b.problem.Traits.MergeWrites || b.exportFor(call) != nil {
		return
	}
	switch o := &b.objects[from]; {
	case o.audited == b.batch:
	case b.problem.Info.CanDump:
		o.audited, b.audits = b.batch, append(b.audits, audit{from, b.queueDump(o.handle), true})
	default:
		o.audited, b.audits = b.batch, append(b.audits, audit{from, b.driver.Read(o.handle), true})
	}
}

// audit aborts with what it has learnt unless the audits of a batch that has run all hold.
func (b *builder) audit() {
	m := b.Machine
	for _, a := range m.audits {
		switch call, known := &m.driver.Calls[a.call], &b.states[a.state]; {
		case call.Err != nil:
		case call.Do == impls.DoRead && m.problem.Type.Read(call, known.read) == known.read, call.Do == impls.DoDump && xxh3.Hash128(call.Dump) == known.dump:
			continue
		}
		if a.source {
			driver.Abort(model.Learnt{Side: m.problem.Side, Traits: model.Traits{MergeWrites: true}})
		}
		driver.Abort(m.problem.Unrepeatable())
	}
	m.audits = m.audits[:0]
}

// collect interns and caches the batch's results.
func (m *Machine) collect(calls []Call, keep bool) {
	g := m.gen
	g.mu.Lock()
	defer g.mu.Unlock()
	for i := range m.jobs {
		j := &m.jobs[i]
		result, isNew := m.resultOf(j)
		if keep && result.Value >= FirstValue && j.handle != 0 && m.object(result.Value).handle == 0 {
			m.keep(result.Value, j.handle, g.states[result.Value].bytes)
		} else if j.handle != 0 {
			m.driver.Drop(j.handle)
		}
		if j.dump != 0 && result.Value != Failed {
			m.planTrials(j.call, result, isNew)
		}
		if i > 0 && m.jobs[i-1].result == j.result && m.results[j.result] != result {
			result = Result{}
		}
		m.results[j.result] = result
	}
	if !m.Uncached {
		for i, call := range calls {
			g.remember(call, m.results[i])
		}
		m.calls = g.calls
	}
}

// staged reports whether the calls that led up to a job did as they had before.
func (m *Machine) staged(j *job) bool {
	for i := j.first; i < j.action; i++ {
		switch call := &m.driver.Calls[i]; {
		case call.Do == impls.DoClone:
			m.driver.MustWork(call)
		case call.Do != impls.DoDrop && call.Err != nil:
			return false
		}
	}
	return true
}

// readOf returns a job's read, or none if the set failed on the way to it.
func (m *Machine) readOf(j *job, likely model.Read) (read model.Read) {
	calls := m.driver.Calls
	if calls[j.action].Err != nil || calls[j.read].Err != nil || j.again != 0 && calls[j.again].Err != nil {
		return read
	}
	if read = m.problem.Type.Read(&calls[j.read], likely); read.Content().Flaw != "" {
		return model.Read{}
	}
	return read
}

// resultOf interns what a job gave.
func (m *Machine) resultOf(j *job) (result Result, isNew bool) {
	g, p, verb, action := m.gen, m.problem, j.call.verb(), &m.driver.Calls[j.action]
	if !m.staged(j) {
		driver.Abort(p.Unrepeatable()) // it worked the first time
	}
	switch {
	case action.Err != nil:
		return Result{}, false
	case verb == Join:
		return Result{Value: g.internMessage(action.Message, action.Dump)}, false
	case verb == Export && len(action.Dump) == 0: // it cannot be copied or told from others
		return Result{Value: j.call.a()}, false
	case verb == Export:
		return Result{Value: g.internExport(j.call.a(), action.Message, action.Dump)}, false
	}
	before, id := &g.states[j.call.a()], (&builder{Machine: m, states: g.states}).identify(j.call, j.state)
	if verb == DeliverEarly && id.dump == before.dump {
		id.parked = g.park(id.parked, j.call.b())
	}
	read := m.readOf(j, g.states[g.byDump[id]].read)
	if read.IsZero() || j.again != 0 && p.Type.Read(&m.driver.Calls[j.again], read) != read {
		return Result{}, false
	}
	size := 0
	if j.dump != 0 {
		m.driver.MustWork(&m.driver.Calls[j.dump])
		size = len(m.driver.Calls[j.dump].Dump)
	}
	if verb == Update && action.Refused {
		if read != before.read {
			return Result{}, false
		}
		if j.dump != 0 && j.state != before.dump && !p.Traits.RefusalWrites {
			driver.Abort(model.Learnt{Side: p.Side, Traits: model.Traits{RefusalWrites: true}})
		}
		return Result{Value: Refused}, false
	}
	if result.Value, isNew = g.internState(id, read, j.call, size); g.states[result.Value].read != read {
		if !p.Traits.Rereads { // the fault may be in the read, and not the dump
			driver.Abort(model.Learnt{Side: p.Side, Traits: model.Traits{Rereads: true}})
		}
		evidence := model.Evidence{Call: impls.DoDump, Searched: model.Effect{Read: g.states[result.Value].read}, Live: model.Effect{Read: read}}
		driver.Abort(model.Learnt{Side: p.Side, Traits: model.Traits{NoDump: true}, Evidence: evidence})
	}
	if m.sends(verb) {
		result.Message = g.internMessage(action.Message, action.Dump)
	}
	return result, isNew
}

func (m *Machine) sends(verb Verb) bool {
	return verb == Flush || verb == Update && m.problem.Delivers() && !m.problem.Flushes()
}

// identify tells the state that a call gave from all others, unless the call parked a message.
func (b *builder) identify(call Call, dump xxh3.Uint128) identity {
	id := b.states[call.a()].identity
	if id.dump = dump; call.verb() == New && !b.problem.SharesStates() {
		id.replica = uint8(call.b())
	} else if call.verb() == Deliver {
		id.parked = 0
	}
	return id
}
