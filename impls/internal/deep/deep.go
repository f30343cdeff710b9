// Package deep copies, identifies and describes ordinary Go values, private
// fields included.
//
// Memory that is shared within a value stays shared within its copy, and shows
// in its encoding: pointers, maps, overlapping slices, pointers to fields.
// Locks and pools come out empty and are no part of a value's identity.
// Loggers and the like, and fields that a Walker is told to ignore, are shared
// with the copy and are no part of the identity either.
// Plain functions, types, time zones and pointers to package-level variables
// are kept as they are. A closure that captures variables is refused, like a
// channel or a file: a copy that shared it would hide its state.
//
// Three things are out of reach. The spare capacity of a slice that overlaps
// nothing is kept in size only, and is no part of the identity. A pointer to
// an object that a package allocated at run time is copied like any other, so
// it no longer equals the package's own. And where the keys of a map are
// pointers to objects that look alike, one value may have several encodings;
// two different values still never have the same.
package deep

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"unsafe"
)

// Walker copies and encodes values of one type. It keeps scratch memory
// between calls, so it serves one goroutine. The zero Walker is ready for use.
type Walker[T any] struct {
	walker
	// Arguments are staged here so that they need not escape to the heap.
	in, out T
}

// Copy returns a value that equals v and shares nothing mutable with it.
func (w *Walker[T]) Copy(v T) (T, error) {
	copied, _, err := w.CopyWithUndo(v, nil)
	return copied, err
}

// CopyWithUndo is Copy. It reports whether it could also fill in undo, which may be nil, for the copy.
func (w *Walker[T]) CopyWithUndo(v T, undo *Undo) (copied T, undoable bool, err error) {
	if err := w.stage(v); err != nil {
		return copied, false, err
	}
	for w.undo = undo; w.beginPass(); {
		undo.reset()
		w.copy(w.root, unsafe.Pointer(&w.out), unsafe.Pointer(&w.in))
	}
	if w.failure != nil {
		return copied, false, w.failure
	}
	return w.out, undo.save(), nil
}

// Encode appends to buf bytes that identify v, whatever its addresses and the
// order of its maps. They compare across the Walkers of one process
// that ignore the same fields.
func (w *Walker[T]) Encode(buf []byte, v T) ([]byte, error) {
	if err := w.stage(v); err != nil {
		return buf, err
	}
	for w.beginPass() {
		w.buf = buf
		w.encode(w.root, unsafe.Pointer(&w.in))
		w.encodePostponed()
		buf = w.buf[:len(buf)]
	}
	if w.failure != nil {
		// A copy postpones no map, so its error has the whole path, as Ignore needs.
		failure := w.failure
		_, err := w.Copy(v)
		return buf, cmp.Or(err, error(failure))
	}
	return w.buf, nil
}

func (w *Walker[T]) stage(v T) error {
	if w.root == nil {
		if err := plans().unwalkable; err != nil {
			return err
		}
		w.root = w.scope.planOf(reflect.TypeFor[T]())
		w.mayShare = sharingIn(w.root)
	}
	w.in, w.failure, w.wholes, w.again = v, nil, w.wholes[:0], true
	return nil
}

// walker is the part of a Walker that does not depend on its type.
type walker struct {
	root    *plan
	ignored []selector
	scope   *scope
	memory
	failure *failure
	undo    *Undo

	buf       []byte
	postponed []postponedMap
	// spareTables holds unused tables, by the index of the map's plan.
	spareTables [][]*table
	// dynamic saves a visit to the shared plans for each interface value.
	dynamic map[reflect.Type]*plan
}

// beginPass reports whether the value must be walked, for the first time or anew.
func (w *walker) beginPass() bool {
	if !w.again || w.failure != nil {
		return false
	}
	w.again = false
	w.blocks, w.extents, w.postponed = w.blocks[:0], w.extents[:0], w.postponed[:0]
	return true
}

// failure names a part of a value that can be neither copied nor encoded.
type failure struct {
	path string
	what string
}

func (f *failure) Error() string {
	if f.path == "" {
		return "it is " + f.what
	}
	return fmt.Sprintf("the field %s is %s", strings.TrimPrefix(f.path, "."), f.what)
}

func (w *walker) fail(what string) {
	if w.failure == nil {
		w.failure = &failure{what: what}
	}
}

// failedIn reports whether the walk has failed, and if so notes the step
// that led there. Paths are thus built only on the way out of a failure.
func (w *walker) failedIn(step string) bool {
	if w.failure == nil {
		return false
	}
	w.failure.path = step + w.failure.path
	return true
}

const anyIndex = "[…]"
