package deep

// This file and maps.go hold all that the package assumes about how Go lays
// out values. layout.go checks it.

import (
	"reflect"
	"unsafe"
)

type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

type interfaceHeader struct {
	typ, data unsafe.Pointer
}

func bytesAt(at unsafe.Pointer, size uintptr) []byte {
	return unsafe.Slice((*byte)(at), size)
}

// pointerAt reads a pointer, a map, a function or a channel.
func pointerAt(at unsafe.Pointer) unsafe.Pointer {
	return *(*unsafe.Pointer)(at)
}

func (p *plan) nth(first unsafe.Pointer, i int) unsafe.Pointer {
	return unsafe.Add(first, uintptr(i)*p.size)
}

// allocate returns zeroed memory for count values.
func (p *plan) allocate(count int) unsafe.Pointer {
	switch {
	case count == 1:
		return reflect.New(p.typ).UnsafePointer()
	case p.form == rawForm:
		return unsafe.Pointer(unsafe.SliceData(make([]uint64, (uintptr(count)*p.size+7)/8)))
	case p.form == stringForm:
		return unsafe.Pointer(unsafe.SliceData(make([]string, count)))
	}
	return reflect.MakeSlice(reflect.SliceOf(p.typ), count, count).UnsafePointer()
}

func isDirect(t reflect.Type) bool {
	if t.Kind() == reflect.Interface || t.Size() != unsafe.Sizeof(uintptr(0)) {
		return false
	}
	zero := reflect.Zero(t).Interface()
	return (*interfaceHeader)(unsafe.Pointer(&zero)).data == nil
}

// dynamicPlan gives the plan of what the interface holds, or nil if it is nil.
func (w *walker) dynamicPlan(p *plan, at unsafe.Pointer) *plan {
	var t reflect.Type
	if p.typ.NumMethod() == 0 {
		t = reflect.TypeOf(*(*any)(at))
	} else {
		t = typeBehindMethods(at)
	}
	if t == nil {
		return nil
	}
	if p.scope != nil {
		return p.scope.planOf(t)
	}
	return w.cachedPlan(t)
}

// typeBehindMethods gives the dynamic type of any interface that has methods.
func typeBehindMethods(at unsafe.Pointer) reflect.Type {
	return reflect.TypeOf(*(*interface{ anyMethod() })(at))
}

func (w *walker) cachedPlan(t reflect.Type) *plan {
	p := w.dynamic[t]
	if p == nil {
		if w.dynamic == nil {
			w.dynamic = map[reflect.Type]*plan{}
		}
		p = planOf(t)
		w.dynamic[t] = p
	}
	return p
}

// The linker puts code first, then constants, then variables, and last the
// zeroed variables without pointers, by size. The heap lies elsewhere.
var (
	imageStart = reflect.ValueOf(bytesAt).Pointer()
	imageEnd   [1 << 12]byte
)

// imageOffset says where in the executable an address lies, if it does. That
// tells a package-level variable from an allocated one, and a plain function
// from a closure, which is allocated together with what it captures.
func imageOffset(address unsafe.Pointer) (offset uintptr, inImage bool) {
	return uintptr(address) - imageStart, imageStart <= uintptr(address) && uintptr(address) < uintptr(unsafe.Pointer(&imageEnd))
}

// checkKept fails unless a function or an opaque pointer is safe to share.
func (w *walker) checkKept(p *plan, target unsafe.Pointer) {
	if target == nil {
		return
	}
	if p.form == opaqueForm {
		w.fail(p.what)
	} else if _, plain := imageOffset(target); !plain {
		w.fail("a closure or a method value, which may hold state")
	}
}
