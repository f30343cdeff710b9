package store

import (
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// builder queues the calls of one batch.
type builder struct {
	*Machine
	states       []state
	messages     []any
	withinReplay bool
	// absorber is the shared copy of the state absorbing.
	absorber  int
	absorbing Value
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
	b.driver.Queue(impls.DoDump, b.absorber)
	b.jobs = append(b.jobs, j)
}

func (b *builder) dropAbsorber() {
	if b.absorber != 0 {
		b.driver.Drop(b.absorber)
	}
}

func (b *builder) queueJob(call Call, result int) {
	j := job{call: call, result: result, first: len(b.driver.Calls)}
	j.handle, j.action = b.queueCall(call)
	if call.verb() != Join {
		b.driver.Queue(impls.DoRead, j.handle)
		b.driver.Queue(impls.DoDump, j.handle)
	}
	b.jobs = append(b.jobs, j)
}

// queueCall queues call on a fresh copy. It returns the copy's handle, and the
// index of the driver's call that acts on it.
func (b *builder) queueCall(call Call) (handle, action int) {
	d := b.driver
	switch call.verb() {
	case New:
		handle = b.initial(int(call.b()))
	case Update:
		handle = b.copyOf(call.a())
		label, id, time := call.b().update()
		d.Queue(impls.DoUpdate, handle).Update = b.problem.Type.Request(b.problem.Update(label, id, time, nil))
	case Deliver:
		handle = b.copyOf(call.a())
		d.Queue(impls.DoDeliver, handle).Message = b.messages[call.b()]
	case Restart:
		handle = b.copyOf(call.a())
		d.Queue(impls.DoRestart, handle)
	case Join:
		join := d.Queue(impls.DoJoin, 0)
		join.Message, join.Next = b.messages[call.a()], b.messages[call.b()]
	default:
		source := b.objectOf
		if b.problem.Traits.MergeWrites {
			source = b.copyOf
		}
		from := source(call.b())
		handle = b.copyOf(call.a())
		d.Queue(impls.DoMerge, handle).From = from
	}
	return handle, d.Last()
}

// initial queues a replica as it is when a history begins.
func (b *builder) initial(replica int) (handle int) {
	if b.opening != nil {
		return b.opening.Fork(replica)
	}
	return b.driver.New(replica, b.problem.Replicas)
}

// copyOf returns a handle on the state that the caller may change.
func (b *builder) copyOf(value Value) int {
	if b.driver.Info.CanClone {
		return b.driver.Clone(b.objectOf(value))
	}
	return b.rebuild(value)
}

// rebuild makes a state again from its recipe, and checks that it came out the same.
func (b *builder) rebuild(value Value) int {
	// Without clone, the states on the way need no check of their own.
	wasWithin := b.withinReplay
	b.withinReplay = !b.driver.Info.CanClone
	handle, action := b.queueCall(b.states[value].recipe)
	b.dropSource(action)
	if b.withinReplay = wasWithin; !wasWithin || b.problem.Traits.ReadWrites {
		b.driver.Queue(impls.DoRead, handle) // as when it was first made
	}
	if !wasWithin {
		b.queueAudit(value, handle, model.Traits{Random: true})
	}
	return handle
}

// dropSource releases the copy that a merge read from, if it had one.
func (m *Machine) dropSource(action int) {
	if call := &m.driver.Calls[action]; call.Do == impls.DoMerge && m.problem.Traits.MergeWrites {
		m.driver.Drop(call.From)
	}
}

// objectOf returns the session's own object for a state, building it if need be.
func (b *builder) objectOf(value Value) int {
	if handle := b.object(value).handle; handle != 0 {
		return handle
	}
	wasWithin := b.withinReplay
	b.withinReplay = false
	handle := b.rebuild(value)
	b.withinReplay, b.object(value).handle = wasWithin, handle
	b.unpaid += b.states[value].bytes
	return handle
}

func (m *Machine) object(value Value) *object {
	for len(m.objects) <= int(value) {
		m.objects = append(m.objects, object{})
	}
	return &m.objects[value]
}

func (b *builder) queueAudit(value Value, handle int, otherwise model.Traits) {
	b.driver.Queue(impls.DoDump, handle)
	b.audits = append(b.audits, audit{value, b.driver.Last(), otherwise})
}
