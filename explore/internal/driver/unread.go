package driver

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

// unreadSession checks a set whose reads change its state. The engines read after
// every step, which would hide a fault that a read repairs. So each replica is
// two: one is read, and the other only through a clone. They must agree.
type unreadSession struct {
	impls.Session
	dataType model.DataType
	inner    []impls.Call
}

// messagePair holds the messages of the two.
type messagePair [2]any

// innerHandle returns the handle of the first or the second of a pair. 1 is left for the clone that is read.
func innerHandle(handle, which int) int { return 2*handle + which }

const readClone = 1

func (t *unreadSession) Run(calls []impls.Call) error {
	t.inner = t.inner[:0]
	for _, call := range calls {
		for which := range 2 {
			t.queue(call, which)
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
		t.combine(&calls[i], read, unread)
	}
	return nil
}

func (t *unreadSession) queue(call impls.Call, which int) {
	call.Handle, call.From, call.Dump = innerHandle(call.Handle, which), innerHandle(call.From, which), nil
	for _, message := range []*any{&call.Message, &call.Next} {
		if both, ok := (*message).(messagePair); ok {
			*message = both[which]
		}
	}
	if call.Do != impls.DoRead || which == 0 {
		t.inner = append(t.inner, call)
		return
	}
	onClone := call
	onClone.Handle = readClone
	t.inner = append(t.inner, impls.Call{Do: impls.DoClone, Handle: readClone, From: call.Handle},
		onClone, impls.Call{Do: impls.DoDrop, Handle: readClone})
}

// CopyOf returns the copy that a live call made of its message, or else the message, which then cannot change.
func CopyOf(call *impls.Call) any {
	if call.Next != nil {
		return call.Next
	}
	return call.Message
}

func (t *unreadSession) combine(call, read, unread *impls.Call) {
	answer := *read
	answer.Handle, answer.From, answer.Err = call.Handle, call.From, cmp.Or(read.Err, unread.Err)
	answer.Message, answer.Dump = messagePair{read.Message, unread.Message}, append(call.Dump[:0], read.Dump...)
	answer.Next = messagePair{CopyOf(read), CopyOf(unread)}
	*call = answer
	if call.Do != impls.DoShow {
		call.Dump = binary.AppendUvarint(append(call.Dump, unread.Dump...), uint64(len(read.Dump)))
	}
	const unlessRead = "if the replicas are read after every step"
	var one, other model.Read
	if call.Do == impls.DoRead {
		one = t.dataType.Read(read, one)
		other = t.dataType.Read(unread, one)
	}
	switch {
	case call.Err != nil:
	case one != other:
		call.Err = fmt.Errorf("it reads %s %s, but %s if they are not", t.dataType.Format(one), unlessRead, t.dataType.Format(other))
	case read.Refused != unread.Refused:
		call.Err = fmt.Errorf("whether it refuses changes %s", unlessRead)
	}
}
