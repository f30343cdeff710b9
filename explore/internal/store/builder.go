package store

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// builder queues the calls of one batch.
type builder struct {
	*Machine
	states   []state
	messages []message
	// cloning is false if each state is to be made by replay.
	cloning bool
	// absorber is the shared copy of the state absorbing.
	absorber  int
	absorbing Value
}

func (m *Machine) builder() builder {
	m.gen.mu.Lock()
	defer m.gen.mu.Unlock()
	m.calls = m.gen.calls
	// Both only grow, so these views stay valid without the lock.
	return builder{Machine: m, states: m.gen.states, messages: m.gen.messages, cloning: m.problem.Info.CanClone}
}

// mayTry asks the data type whether an update may be attempted from its state.
func (b *builder) mayTry(call Call) bool {
	return b.problem.Type.MayTry(b.problem.Step(call.b().update()), func() model.Read { return b.states[call.a()].read }) == nil
}

func (b *builder) queueAbsorption(into, from Value, result int) {
	j := job{call: Merge.Of(into, from), result: result, first: len(b.driver.Calls), unchanged: into}
	source := b.objectOf(from)
	if b.absorbing != into {
		b.dropAbsorber()
		b.absorber, b.absorbing = b.copyOf(into), into
	}
	b.driver.Queue(impls.DoMerge, b.absorber).From = source
	j.action = b.driver.Last()
	j.dump = b.queueDump(b.absorber)
	b.jobs = append(b.jobs, j)
}

// dropAbsorber reads the shared copy once, in case its merges changed what no dump shows.
func (b *builder) dropAbsorber() {
	if b.absorber != 0 {
		b.audits = append(b.audits, audit{b.absorbing, b.driver.Read(b.absorber), absorbed})
		b.driver.Drop(b.absorber)
	}
}

// job queues a call and a look at its result. If not 0, target and source are handles to use for its operands.
func (b *builder) job(call Call, target, source int) job {
	j := job{call: call, first: len(b.driver.Calls)}
	if j.handle, j.action = b.queueCall(call, target, source); call.verb() == Join {
		return j
	}
	if j.read = b.driver.Read(j.handle); b.problem.Traits.Rereads {
		j.again = b.driver.Read(j.handle)
	}
	if b.problem.Info.CanDump {
		j.dump = b.queueDump(j.handle)
	}
	return j
}

func (b *builder) queueDump(handle int) int {
	b.driver.Queue(impls.DoDump, handle)
	return b.driver.Last()
}

// queueCall queues call on a fresh copy. It returns the copy's handle, and the
// index of the driver's call that acts on it.
func (b *builder) queueCall(call Call, handle, source int) (_, action int) {
	d, verb := b.driver, call.verb()
	switch {
	case verb == New && b.opening != nil:
		return b.opening.Fork(int(call.b()), b.cloning), d.Last()
	case verb == New:
		return d.New(int(call.b()), b.problem.Replicas), d.Last()
	case verb == Join:
		join := d.Queue(impls.DoJoin, 0)
		join.Message, join.Next = b.messages[call.a()].content, b.messages[call.b()].content
		return 0, d.Last()
	case handle == 0:
		handle = b.copyOf(call.a())
	}
	switch verb {
	case Update:
		label, id, time := call.b().update()
		d.Queue(impls.DoUpdate, handle).Update = b.problem.Type.Request(b.problem.Update(label, id, time, nil))
	case Restart:
		d.Queue(impls.DoRestart, handle)
	case Flush:
		d.Queue(impls.DoFlush, handle)
	case Merge, Sent:
		return handle, b.queueMerge(call, handle, source)
	default:
		d.Queue(impls.DoDeliver, handle).Message = b.messages[call.b()].content
	}
	return handle, d.Last()
}

// queueMerge takes the second operand from other, or else from the kept object if the merge leaves that as it is.
func (b *builder) queueMerge(call Call, handle, other int) (action int) {
	kept := other == 0 && call.verb() == Merge && !b.problem.Traits.MergeWrites
	if kept {
		other = b.objectOf(call.b())
	} else if other == 0 {
		other = b.copyOf(call.b())
	}
	if call.verb() == Merge {
		b.driver.Queue(impls.DoMerge, handle).From = other
	} else {
		b.driver.Queue(impls.DoMerge, other).From = handle
	}
	if action = b.driver.Last(); !kept {
		b.driver.Drop(other)
	}
	return action
}

// copyOf returns a handle on the state that the caller may change.
func (b *builder) copyOf(value Value) int {
	// A clone may leave out parked messages, as the dump does.
	if b.cloning && (b.states[value].parked == 0 || b.problem.Traits.Random) {
		return b.driver.Clone(b.objectOf(value))
	}
	return b.rebuild(value)
}

// rebuild makes a state again from its recipe, and checks that it came out the same.
func (b *builder) rebuild(value Value) int {
	handle := b.follow(b.states[value].recipe)
	if read := b.driver.Read(handle); b.problem.Info.CanDump { // as when it was first made
		b.audits = append(b.audits, audit{value, b.queueDump(handle), rebuilt})
	} else {
		b.audits = append(b.audits, audit{value, read, rebuilt})
	}
	return handle
}

// follow queues a route into a state. Without clone, the states on the way need no check of their own.
func (b *builder) follow(route Call) (handle int) {
	if route.verb() != New && !b.cloning {
		if handle = b.follow(b.states[route.a()].recipe); b.problem.Traits.ReadWrites || !b.problem.Info.CanDump {
			b.driver.Read(handle)
		}
	}
	handle, _ = b.queueCall(route, handle, 0)
	return handle
}

// objectOf returns the session's own object for a state, building it if need be.
func (b *builder) objectOf(value Value) int {
	if handle := b.object(value).handle; handle != 0 {
		return handle
	}
	usual := *b
	usual.cloning = b.problem.Info.CanClone
	handle := usual.rebuild(value)
	b.object(value).handle = handle
	b.unpaid += b.states[value].bytes
	return handle
}

func (m *Machine) object(value Value) *object {
	for len(m.objects) <= int(value) {
		m.objects = append(m.objects, object{})
	}
	return &m.objects[value]
}
