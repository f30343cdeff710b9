package driver

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// Driver queues calls for one session and runs them in batches.
type Driver struct {
	*pulse
	Info impls.Info
	// Calls is the batch. After Flush it holds the results, until Reset.
	Calls []impls.Call

	session impls.Session
	// valued: the set's data type reads values.
	valued  bool
	ordered bool
	asker   model.Asker
	turns   *sync.Mutex
	side    int
	flushed int
	*names
}

// names are the handles of one session.
type names struct {
	handles int
	free    []int
	// failed marks the handles whose state a panic or an error may have wrecked.
	failed []bool
}

// Queue adds a call to the batch. The pointer is good until the next Queue.
func (d *Driver) Queue(verb impls.Verb, handle int) *impls.Call {
	if len(d.Calls) == cap(d.Calls) {
		d.Calls = append(d.Calls, impls.Call{})
	} else {
		d.Calls = d.Calls[:len(d.Calls)+1]
	}
	call := &d.Calls[len(d.Calls)-1]
	*call = impls.Call{Do: verb, Valued: d.valued, Ordered: d.ordered, Handle: handle, Dump: call.Dump[:0]}
	return call
}

// Put queues a call that was made ready elsewhere.
func (d *Driver) Put(call impls.Call) {
	call.Valued, call.Ordered = d.valued, d.ordered
	*d.Queue(call.Do, call.Handle) = call
}

// Read queues a read, and returns its index in Calls.
func (d *Driver) Read(handle int) int {
	if call := d.Queue(impls.DoRead, handle); d.asker != nil {
		d.asker.Ask(call)
	}
	return d.Last()
}

// Last is the index in Calls of the call queued last.
func (d *Driver) Last() int { return len(d.Calls) - 1 }

// New queues the creation of a replica, and returns its handle.
func (d *Driver) New(replica, replicas int) int {
	call := d.Queue(impls.DoNew, d.handle())
	call.Replica, call.Replicas = replica, replicas
	return call.Handle
}

// Clone queues a copy of from, and returns its handle.
func (d *Driver) Clone(from int) int {
	call := d.Queue(impls.DoClone, d.handle())
	call.From = from
	return call.Handle
}

// CloneAgain queues making a copy of from, which has not changed, as it was when it was new.
func (d *Driver) CloneAgain(handle, from int) {
	if d.Info.Remote {
		d.Queue(impls.DoDrop, handle)
	}
	call := d.Queue(impls.DoClone, handle)
	call.From, call.Again = from, true
}

// Drop queues the release of a handle.
func (d *Driver) Drop(handle int) {
	d.Queue(impls.DoDrop, handle)
	d.free = append(d.free, handle)
}

func (d *Driver) dropAll() {
	isFree := make([]bool, d.handles+1)
	for _, handle := range d.free {
		isFree[handle] = true
	}
	for handle := 1; handle <= d.handles; handle++ {
		if !isFree[handle] {
			d.Drop(handle)
		}
	}
}

func (d *Driver) handle() int {
	if last := len(d.free) - 1; last >= 0 {
		handle := d.free[last]
		d.free = d.free[:last]
		return handle
	}
	d.handles++
	for len(d.failed) <= d.handles {
		d.failed = append(d.failed, false)
	}
	return d.handles
}

// Reset forgets the calls that have run. Those still queued move to the front.
func (d *Driver) Reset() {
	waiting := len(d.Calls) - d.flushed
	for i := range waiting {
		// Swapping keeps each Dump buffer with one owner.
		d.Calls[i], d.Calls[d.flushed+i] = d.Calls[d.flushed+i], d.Calls[i]
	}
	d.Calls, d.flushed = d.Calls[:waiting], 0
}

// Flush runs the queued calls.
func (d *Driver) Flush() {
	d.Poll()
	if d.Info.Remote && d.flushed < len(d.Calls) {
		d.send(d.Calls[d.flushed:])
		for ; d.flushed < len(d.Calls); d.flushed++ {
			if call := &d.Calls[d.flushed]; call.Err != nil && call.Do != impls.DoShow && errors.Is(call.Err, impls.ErrOpaque) {
				Abort(d.ifOpaque(call, call.Err))
			}
		}
	}
	for d.flushed < len(d.Calls) {
		d.runLocally()
	}
}

func (d *Driver) send(calls []impls.Call) {
	d.untimed.Store(true)
	token := d.enter()
	err := d.session.Run(calls)
	d.leave(token)
	d.untimed.Store(false)
	if err != nil {
		Abort(err)
	}
}

// Running is the index in Calls of the call that hung.
func (d *Driver) Running() int { return d.flushed }

