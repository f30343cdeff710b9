package impls

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls/internal/deep"
)

// Open starts a session in this process. The session neither times calls nor
// recovers from their panics: its caller does.
//
// A nil message stands for nothing to send, and reaches neither Deliver nor Join.
func (t Type[S]) Open(time.Duration) (Session, error) {
	t.Name = cmp.Or(t.Name, strings.TrimLeft(reflect.TypeFor[S]().String(), "*"))
	if err := t.validate(); err != nil {
		return nil, fmt.Errorf("set %q: %w", t.Name, err)
	}
	s := &session[S]{set: t}
	if err := s.states.Ignore(t.Ignore...); err != nil {
		return nil, fmt.Errorf("set %q: %w", t.Name, err)
	}
	return s, nil
}

func (t *Type[S]) validate() error {
	var missing []string
	need := func(name string, given bool) {
		if !given {
			missing = append(missing, name)
		}
	}
	need("New", t.New != nil)
	need("Update", t.Update != nil)
	need("Read", t.Read != nil || t.Contains != nil || t.Value != nil || t.Updates != nil)
	need("Value", t.Value != nil || t.Updates == nil)
	need("Merge or Deliver", t.Merge != nil || t.Deliver != nil || t.Export != nil || t.Import != nil)
	need("Export", t.Export != nil || t.Import == nil)
	need("Import", t.Import != nil || t.Export == nil)
	need("Deliver, for the messages of Flush", t.Deliver != nil || t.Flush == nil)
	switch replica := reflect.TypeFor[S](); {
	case missing != nil:
		return fmt.Errorf("its Type lacks %s", strings.Join(missing, ", "))
	case t.Read != nil && t.Value != nil:
		return errors.New("its Type has both Read, which is for sets, and Value")
	case t.Merge != nil && t.Export != nil:
		return errors.New("its Type has Merge as well as Export and Import, which stand in for it")
	case t.Contains != nil && (t.Read != nil || t.Value != nil):
		return errors.New("its Type has Contains as well as Read or Value, for which it stands in")
	case t.Join != nil && t.style() != Delta:
		return errors.New("its Type has Join, which is for delta sets; those need both Merge and Deliver")
	case !holdsReference(replica):
		return fmt.Errorf("a replica of type %s is passed by value, so its updates would be lost; use Type[*%[1]s]", replica)
	}
	return nil
}

// holdsReference reports whether a function that is given a value of this
// type can make it hold more. A slice will not do, since an append is lost.
func holdsReference(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Interface, reflect.Func, reflect.Chan, reflect.UnsafePointer:
		return true
	case reflect.Array:
		return holdsReference(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if holdsReference(field.Type) {
				return true
			}
		}
	}
	return false
}

func (t *Type[S]) style() Style {
	switch {
	case t.Deliver == nil:
		return State
	case t.Merge == nil && t.Import == nil:
		return Op
	}
	return Delta
}

type session[S any] struct {
	set      Type[S]
	slots    []slot[S]
	states   deep.Walker[S]
	messages deep.Walker[any]
	json     []byte
	undo     deep.Undo
	// undone is the handle that undo was last made for.
	undone int
}

// opaque is an [ErrOpaque] in words of its own.
type opaque struct{ error }

func (opaque) Is(target error) bool { return target == ErrOpaque }

// slot holds the replica of one handle.
type slot[S any] struct {
	replica S
	used    bool
	// undoable: the session's undo is for this replica.
	undoable bool
}

func (s *session[S]) Info() Info {
	t, dumpedBy := &s.set, ""
	if t.Dump == nil && t.Ignore == nil {
		dumpedBy = "fields"
	} else if t.Dump == nil {
		dumpedBy = "some fields"
	}
	return Info{
		Name: t.Name, About: t.About, Style: t.style(), Spec: t.Spec, Kinds: slices.Clone(t.Kinds), Updates: slices.Clone(t.Updates),
		Symmetric: t.Symmetric, Portable: t.Portable, Tolerates: slices.Clone(t.Tolerates),
		CanClone: true, CanDump: true, CanRestart: t.Restart != nil, CanJoin: t.Join != nil,
		CanExport: t.Export != nil, CanFlush: t.Flush != nil, OmitsParked: t.OmitsParked, CopiesByDefault: t.Clone == nil, Asks: t.Contains != nil,
		DumpedBy: dumpedBy, Note: deep.LayoutNote(),
	}
}

// Close leaves the replicas to the collector, since a call that hangs may still use them.
func (s *session[S]) Close() error { return nil }

func (s *session[S]) Run(calls []Call) error {
	for i := range calls {
		if err := s.call(&calls[i]); err != nil {
			return fmt.Errorf("set %q: %w", s.set.Name, err)
		}
	}
	return nil
}

