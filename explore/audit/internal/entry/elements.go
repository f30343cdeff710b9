package entry

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// elementCost is the memory of an element apart from its name, here and in the checks.
const elementCost = 288

// Element is a member of a set, or whatever a faulty read gave in place of one.
type Element struct {
	Name string
	// Literal says that Name is EDN or JSON, as in {} or "7", because bare text
	// would pass for another element.
	Literal bool
}

// String gives the element as a message shows it.
func (e Element) String() string {
	name := shorten(e.Name, 200)
	if e.Literal {
		return name
	}
	return history.Quote(name)
}

// Elements numbers the elements of one set from 0. Values of different types,
// such as 7 and "7", are different elements.
type Elements struct {
	// Repeats is the first line with a read that lists an element twice, or 0.
	Repeats int

	// An element's key is its spelling, as a byte, and then its name.
	keys []string
	ids  map[string]int32
}

// spelling tells apart values that share a name.
type spelling byte

const (
	asString spelling = iota
	asNumber
	asFloat // in EDN, 1.0 is not 1
	asWord
	asLiteral // what has no name
)

func (v Value) spelling() spelling {
	switch {
	case v.kind() == stringKind:
		return asString
	case v.kind() != numberKind:
		return asWord
	case v.r.notation != json && bytes.ContainsAny(v.text(), ".eEM"):
		return asFloat
	}
	return asNumber
}

// ID gives the number of v, which must be a string, number or keyword. An
// error calls it by its role.
func (e *Elements) ID(role string, v Value) (int32, error) {
	name, err := v.Name()
	if err != nil {
		return 0, fmt.Errorf("the %s %w", role, err)
	}
	return e.number(v.r, v.spelling(), name)
}

func (e *Elements) number(r *Reader, as spelling, name []byte) (int32, error) {
	r.key = append(append(r.key[:0], byte(as)), name...)
	id, known := e.ids[string(r.key)]
	if known {
		return id, nil
	}
	if e.ids == nil {
		e.ids = map[string]int32{}
	}
	id = int32(len(e.keys))
	e.keys = append(e.keys, string(r.key))
	e.ids[e.keys[id]] = id
	return id, r.Memory.Spend(elementCost + 2*len(name))
}

// Set gives the sorted numbers of the elements of a read, reusing buffer. Null
// is the empty set, as many encoders write it. A read is the word of the system
// under test, so what no update could have named is an element like any other.
func (e *Elements) Set(buffer []int32, read Value) ([]int32, error) {
	ids := buffer[:0]
	if !read.IsList() && !read.Null() {
		id, err := e.number(read.r, asLiteral, append(read.appendLiteral(nil), " in place of a list"...))
		return append(ids, id), err
	}
	for item := range read.Items() {
		as := item.spelling()
		name, err := item.Name()
		if err != nil {
			as, name = asLiteral, item.appendLiteral(nil)
		}
		id, err := e.number(read.r, as, name)
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	slices.Sort(ids)
	listed := len(ids)
	if ids = slices.Compact(ids); len(ids) < listed && e.Repeats == 0 {
		e.Repeats = read.r.Line()
	}
	return ids, nil
}

// Namesakes gives the other elements that differ from this one only in type.
func (e *Elements) Namesakes(id int32) (others []int32) {
	key := []byte(e.keys[id])
	for as := range asLiteral + 1 {
		key[0] = byte(as)
		if other, known := e.ids[string(key)]; known && other != id {
			others = append(others, other)
		}
	}
	return others
}

// All lists the elements by number.
func (e *Elements) All() []Element {
	all := make([]Element, len(e.keys))
	for id, key := range e.keys {
		as, name := spelling(key[0]), key[1:]
		switch {
		case as == asString && e.Namesakes(int32(id)) != nil:
			all[id] = Element{strconv.Quote(name), true}
		case as == asFloat && e.Namesakes(int32(id)) != nil && !strings.Contains(name, "."):
			all[id] = Element{name + ".0", true}
		default:
			all[id] = Element{name, as == asLiteral}
		}
	}
	return all
}