var errEarlier = errors.New("an earlier call on this replica failed")

// runLocally runs calls one at a time, up to the first that panics.
func (d *Driver) runLocally() {
	var token uint64
	inCall := false
	defer func() {
		if !inCall {
			return
		}
		r := recover()
		if r == nil {
			return // the set called runtime.Goexit, which Supervisor.Run reports
		}
		err := fmt.Errorf("panic: %v%s", r, panicSite())
		d.leave(token)
		d.Calls[d.flushed].Err = err
		d.finish()
	}()
	for d.flushed < len(d.Calls) {
		call := &d.Calls[d.flushed]
		if d.usesFailed(call) {
			// It might wait for ever on a lock that the failure left held.
			call.Err = errEarlier
			d.finish()
			continue
		}
		token, inCall = d.enter(), true
		err := d.run(d.Calls[d.flushed : d.flushed+1])
		inCall = false
		d.leave(token)
		if err != nil {
			Abort(d.ifOpaque(call, err))
		}
		d.finish()
	}
}

// Turns returns a lock for the workers to share if a set draws random values, and otherwise nil.
// In this process they would all draw from one source, which may not be safe to share.
func Turns(sides ...*model.Problem) *sync.Mutex {
	if slices.ContainsFunc(sides, func(p *model.Problem) bool { return p.Traits.Random }) {
		return new(sync.Mutex)
	}
	return nil
}

// TakeTurns has the calls that may draw values hold a lock, until the driver is next handed out.
func (d *Driver) TakeTurns(turns *sync.Mutex) { d.turns = turns }

func (d *Driver) run(one []impls.Call) error {
	if verb := one[0].Do; d.turns != nil && (verb == impls.DoNew || verb == impls.DoUpdate || verb == impls.DoRestart || verb == impls.DoFlush || verb == impls.DoJoin) {
		d.untimed.Store(true) // if the call that holds it hangs, that is the one to blame
		d.turns.Lock()
		defer d.turns.Unlock()
		d.untimed.Store(false)
	}
	return d.session.Run(one)
}

// ifOpaque turns a copy or a dump that cannot be made into a trait.
func (d *Driver) ifOpaque(call *impls.Call, err error) error {
	if !errors.Is(err, impls.ErrOpaque) {
		return err
	}
	return d.without(call, cmp.Or(errors.Unwrap(err), err))
}

// without gives up what a call needed, for a reason.
func (d *Driver) without(call *impls.Call, reason error) error {
	// What the default dump cannot walk, the default clone cannot either.
	t := model.Traits{NoClone: call.Do == impls.DoClone || call.Do == impls.DoDump && d.Info.CopiesByDefault, NoDump: call.Do == impls.DoDump}
	t.NoMessageCopy = t == model.Traits{}
	return model.Learnt{Side: d.side, Traits: t, Evidence: model.Evidence{Err: reason}}
}

func (d *Driver) usesFailed(call *impls.Call) bool {
	switch call.Do {
	case impls.DoNew, impls.DoDrop, impls.DoJoin:
		return false
	case impls.DoClone:
		return d.failed[call.From]
	case impls.DoMerge:
		return d.failed[call.From] || d.failed[call.Handle]
	default:
		return d.failed[call.Handle]
	}
}

func (d *Driver) finish() {
	if call := &d.Calls[d.flushed]; call.Do != impls.DoJoin && call.Do != impls.DoShow {
		d.failed[call.Handle] = call.Err != nil
	}
	d.flushed++
}

// panicSite names the line that panicked, without a stack trace.
func panicSite() string {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/") {
			return fmt.Sprintf(" (%s:%d)", filepath.Base(frame.File), frame.Line)
		}
		if !more {
			return ""
		}
	}
}

// Broken aborts with a fault of the set's adapter, as opposed to the set.
func (d *Driver) Broken(format string, args ...any) {
	Abort(fmt.Errorf("%s: %s", d.Info.Name, fmt.Sprintf(format, args...)))
}

// MustWork aborts if call, a clone or a dump of a sound replica, failed. The checker's own is only given up.
func (d *Driver) MustWork(call *impls.Call) {
	if call.Err == nil {
		return
	}
	verb := "dump"
	if call.Do == impls.DoClone {
		verb = "clone"
	}
	if call.Do == impls.DoClone && d.Info.CopiesByDefault || call.Do == impls.DoDump && d.Info.DumpedBy != "" {
		Abort(d.without(call, fmt.Errorf("cannot %s a replica: %s", verb, strings.SplitN(call.Err.Error(), "\n", 2)[0])))
	}
	d.Broken("%s failed: %v", verb, call.Err)
}
