package deep

import (
	"cmp"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/crdtcheck/crdtcheck/history"
)

// Describe writes a value out for people, much like JSON, with each field of
// the outermost struct on a line of its own. Equal values read the same.
// Locks, loggers and the like are omitted, and so are the fields that w ignores.
func (w *Walker[T]) Describe(v T) string { return describeIn(w.scope, v) }

func describeIn(s *scope, value any) string {
	d := describer{scope: s, open: map[reference]bool{}, budget: mostParts}
	v := reflect.ValueOf(value)
	for v.Kind() == reflect.Pointer && !v.IsNil() && !isShared(v.Type()) && !d.open[referenceTo(v)] {
		d.open[referenceTo(v)] = true
		v = v.Elem()
	}
	if v.Kind() == reflect.Struct {
		v = addressable(v)
		if _, known := d.wellKnown(v); !known {
			return strings.Join(d.fields(v), "\n")
		}
	}
	return d.describe(v)
}

// mostParts bounds a description, in which shared parts are written each time.
const mostParts = 100_000

type describer struct {
	// open holds the references being described, to cut cycles short.
	open   map[reference]bool
	budget int
	scope  *scope
}

type reference struct {
	target unsafe.Pointer
	typ    reflect.Type
}

func referenceTo(v reflect.Value) reference { return reference{v.UnsafePointer(), v.Type()} }

// addressable returns v in a form whose private fields can be unlocked.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem()
	}
	held := reflect.New(v.Type()).Elem()
	held.Set(v)
	return held
}

func (d *describer) describe(v reflect.Value) string {
	if !v.IsValid() {
		return "nil"
	}
	if d.budget--; d.budget < 0 {
		return "…"
	}
	v = addressable(v)
	if text, known := d.wellKnown(v); known {
		return text
	}
	switch v.Kind() {
	case reflect.String:
		return strconv.Quote(v.String())
	case reflect.Struct:
		return "{" + strings.Join(d.fields(v), ", ") + "}"
	case reflect.Array:
		return d.list(v)
	case reflect.Interface:
		return d.describe(v.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return d.follow(v)
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		if v.IsNil() {
			return "nil"
		}
		return "<" + v.Type().String() + ">"
	}
	return number(v)
}

// number also writes booleans. It does not call the value's own methods.
func number(v reflect.Value) string {
	switch {
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
	case v.CanComplex():
		return fmt.Sprint(v.Complex())
	}
	return strconv.FormatBool(v.Bool())
}

func (d *describer) wellKnown(v reflect.Value) (text string, known bool) {
	switch value := v.Addr().Interface().(type) {
	case *history.ID:
		return value.String(), true
	case *time.Time:
		return value.Format(time.RFC3339Nano), true
	case *big.Int:
		return value.String(), true
	case *reflect.Type:
		return fmt.Sprint(*value), true
	case *sync.Map:
		return d.entries(reflect.ValueOf(entriesOf(value))), true
	}
	switch t := v.Type(); {
	case isShared(t):
		return "<" + t.String() + ">", true
	case isGeneric(t, "sync/atomic", "Pointer"):
		return d.describe(v.Addr().MethodByName("Load").Call(nil)[0]), true
	case t.PkgPath() == "sync/atomic" && t.Kind() == reflect.Struct && t.NumField() > 0:
		return d.field(t.Field(t.NumField()-1), v.Field(t.NumField()-1)), true
	case isDescriptor(t) && !v.IsNil():
		return "<" + t.String() + ">", true
	}
	return "", false
}

func (d *describer) fields(v reflect.Value) []string {
	var parts []string
	for f, value := range v.Fields() {
		if f.Name != "_" && !planOf(f.Type).isLeftOut() && !d.scope.omits(f) {
			parts = append(parts, f.Name+": "+d.field(f, value))
		}
	}
	return parts
}

func (d *describer) field(f reflect.StructField, value reflect.Value) string {
	defer func(outer *scope) { d.scope = outer }(d.scope)
	d.scope = d.scope.within(f)
	return d.describe(value)
}

func isShared(t reflect.Type) bool { return planOf(t).form == sharedForm }

func (d *describer) follow(v reflect.Value) string {
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return "nil"
	}
	ref := referenceTo(v)
	if d.open[ref] && (v.Kind() == reflect.Pointer || v.Len() > 0) {
		return "<cycle>"
	}
	d.open[ref] = true
	defer delete(d.open, ref)
	switch v.Kind() {
	case reflect.Slice:
		return d.list(v)
	case reflect.Map:
		return d.entries(v)
	}
	return d.describe(v.Elem())
}

func (d *describer) list(v reflect.Value) string {
	var parts []string
	for i := 0; i < v.Len() && d.budget >= 0; i++ {
		parts = append(parts, d.describe(v.Index(i)))
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// entries writes a map in the order of its keys, and one of empty values as a set.
func (d *describer) entries(v reflect.Value) string {
	type entry struct {
		number int64
		text   string
	}
	var entries []entry
	for key, value := range v.Seq2() {
		e := entry{text: d.describe(key)}
		if key.CanInt() {
			e.number = key.Int()
		} else if key.CanUint() {
			e.number = int64(key.Uint())
		}
		if value.Type().Size() > 0 {
			e.text += ": " + d.describe(value)
		}
		entries = append(entries, e)
	}
	if d.budget < 0 {
		return "{…}" // Which entries were cut short depends on the map's order.
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.text, b.text)) })
	parts := make([]string, len(entries))
	for i, e := range entries {
		parts[i] = e.text
	}
	return "{" + strings.Join(parts, ", ") + "}"
}
