package deep

import (
	"hash/fnv"
	"reflect"
	"strings"
	"sync"
	"syscall"
	"time"
)

// form is how values of a type are walked.
type form uint8

const (
	rawForm form = iota // bytes, with no pointer and no padding
	stringForm
	structForm
	arrayForm
	pointerForm
	sliceForm
	mapForm
	interfaceForm
	funcForm
	lockForm     // zero in a copy, absent from an encoding
	poolForm     // sync.Pool: a lock that keeps its New
	syncMapForm  // sync.Map
	internedForm // a pointer that is kept, and identified by what it points to
	zoneForm     // *time.Location
	typeForm     // the pointer inside a reflect.Type
	opaqueForm   // a pointer that must be nil
	sharedForm   // a logger or an ignored field: assigned to a copy, absent from an encoding
)

// plan is all that a walk needs to know of a type, worked out once.
type plan struct {
	typ  reflect.Type
	size uintptr
	form form
	// index counts the types from 0. tag stands for the type in encodings.
	index int
	tag   uint64
	scope *scope

	// immutable values reach no memory that could change.
	immutable bool
	// exact values are equal just when their encodings are, and refer to nothing.
	exact bool
	// direct values sit in an interface's data word instead of behind it.
	direct bool

	fields    []field
	key, elem *plan
	length    int
	access    mapAccess
	// group is nil unless small maps of the type can be read directly.
	group *group
	words func() *words
	// noShortcuts says that even a map's length takes reflection.
	noShortcuts bool
	// what describes an opaque value.
	what  string
	built bool
}

// isLeftOut reports whether such values are no part of an identity.
func (p *plan) isLeftOut() bool {
	return p.form == lockForm || p.form == poolForm || p.form == sharedForm
}

// field is a struct's field or, without a plan, a run of raw ones.
type field struct {
	offset, size uintptr
	plan         *plan
	step         string
}

var plans = sync.OnceValue(func() *planner { return newPlanner(checkLayout(essentials, shortcuts)) })

func newPlanner(l layout) *planner {
	return &planner{layout: l, byType: map[reflect.Type]*plan{}, tags: map[uint64]bool{}}
}

type planner struct {
	sync.Mutex
	layout
	byType map[reflect.Type]*plan
	tags   map[uint64]bool
	// waiting holds the targets of references. They are built last, since
	// they may contain the very type that refers to them.
	waiting []*plan
}

// planOf gives the plan that ignores no field.
func planOf(t reflect.Type) *plan { return (*scope)(nil).planOf(t) }

func (s *scope) planOf(t reflect.Type) *plan {
	if s != nil && s.plans[t] != nil {
		return s.plans[t]
	}
	pl := plans()
	pl.Lock()
	defer pl.Unlock()
	root := pl.declare(t, s)
	for i := 0; i < len(pl.waiting); i++ {
		pl.build(pl.waiting[i])
	}
	for _, p := range pl.waiting {
		if p.form == mapForm {
			p.noShortcuts = pl.noShortcuts != nil
			if p.access = accessFor(p); pl.noGroups == nil {
				p.group = groupOf(p.typ)
			}
		}
	}
	pl.waiting = nil
	return root
}

func (pl *planner) declare(t reflect.Type, s *scope) *plan {
	if s != nil {
		if s.plans[t] == nil {
			common := pl.declare(t, nil)
			s.plans[t] = &plan{typ: t, size: common.size, index: common.index, tag: common.tag, scope: s}
			pl.waiting = append(pl.waiting, s.plans[t])
		}
		return s.plans[t]
	}
	if p := pl.byType[t]; p != nil {
		return p
	}
	// Names give the same tags in every run, but two types may share a name.
	name := fnv.New64a()
	name.Write([]byte(t.PkgPath() + " " + t.String()))
	tag := name.Sum64()
	for pl.tags[tag] {
		tag++
	}
	p := &plan{typ: t, size: t.Size(), index: len(pl.byType), tag: tag}
	pl.byType[t], pl.tags[tag], pl.waiting = p, true, append(pl.waiting, p)
	return p
}