func (s *session[S]) call(c *Call) error {
	c.Refused, c.Err = false, nil
	if err := s.checkHandles(c); err != nil {
		return err
	}
	switch t := &s.set; {
	case c.Do == DoNew:
		s.put(c.Handle, t.New(c.Replica, c.Replicas))
	case c.Do == DoUpdate:
		return s.update(c)
	case c.Do == DoMerge && t.Merge != nil:
		c.Err = t.Merge(s.at(c.Handle), s.at(c.From))
	case c.Do == DoMerge && t.Export != nil:
		var state any
		if state, c.Err = t.Export(s.at(c.From)); c.Err == nil {
			c.Err = t.Import(s.at(c.Handle), state)
		}
	case c.Do == DoExport && t.Export != nil:
		if c.Message, c.Err = t.Export(s.at(c.Handle)); c.Err == nil && c.Message != nil {
			c.Dump, _ = s.messages.Encode(c.Dump[:0], c.Message) // it stays empty if it cannot be made
		}
	case c.Do == DoImport && t.Import != nil:
		c.Err = t.Import(s.at(c.Handle), s.copyOrSame(c.Message))
	case c.Do == DoFlush && t.Flush != nil:
		var message any
		if message, c.Err = t.Flush(s.at(c.Handle)); c.Err == nil {
			return s.emit(c, message)
		}
	case c.Do == DoDeliver && t.Deliver != nil:
		return s.deliver(c)
	case c.Do == DoJoin && t.Join != nil:
		return s.join(c)
	case c.Do == DoRead:
		return s.read(c)
	case c.Do == DoDrop:
		s.slots[c.Handle] = slot[S]{}
	case c.Do == DoDump:
		return s.dump(c)
	case c.Do == DoClone:
		return s.clone(c)
	case c.Do == DoRestart && t.Restart != nil:
		var loaded S
		if loaded, c.Err = t.Restart(s.at(c.Handle)); c.Err == nil {
			s.put(c.Handle, loaded)
		}
	case c.Do == DoShow && t.Show != nil:
		c.Dump = append(c.Dump[:0], t.Show(s.at(c.Handle))...)
	case c.Do == DoShow:
		c.Dump = append(c.Dump[:0], s.states.Describe(s.at(c.Handle))...)
	default:
		return fmt.Errorf("its Type has no function for a call with verb %d", c.Do)
	}
	return nil
}

func (s *session[S]) checkHandles(c *Call) error {
	// A drop may follow a call that panicked before it filled the handle.
	needsReplica := c.Do != DoNew && c.Do != DoClone && c.Do != DoJoin && c.Do != DoDrop
	switch {
	case c.Handle < 0, needsReplica && !s.holds(c.Handle):
		return fmt.Errorf("no replica has the handle %d", c.Handle)
	case (c.Do == DoMerge || c.Do == DoClone) && !s.holds(c.From):
		return fmt.Errorf("no replica has the handle %d", c.From)
	}
	for len(s.slots) <= c.Handle {
		s.slots = append(s.slots, slot[S]{})
	}
	return nil
}

func (s *session[S]) holds(handle int) bool {
	return handle >= 0 && handle < len(s.slots) && s.slots[handle].used
}

func (s *session[S]) at(handle int) S { return s.slots[handle].replica }
func (s *session[S]) put(handle int, replica S) {
	s.slots[handle] = slot[S]{replica: replica, used: true}
}

func (s *session[S]) read(c *Call) (err error) {
	t, replica := &s.set, s.at(c.Handle)
	if c.Valued && t.Value == nil {
		return errors.New("its Type has Read, which is for sets, and the specification needs Value")
	} else if !c.Valued && t.Value != nil {
		return errors.New("its Type has Value, but lists no updates, and no specification says that it is a counter, flag, register, map or list")
	}
	if t.Contains != nil {
		c.Elements = slices.DeleteFunc(slices.Clone(c.Elements), func(element string) bool { return !t.Contains(replica, element) })
	} else if t.Read != nil {
		// Read may return the replica's own slice, which a later call would change.
		c.Elements = slices.Clone(t.Read(replica))
	} else if s.json, err = deep.AppendJSON(s.json[:0], t.Value(replica)); err == nil {
		c.Value, err = history.ParseValue(s.json)
	}
	if c.Broken = ""; t.Invariant != nil {
		if broken := t.Invariant(replica); broken != nil {
			c.Broken = cmp.Or(broken.Error(), "no reason was given")
		}
	}
	return err
}

func (s *session[S]) clone(c *Call) error {
	if s.set.Clone != nil {
		s.put(c.Handle, s.set.Clone(s.at(c.From)))
		return nil
	}
	if c.Again && s.slots[c.Handle].undoable && s.undone == c.Handle {
		s.undo.Apply()
		return nil
	}
	var undo *deep.Undo
	if c.Again {
		undo, s.undone = &s.undo, c.Handle
	}
	replica, undoable, err := s.states.CopyWithUndo(s.at(c.From), undo)
	if err != nil {
		return opaque{fmt.Errorf("cannot copy a replica: %w", err)}
	}
	s.slots[c.Handle] = slot[S]{replica, true, undoable}
	return nil
}

// Alike reports whether two replicas are equal in every field, whatever the set's own Dump holds.
func (s *session[S]) Alike(handle, other int) bool {
	one, err := s.states.Encode(nil, s.at(handle))
	another, otherErr := s.states.Encode(nil, s.at(other))
	return s.set.Ignore == nil && err == nil && otherErr == nil && bytes.Equal(one, another)
}

func (s *session[S]) dump(c *Call) (err error) {
	if s.set.Dump != nil {
		c.Dump = s.set.Dump(c.Dump[:0], s.at(c.Handle))
	} else if c.Dump, err = s.states.Encode(c.Dump[:0], s.at(c.Handle)); err != nil {
		return opaque{fmt.Errorf("cannot identify a replica's state: %w", err)}
	}
	return nil
}
