package deep

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// AppendJSON writes a value as JSON. Unlike encoding/json it leaves nothing out
// and adds no difference of its own: private fields count, a nil slice or map is
// an empty one, any key will do, and bytes that are not UTF-8 stay as they are.
// A value's own MarshalJSON or MarshalText is used, and so is the name in a json tag.
func AppendJSON(buf []byte, value any) ([]byte, error) {
	w := jsonWriter{buf: buf}
	w.write(reflect.ValueOf(value), 0)
	return w.buf, w.err
}

type jsonWriter struct {
	buf []byte
	err error
}

// These only end a cycle. What a read may be is less, and for its reader to say.
const deepestJSON, longestJSON = 4000, 4 << 20

func (w *jsonWriter) write(v reflect.Value, depth int) {
	switch {
	case w.err != nil:
		return
	case depth > deepestJSON:
		w.err = errors.New("the value is too deep, or holds itself")
		return
	case len(w.buf) > longestJSON:
		w.err = errors.New("the value is too large")
		return
	case !v.IsValid() || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && v.IsNil():
		w.buf = append(w.buf, "null"...)
		return
	}
	v = addressable(v)
	if start := len(w.buf); w.marshalled(v.Addr().Interface()) {
		if w.err != nil || !inherited(v, w.buf[start:]) {
			return
		}
		if w.buf = w.buf[:start]; v.NumField() == 1 {
			w.write(v.Field(0), depth+1)
			return
		}
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		w.write(v.Elem(), depth+1)
	case reflect.String:
		w.string(v.String())
	case reflect.Slice, reflect.Array:
		w.buf = append(w.buf, '[')
		for i := range v.Len() {
			w.separate()
			w.write(v.Index(i), depth+1)
		}
		w.buf = append(w.buf, ']')
	case reflect.Map, reflect.Struct:
		w.object(v, depth)
	default:
		if v.CanFloat() && (math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0)) {
			w.err = fmt.Errorf("the value holds %v, which JSON cannot carry", v.Float())
		} else if !v.CanInt() && !v.CanUint() && !v.CanFloat() && v.Kind() != reflect.Bool {
			w.err = fmt.Errorf("the value holds a %s, which JSON cannot carry", v.Type())
		} else {
			w.buf = append(w.buf, number(v)...)
		}
	}
}

func (w *jsonWriter) marshalled(pointer any) bool {
	var text []byte
	switch value := pointer.(type) {
	case json.Marshaler:
		text, w.err = value.MarshalJSON()
		w.buf = append(w.buf, text...)
	case encoding.TextMarshaler:
		text, w.err = value.MarshalText()
		w.string(string(text))
	case *history.ID:
		w.string(value.String())
	default:
		return false
	}
	return true
}

// inherited reports whether a value was marshalled as text by the method of a field that it embeds,
// which knows nothing of the other fields.
func inherited(v reflect.Value, text []byte) bool {
	if v.Kind() != reflect.Struct {
		return false
	}
	for f, field := range v.Fields() {
		if f.Anonymous && marshalsAs(addressable(field), text) {
			return true
		}
	}
	return false
}

func marshalsAs(field reflect.Value, text []byte) bool {
	// The outer method may be there to keep a nil field from being called.
	defer func() { _ = recover() }()
	var w jsonWriter
	return (w.marshalled(field.Addr().Interface()) || w.marshalled(field.Interface())) && bytes.Equal(w.buf, text)
}

func (w *jsonWriter) object(v reflect.Value, depth int) {
	member := func(key string, value reflect.Value) {
		w.separate()
		w.string(key)
		w.buf = append(w.buf, ':')
		w.write(value, depth+1)
	}
	w.buf = append(w.buf, '{')
	if v.Kind() == reflect.Struct {
		for f, value := range v.Fields() {
			tag := f.Tag.Get("json")
			name, _, _ := strings.Cut(tag, ",")
			if form := planOf(f.Type).form; tag != "-" && f.Name != "_" && form != lockForm && form != poolForm {
				member(cmp.Or(name, f.Name), value)
			}
		}
	} else {
		for key, value := range v.Seq2() {
			member(w.key(key, depth), value)
		}
	}
	w.buf = append(w.buf, '}')
}

// key gives a string as it is, and anything else as its canonical JSON.
func (w *jsonWriter) key(key reflect.Value, depth int) string {
	if key.Kind() == reflect.String {
		return key.String()
	}
	inner := jsonWriter{err: w.err}
	inner.write(key, depth+1)
	text, err := history.ParseValue(inner.buf)
	if w.err = cmp.Or(inner.err, err); len(text) >= 2 && text[0] == '"' {
		return string(text[1 : len(text)-1])
	}
	return string(text)
}

func (w *jsonWriter) separate() {
	if last := w.buf[len(w.buf)-1]; last != '[' && last != '{' {
		w.buf = append(w.buf, ',')
	}
}

func (w *jsonWriter) string(s string) {
	w.buf = append(w.buf, '"')
	for _, c := range []byte(s) {
		if c < ' ' || c == '"' || c == '\\' {
			w.buf = fmt.Appendf(w.buf, `\u%04x`, c)
		} else {
			w.buf = append(w.buf, c)
		}
	}
	w.buf = append(w.buf, '"')
}
