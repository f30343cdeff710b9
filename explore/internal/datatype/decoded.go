package datatype

import (
	"encoding/json"
	"fmt"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// decoded is valued, for a type whose reads have a shape. It writes each in one way.
type decoded struct {
	valued
	spec *spec.Spec
	// dropsEmpty leaves empty values out of maps. A check must not: a key that is left behind by an unset is a fault.
	dropsEmpty bool

	// known maps the JSON of an answer to its meaning. It is emptied when it has grown large.
	known sync.Map
	size  atomic.Int64
}

type understood struct {
	read  model.Read
	value any
}

func (d *decoded) understand(answer history.Value) *understood {
	if known, is := d.known.Load(answer); is {
		return known.(*understood)
	}
	content := model.Content{Text: string(answer)}
	value, err := d.spec.Decode(answer)
	if err != nil {
		content.Flaw = "but " + err.Error()
	} else {
		if d.dropsEmpty {
			value = withoutEmpty(value)
		}
		content.Text = string(encode(value))
	}
	const entryBytes, mostBytes = 64, 2 << 20
	if d.size.Add(int64(entryBytes+len(answer))) > mostBytes {
		d.known.Clear()
		d.size.Store(0)
	}
	meaning := &understood{model.Intern(content), value}
	d.known.Store(answer, meaning)
	return meaning
}

// encode writes a decoded read.
func encode(value any) history.Value {
	text, _ := json.Marshal(value)
	canonical, _ := history.ParseValue(text) // it is no larger than what it was decoded from
	return canonical
}

func (d *decoded) Read(answer *impls.Call, likely model.Read) model.Read {
	if was := likely.Content(); was.Text != "" && was.Text == string(answer.Value) && was.Broken == (answer.Broken != "") {
		return likely
	}
	read := d.understand(answer.Value).read
	if content := read.Content(); answer.Broken != "" {
		content.Broken = true
		return model.Intern(content)
	}
	return read
}

// decode gives a read as a specification takes it. That must not be changed.
func (d *decoded) decode(read model.Read) any {
	return d.understand(history.Value(read.Content().Text)).value
}

func (d *decoded) Expected(step history.Step) (model.Read, error) {
	read, err := d.valued.Expected(step)
	if err != nil {
		return read, err
	}
	if read = d.understand(history.Value(read.Content().Text)).read; read.Content().Flaw != "" {
		return read, fmt.Errorf("the step expects %s, %s", d.Format(read), read.Content().Flaw)
	}
	return read, nil
}

func isEmpty(value any) bool {
	v := reflect.ValueOf(value)
	return value == nil || v.Kind() != reflect.String && v.IsZero() || (v.Kind() == reflect.Map || v.Kind() == reflect.Slice) && v.Len() == 0
}

func withoutEmpty(value any) any {
	entries, isMap := value.(map[string]any)
	if !isMap {
		return value
	}
	kept := map[string]any{}
	for key, inner := range entries {
		if inner = withoutEmpty(inner); !isEmpty(inner) {
			kept[key] = inner
		}
	}
	return kept
}