func (pl *planner) build(p *plan) *plan {
	if p.built {
		return p
	}
	p.built, p.direct = true, pl.unwalkable == nil && isDirect(p.typ)
	p.words = sync.OnceValue(func() *words { return new(wordsIn(p.typ)) })
	if pl.buildSpecial(p) {
		return p
	}
	switch t := p.typ; t.Kind() {
	case reflect.String:
		p.form, p.immutable, p.exact = stringForm, true, true
	case reflect.Struct:
		pl.buildStruct(p)
	case reflect.Array:
		p.elem, p.length = pl.build(pl.declare(t.Elem(), p.scope)), t.Len()
		p.immutable, p.exact = p.elem.immutable, p.elem.exact
		if p.elem.form != rawForm {
			p.form = arrayForm
		}
	case reflect.Pointer:
		p.form, p.elem = pointerForm, pl.declare(t.Elem(), p.scope)
	case reflect.Slice:
		p.form, p.elem = sliceForm, pl.declare(t.Elem(), p.scope)
	case reflect.Map:
		p.form, p.key, p.elem = mapForm, pl.declare(t.Key(), p.scope), pl.declare(t.Elem(), p.scope)
	case reflect.Interface:
		p.form = interfaceForm
	case reflect.Func:
		p.form = funcForm
	case reflect.Chan:
		p.form, p.what = opaqueForm, "a channel"
	case reflect.UnsafePointer:
		p.form, p.what = opaqueForm, "an unsafe pointer"
	case reflect.Float32, reflect.Float64, reflect.Complex64, reflect.Complex128:
		p.immutable = true
	default:
		p.immutable, p.exact = true, true
	}
	return p
}

func (pl *planner) buildStruct(p *plan) {
	p.immutable, p.exact = true, true
	for f := range p.typ.Fields() {
		if f.Type.Size() == 0 {
			continue
		}
		inner := pl.build(pl.declare(f.Type, p.scope.within(f)))
		if p.scope.omits(f) && !inner.isLeftOut() {
			inner = &plan{typ: f.Type, size: inner.size, form: sharedForm, immutable: true}
		}
		p.immutable = p.immutable && inner.immutable
		p.exact = p.exact && inner.exact && f.Name != "_"
		last := len(p.fields) - 1
		switch {
		case inner.form != rawForm:
			p.fields = append(p.fields, field{f.Offset, inner.size, inner, "." + f.Name})
		case last >= 0 && p.fields[last].plan == nil && p.fields[last].offset+p.fields[last].size == f.Offset:
			p.fields[last].size += inner.size
		default:
			p.fields = append(p.fields, field{offset: f.Offset, size: inner.size})
		}
	}
	if oneRun := len(p.fields) == 1 && p.fields[0].plan == nil && p.fields[0].size == p.size; !oneRun && p.size > 0 {
		p.form = structForm
	}
}

// buildSpecial handles the types whose fields mislead.
func (pl *planner) buildSpecial(p *plan) bool {
	switch t := p.typ; {
	case t == reflect.TypeFor[sync.Mutex](), t == reflect.TypeFor[sync.RWMutex]():
		p.form = lockForm
	case t == reflect.TypeFor[sync.Pool]():
		p.form = poolForm
	case t == reflect.TypeFor[sync.Map]():
		p.form, p.elem = syncMapForm, pl.declare(reflect.TypeFor[map[any]any](), p.scope)
	case t == reflect.TypeFor[*time.Location]():
		p.form, p.immutable = zoneForm, true
	case t == reflect.TypeOf(t):
		p.form, p.immutable = typeForm, true
	case isInstrument(t):
		p.form, p.immutable = sharedForm, true
	case pl.unwalkable != nil:
		return false // The cases below look into private fields.
	case isGeneric(t, "sync/atomic", "Pointer"):
		p.form, p.elem = pointerForm, pl.declare(atomicTarget(t), p.scope)
	case isGeneric(t, "unique", "Handle"):
		p.form, p.immutable, p.elem = internedForm, true, pl.declare(t.Field(0).Type.Elem(), p.scope)
	case isDescriptor(t):
		p.form, p.what = opaqueForm, "a file or a network connection"
	default:
		return false
	}
	return true
}

func isGeneric(t reflect.Type, pkg, name string) bool {
	return t.PkgPath() == pkg && strings.HasPrefix(t.Name(), name+"[")
}

// atomicTarget gives the T of an atomic.Pointer[T], whose first field is a [0]*T.
func atomicTarget(t reflect.Type) reflect.Type {
	return t.Field(0).Type.Elem().Elem()
}

func isDescriptor(t reflect.Type) bool {
	if t.Kind() != reflect.Pointer {
		return false
	}
	switch target := t.Elem(); target.PkgPath() {
	case "os", "net":
		return t.Implements(reflect.TypeFor[syscall.Conn]()) || target.Name() == "file" || target.Name() == "netFD"
	}
	return false
}
