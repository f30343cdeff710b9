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
	// The calls from first up to action set the stage; a read and a dump follow action.
	first, action int
	handle        int
	dump          xxh3.Uint128
	// unchanged, if set, is the state that a merge goes into and should leave as
	// it is. Such merges share one copy, and only a dump follows each.
	unchanged Value
}

// audit is a dump that must show a known state.
type audit struct {
	state Value
	call  int
	// otherwise is what the checker has learnt if it does not.
	otherwise model.Traits
}

// resolve runs calls on the set and caches the results. They are good until the next batch.
// expected, if not nil, is what the caller hopes that each gives.
func (m *Machine) resolve(calls []Call, expected []Value) []Result {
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
		if j := &m.jobs[i]; j.unchanged != Failed {
			j.dump = xxh3.Hash128(m.driver.Calls[j.action+1].Dump)
		} else if j.call.verb() != Join {
			j.dump = xxh3.Hash128(m.driver.Calls[j.action+2].Dump)
		}
	}
	if !m.collect(calls) {
		return m.resolve(calls, nil)
	}
	return m.results
}

// plan queues the work for each call that no other worker has cached meanwhile.
func (m *Machine) plan(calls []Call, expected []Value) {
	m.gen.mu.Lock()
	m.calls = m.gen.calls
	// Both only grow, so these views stay valid without the lock.
	states, messages := m.gen.states, m.gen.messages
	m.gen.mu.Unlock()

	b := builder{Machine: m, states: states, messages: messages}
	for i, call := range calls {
		var cached bool
		if m.results[i], cached = m.calls.get(call); cached {
			continue
		}
		switch verb := call.verb(); {
		case verb == Update && !b.mayTry(call):
			m.results[i] = Result{Value: Barred}
		case verb != Merge && verb != MergeBoth:
			b.queueJob(call, i)
		case expected != nil && expected[i] == call.a() && !m.problem.Traits.MergeWrites:
			b.queueAbsorption(expected[i], call.b(), i)
		default:
			b.queueJob(Merge.Of(call.a(), call.b()), i)
		}
		if call.verb() == MergeBoth && call.a() != call.b() {
			b.queueJob(Merge.Of(call.b(), call.a()), i)
		}
	}
	b.dropAbsorber()
	if m.problem.Traits.MergeWrites {
		return
	}
	for _, j := range m.jobs {
		if j.call.verb() != Merge {
			continue
		}
		if source := &m.objects[j.call.b()]; source.audited != m.batch {
			source.audited = m.batch
			b.queueAudit(j.call.b(), source.handle, model.Traits{MergeWrites: true})
		}
	}
}

// collect interns the batch's results. It caches none unless all audits hold.
// It reports false if a merge changed a shared copy, which spoils the batch.
func (m *Machine) collect(calls []Call) bool {
	g := m.gen
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, a := range m.audits {
		call := &m.driver.Calls[a.call]
		if call.Err != nil || xxh3.Hash128(call.Dump) != g.states[a.state].dump {
			driver.Abort(model.Learnt{Side: m.problem.Side, Traits: a.otherwise})
		}
	}
	m.pay()
	spoilt := slices.ContainsFunc(m.jobs, func(j job) bool {
		return j.unchanged != Failed && (m.driver.Calls[j.action].Err != nil || m.driver.Calls[j.action+1].Err != nil || j.dump != g.states[j.unchanged].dump)
	})
	for i := range m.jobs {
		j := &m.jobs[i]
		result := Result{Value: j.unchanged}
		if j.unchanged == Failed {
			result = m.resultOf(j)
		}
		if i > 0 && m.jobs[i-1].result == j.result && m.results[j.result] != result {
			result = Result{}
		}
		m.results[j.result] = result
		m.dropSource(j.action)
		if j.handle != 0 {
			m.driver.Drop(j.handle)
		}
	}
	if !m.Uncached && !spoilt {
		for _, j := range m.jobs {
			g.remember(calls[j.result], m.results[j.result])
		}
		m.calls = g.calls
	}
	return !spoilt
}

// resultOf interns what a job gave. It takes over the job's handle if the session lacks that state.
func (m *Machine) resultOf(j *job) (result Result) {
	g, calls := m.gen, m.driver.Calls
	for i := j.first; i < j.action; i++ {
		switch {
		case calls[i].Do == impls.DoClone:
			m.driver.MustWork(&calls[i])
		case calls[i].Do == impls.DoDrop:
		case calls[i].Err != nil || calls[i].Refused:
			driver.Abort(m.problem.Unrepeatable()) // it worked the first time
		}
	}
	action := &calls[j.action]
	if action.Err != nil {
		return Result{}
	}
	if j.call.verb() == Join {
		return Result{Value: g.internMessage(action.Message, action.Dump)}
	}
	answer, dump := &calls[j.action+1], &calls[j.action+2]
	if answer.Err != nil {
		return Result{}
	}
	id := identity{dump: j.dump, replica: uint8(j.call.b())}
	if m.problem.Info.Portable {
		id.replica = 0
	} else if j.call.verb() != New {
		id.replica = g.states[j.call.a()].replica
	}
	read := m.problem.Type.Read(answer, g.states[g.byDump[id]].read)
	if read.Content().Flaw != "" {
		return Result{}
	}
	m.driver.MustWork(dump)
	if action.Refused {
		if read != g.states[j.call.a()].read {
			return Result{}
		}
		if j.dump != g.states[j.call.a()].dump && !m.problem.Traits.RefusalWrites {
			driver.Abort(model.Learnt{Side: m.problem.Side, Traits: model.Traits{RefusalWrites: true}})
		}
		return Result{Value: Refused}
	}
	if result.Value = g.internState(id, read, j.call, len(dump.Dump)); g.states[result.Value].read != read {
		m.driver.Broken("its dump is incomplete: two states that read differently both dump %.200q", dump.Dump)
	}
	if j.call.verb() == Update && m.problem.Delivers() {
		result.Message = g.internMessage(action.Message, action.Dump)
	}
	if o := m.object(result.Value); o.handle == 0 {
		o.handle, j.handle = j.handle, 0
		g.spend(g.states[result.Value].bytes)
	}
	return result
}
