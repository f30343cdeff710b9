package driver

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// twinSession checks a set whose reads change its state. The engines read after
// every step, which would hide a fault that a read repairs. So each replica is
// two: one is read, and the other only through a clone. They must agree.
type twinSession struct {
	impls.Session
	inner []impls.Call
}

// twinMessage holds the messages of the two twins.
type twinMessage [2]any

// twinOf returns the inner handle of a twin. 1 is left for the clone that is read.
func twinOf(handle, twin int) int { return 2*handle + twin }

const readClone = 1

func (t *twinSession) Run(calls []impls.Call) error {
	t.inner = t.inner[:0]
	for _, call := range calls {
		for twin := range 2 {
			t.queue(call, twin)
		}
	}
	if err := t.Session.Run(t.inner); err != nil {
		return err
	}
	rest := t.inner
	for i := range calls {
		read, unread := &rest[0], &rest[1]
		if rest = rest[2:]; calls[i].Do == impls.DoRead {
			unread, rest = &rest[0], rest[2:]
		}
		combine(&calls[i], read, unread)
	}
	return nil
}

func (t *twinSession) queue(call impls.Call, twin int) {
	call.Handle, call.From, call.Dump = twinOf(call.Handle, twin), twinOf(call.From, twin), nil
	for _, message := range []*any{&call.Message, &call.Next} {
		if both, ok := (*message).(twinMessage); ok {
			*message = both[twin]
		}
	}
	if call.Do != impls.DoRead || twin == 0 {
		t.inner = append(t.inner, call)
		return
	}
	t.inner = append(t.inner, impls.Call{Do: impls.DoClone, Handle: readClone, From: call.Handle},
		impls.Call{Do: impls.DoRead, Handle: readClone}, impls.Call{Do: impls.DoDrop, Handle: readClone})
}

func combine(call, read, unread *impls.Call) {
	call.Refused, call.Elements, call.Err = read.Refused, read.Elements, cmp.Or(read.Err, unread.Err)
	call.Message, call.Dump = twinMessage{read.Message, unread.Message}, append(call.Dump[:0], read.Dump...)
	if call.Do != impls.DoShow {
		call.Dump = binary.AppendUvarint(append(call.Dump, unread.Dump...), uint64(len(read.Dump)))
	}
	const unlessRead = "if the replicas are read after every step"
	one, other := slices.Sorted(slices.Values(read.Elements)), slices.Sorted(slices.Values(unread.Elements))
	switch {
	case call.Err != nil:
	case !slices.Equal(one, other):
		call.Err = fmt.Errorf("it reads %s %s, but %s if they are not", history.FormatSet(one), unlessRead, history.FormatSet(other))
	case read.Refused != unread.Refused:
		call.Err = fmt.Errorf("whether it refuses changes %s", unlessRead)
	}
}
