package store

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// object is a state as this worker's session holds it. Nothing changes it: a
// call works on a copy.
type object struct {
	handle int
	read   model.Read
	// audited is the last batch that checked it.
	audited uint64
	// absorbs has a bit for each state known to leave this one as it is when merged in.
	absorbs []uint64
}

// job is one call of a batch, and where it lies among the driver's calls.
type job struct {
	call Call
	// result indexes the batch's results. The two jobs of a MergeBoth share one.
	result int
	// The calls from first up to action set the stage. The others look at the result, and are 0 if they are left out.
	first, action, read, again, dump int
	handle                           int
	// unchanged, if set, is the state that a merge goes into and should leave as
	// it is. Such merges share one copy, and only a dump follows each.
	unchanged Value
	state     xxh3.Uint128
}

// audit is a dump or a read that must show a known state.
type audit struct {
	state Value
	call  int
	of    audited
}

type audited int

const (
	rebuilt  audited = iota // if it differs, the set is random
	source                  // a merge changes its source
	absorbed                // one of the merges needs a look of its own
)

// resolve runs calls on the set and caches the results. They are good until the next batch.
// expected, if not nil, is what the caller hopes that each gives.
func (m *Machine) resolve(calls []Call, expected []Value) []Result {
	if len(m.trials) >= trialsPerBatch {
		m.Examine()
	}
	m.driver.Reset()
	m.batch++
	m.jobs, m.audits = m.jobs[:0], m.audits[:0]
	m.results = slices.Grow(m.results[:0], len(calls))[:len(calls)]
	m.plan(calls, expected)
	if len(m.jobs) == 0 {
		return m.results
	}
	m.driver.Flush()
	for i := range m.jobs {
		m.jobs[i].state = m.stateOf(&m.jobs[i])
	}
	if !m.collect(calls, expected != nil) {
		return m.resolve(calls, nil)
	}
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
func (m *Machine) plan(calls []Call, expected []Value) {
	b, p := m.builder(), m.problem
	queue := func(call Call, result int) {
		j := b.job(call, 0, 0)
		j.result = result
		m.jobs = append(m.jobs, j)
	}
	for i, call := range calls {
		var cached bool
		if m.results[i], cached = m.calls.get(call); cached {
			continue
		}
		switch verb := call.verb(); {
		case verb == Update && !b.mayTry(call):
			m.results[i] = Result{Value: Barred}
		case verb != Merge && verb != MergeBoth:
			queue(call, i)
		case expected != nil && expected[i] == call.a() && !p.Traits.MergeWrites && p.Info.CanDump:
			b.queueAbsorption(expected[i], call.b(), i)
		default:
			queue(Merge.Of(call.a(), call.b()), i)
		}
		if call.verb() == MergeBoth && call.a() != call.b() {
			queue(Merge.Of(call.b(), call.a()), i)
		}
	}
	b.dropAbsorber()
	for i := 0; i < len(m.jobs) && !p.Traits.MergeWrites; i++ {
		from := m.jobs[i].call.b()
		if m.jobs[i].call.verb() != Merge || m.objects[from].audited == m.batch {
			continue
		}
		if m.objects[from].audited = m.batch; p.Info.CanDump {
			m.audits = append(m.audits, audit{from, b.queueDump(m.objects[from].handle), source})
		} else {
			m.audits = append(m.audits, audit{from, m.driver.Read(m.objects[from].handle), source})
		}
	}
}

// holds needs the lock.
func (m *Machine) holds(a audit) bool {
	switch call, known := &m.driver.Calls[a.call], &m.gen.states[a.state]; {
	case call.Err != nil:
		return false
	case call.Do == impls.DoRead:
		return m.problem.Type.Read(call, known.read) == known.read
	default:
		return xxh3.Hash128(call.Dump) == known.dump
	}
}

// collect interns the batch's results. It caches none unless all audits hold.
// It reports false if a merge changed a shared copy, which spoils the batch.
func (m *Machine) collect(calls []Call, checking bool) bool {
	g := m.gen
	g.mu.Lock()
	defer g.mu.Unlock()
	spoilt := slices.ContainsFunc(m.jobs, func(j job) bool {
		return j.unchanged != Failed && (m.driver.Calls[j.action].Err != nil || m.driver.Calls[j.dump].Err != nil || j.state != g.states[j.unchanged].dump)
	})
	for _, a := range m.audits {
		switch {
		case m.holds(a):
			continue
		case a.of == rebuilt:
			driver.Abort(m.problem.Unrepeatable())
		case a.of == source:
			driver.Abort(model.Learnt{Side: m.problem.Side, Traits: model.Traits{MergeWrites: true}})
		}
		spoilt = true
	}
	m.pay()
	for i := range m.jobs {
		j := &m.jobs[i]
		result, isNew := Result{Value: j.unchanged}, false
		if j.unchanged == Failed {
			result, isNew = m.resultOf(j)
		}
		// A state that is only compared is seldom needed again, unless a dump makes it one that is.
		if isState := result.Value >= FirstValue && j.handle != 0; isState && (j.dump != 0 || !checking) && m.object(result.Value).handle == 0 {
			m.objects[result.Value].handle = j.handle
			g.spend(g.states[result.Value].bytes)
		} else if j.handle != 0 {
			m.driver.Drop(j.handle)
		}
		if (!spoilt || j.unchanged == Failed) && j.dump != 0 && result.Value != Failed && !m.problem.Unexamined {
			m.planTrials(j.call, result, isNew)
		}
		if i > 0 && m.jobs[i-1].result == j.result && m.results[j.result] != result {
			result = Result{}
		}
		m.results[j.result] = result
	}
	if !m.Uncached && !spoilt {
		for _, j := range m.jobs {
			g.remember(calls[j.result], m.results[j.result])
		}
		m.calls = g.calls
	}
	return !spoilt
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
	if verb == Join && action.Err == nil {
		return Result{Value: g.internMessage(action.Message, action.Dump)}, false
	} else if verb == Join {
		return Result{}, false
	}
	before, id := &g.states[j.call.a()], m.identify(j)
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

// identify tells the state that a job gave from all others.
func (m *Machine) identify(j *job) identity {
	before := m.gen.states[j.call.a()].identity
	id := identity{j.state, before.replica, before.parked}
	switch verb := j.call.verb(); {
	case verb == New && !m.problem.SharesStates():
		id.replica = uint8(j.call.b())
	case verb == Deliver:
		id.parked = 0
	case verb == DeliverEarly && id.dump == before.dump:
		id.parked = m.gen.park(id.parked, j.call.b())
	}
	return id
}
