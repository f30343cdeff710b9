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

// job queues a call and a look at its result. If not 0, target and source are handles to use for its operands.
func (b *builder) job(call Call, target, source int) job {
	j := job{call: call, first: len(b.driver.Calls)}
	if j.handle, j.action = b.queueCall(call, target, source); j.handle == 0 {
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
	case verb == Export:
		d.Queue(impls.DoExport, b.objectOf(call.a()))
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
	if export := b.exportFor(call); kept && export != nil {
		b.driver.Queue(impls.DoImport, handle).Message = export
		return b.driver.Last()
	} else if kept {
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

// exportFor returns the export that a merge can take in place of its source, or nil. A new replica
// always gets the source itself, so that each state is seen to stay as it is when it is merged from.
func (b *builder) exportFor(merge Call) any {
	if !b.problem.Info.CanExport || b.states[merge.a()].recipe.verb() == New {
		return nil
	}
	export := b.exports[merge.b()]
	if export == nil {
		b.gen.mu.Lock()
		defer b.gen.mu.Unlock()
		if export = b.gen.exports[merge.b()]; export != nil {
			b.exports[merge.b()] = export
		}
	}
	return export
}

// clones reports whether copies of a state are clones. A clone may leave out parked messages, as the dump does.
func (b *builder) clones(value Value) bool {
	return b.cloning && (b.states[value].parked == 0 || b.problem.Traits.Random)
}

// copyOf returns a handle on the state that the caller may change.
func (b *builder) copyOf(value Value) int {
	if b.clones(value) {
		return b.driver.Clone(b.objectOf(value))
	}
	return b.rebuild(value)
}

// rebuild makes a state again from its recipe, and checks that it came out the same.
func (b *builder) rebuild(value Value) int {
	handle := b.follow(b.states[value].recipe)
	if read := b.driver.Read(handle); b.problem.Info.CanDump { // as when it was first made
		b.audits = append(b.audits, audit{value, b.queueDump(handle), false})
	} else {
		b.audits = append(b.audits, audit{value, read, false})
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
