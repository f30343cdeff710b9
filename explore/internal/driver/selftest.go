package driver

import (
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// SelfTest tries the set's clone and dump, on which the searches rely, and
// aborts with what is wrong with them. It returns the traits that it has seen.
// Faults of the set itself are left for the search to find and explain.
func (d *Driver) SelfTest(p *model.Problem) (traits model.Traits) {
	first, ok := d.exercise(p, &traits)
	if ok {
		second, ok := d.exercise(p, &traits)
		traits.Random = ok && !slices.Equal(first, second)
	}
	return traits
}

// Likeness is how far replicas are known to be the same.
type Likeness int

const (
	// Unlike replicas may differ in any way.
	Unlike Likeness = iota
	// SameDump leaves room for a difference that a dump leaves out.
	SameDump
	// SameFields leaves room for one in a global variable only.
	SameFields
)

// WithFewer returns how like the problem's own replicas are those that are told that there are fewer.
func (d *Driver) WithFewer(p *model.Problem, fewer int) Likeness {
	if !p.CanIntern() || p.Traits.Random {
		return Unlike
	}
	t, likeness := &tester{Driver: d, p: p, traits: new(model.Traits)}, SameFields
	fields, seesFields := d.session.(interface{ Alike(handle, other int) bool })
	for replica := range fewer {
		one, other := d.New(replica, fewer), d.New(replica, p.Replicas)
		if t.look(one) != t.look(other) || t.setFailed {
			likeness = Unlike
		} else if !p.DumpsAll() && (!seesFields || !fields.Alike(one, other)) {
			likeness = min(likeness, SameDump)
		}
		d.Drop(one)
		d.Drop(other)
	}
	return likeness
}

// look is a replica's read and dump.
type look struct {
	read model.Read
	dump string
}

type tester struct {
	*Driver
	p       *model.Problem
	traits  *model.Traits
	handles []int
	// setFailed: the set returned an error, so nothing more can be concluded.
	setFailed bool
}

// exercise makes updates of every kind at one replica, and returns how it looked after each.
func (d *Driver) exercise(p *model.Problem, traits *model.Traits) (looks []look, ok bool) {
	t := &tester{Driver: d, p: p, traits: traits}
	defer func() {
		for _, handle := range t.handles {
			d.Drop(handle)
		}
	}()
	writer, bystander := t.keep(d.New(0, p.Replicas)), t.keep(d.New(p.Replicas-1, p.Replicas))
	before, untouched := t.look(writer), t.look(bystander)
	if !t.setFailed && p.Info.Portable && before.dump != untouched.dump {
		d.Broken("it is declared portable, but new replicas dump differently; a state that names its replica is not portable")
	}
	var messages []any
	for n := range len(p.Setup.Steps) + len(p.Type.Alphabet().Warmup) {
		if t.setFailed {
			return nil, false
		}
		id := history.ID{Seq: len(messages) + 1}
		var step history.Step
		if n < len(p.Setup.Steps) {
			step = p.Setup.Steps[n]
		} else {
			step = p.Type.Step(p.Type.Alphabet().Warmup[n-len(p.Setup.Steps)], id)
		}
		if p.Type.MayTry(step, func() model.Read { return before.read }) != nil {
			continue
		}
		copied := t.checkedClone(writer, before)
		d.Put(impls.Call{Do: impls.DoUpdate, Handle: writer, Live: p.Traits.NoMessageCopy, Update: p.Type.Request(p.Type.Update(step, id, id.Seq))})
		call := t.run()
		if !call.Refused && p.Flushes() {
			d.Queue(impls.DoFlush, writer).Live = p.Traits.NoMessageCopy
			call = t.run()
		}
		if !call.Refused {
			messages = append(messages, call.Message)
		}
		after := t.look(writer)
		if t.look(bystander).read != untouched.read || t.setFailed {
			return nil, false
		}
		if p.Info.CanDump && after.read != before.read && after.dump == before.dump {
			t.badDump("its dump is incomplete: %s changed the read from %s to %s but not the dump", step.Kind, p.Type.Format(before.read), p.Type.Format(after.read))
		}
		if copied != 0 {
			if got := t.look(copied); got != before && !t.setFailed {
				t.badClone(got, before, "its clone is not independent: %s on a replica changed a clone made before", step.Kind)
			}
		}
		looks, before = append(looks, after), after
	}
	// Whether a read changes the state may show only after something has arrived.
	if p.Replicas > 1 && p.Delivers() && messages != nil {
		d.Put(impls.Call{Do: impls.DoDeliver, Handle: bystander, Live: p.Traits.NoMessageCopy, Message: messages[0]})
	} else if p.Replicas > 1 && p.MergesStates() {
		d.Queue(impls.DoMerge, bystander).From = writer
	}
	if t.run(); !t.setFailed {
		t.look(bystander)
	}
	return looks, true
}

// checkedClone returns a clone that looks like the original, or 0 if the set has no clone.
func (t *tester) checkedClone(original int, expected look) int {
	if !t.p.Info.CanClone {
		return 0
	}
	copied := t.keep(t.Clone(original))
	t.MustWork(t.run())
	switch got := t.look(copied); {
	case got.read != expected.read:
		t.badClone(got, expected, "its clone is not a copy: it reads %s where the original reads %s", t.p.Type.Format(got.read), t.p.Type.Format(expected.read))
	case got.dump != expected.dump:
		t.badClone(got, expected, "its clone is not a copy: it dumps %.200q where the original dumps %.200q", got.dump, expected.dump)
	}
	return copied
}

// badClone blames the set for a clone of its own making. The checker's own is only given up.
func (t *tester) badClone(got, expected look, format string, args ...any) {
	if !t.p.Info.CopiesByDefault {
		t.Broken(format, args...)
	}
	evidence := model.Evidence{Call: impls.DoClone, Searched: model.Effect{Read: got.read}, Live: model.Effect{Read: expected.read}}
	Abort(model.Learnt{Side: t.p.Side, Traits: model.Traits{NoClone: true}, Evidence: evidence})
}

// badDump is badClone for a dump.
func (t *tester) badDump(format string, args ...any) {
	if t.p.Info.DumpedBy == "" {
		t.Broken(format, args...)
	}
	Abort(t.without(&impls.Call{Do: impls.DoDump}, fmt.Errorf("cannot tell a replica's states apart by default: "+format, args...)))
}

func (t *tester) keep(handle int) int {
	t.handles = append(t.handles, handle)
	return handle
}

// run flushes, and returns the last call.
func (t *tester) run() *impls.Call {
	t.Reset()
	t.Flush()
	t.setFailed = t.setFailed || slices.ContainsFunc(t.Calls, func(c impls.Call) bool { return c.Err != nil })
	if len(t.Calls) == 0 {
		return nil
	}
	return &t.Calls[t.Last()]
}

func (t *tester) look(handle int) look {
	t.run()
	t.Reset()
	unread, read, first, second := t.queueDump(handle), t.Read(handle), t.queueDump(handle), t.queueDump(handle)
	t.Flush()
	if t.dump(unread); t.Calls[read].Err != nil {
		t.setFailed = true
	}
	seen := look{t.p.Type.Read(&t.Calls[read], model.Read{}), t.dump(first)}
	if t.dump(second) != seen.dump {
		t.badDump("its dump is unstable: two dumps of one state differ. Sort what comes from maps, and leave out times and counters")
	}
	t.traits.ReadWrites = t.traits.ReadWrites || t.dump(unread) != seen.dump
	return seen
}

// queueDump returns the place of the call, or -1 if there is no dump to trust.
func (t *tester) queueDump(handle int) int {
	if !t.p.Info.CanDump || t.setFailed {
		return -1
	}
	t.Queue(impls.DoDump, handle)
	return t.Last()
}

// dump returns what such a call gave, or "".
func (t *tester) dump(call int) string {
	if call < 0 || t.setFailed {
		return ""
	}
	t.MustWork(&t.Calls[call])
	return string(t.Calls[call].Dump)
}
