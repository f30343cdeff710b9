package entry

import (
	"bytes"
	"fmt"
	"slices"
)

// Elements numbers the elements of one file from 0.
type Elements struct {
	Names []string
	// Repeats is the first line with a read that lists an element twice, or 0.
	Repeats int

	ids   map[string]int32
	first []mention
}

// mention is where and how an element was first written.
type mention struct {
	line int
	as   spelling
}

// spelling tells apart values that share a name and yet may differ.
type spelling uint8

const (
	asString spelling = iota
	asNumber
	asFloat // in EDN, 1.0 is not 1
	asWord
)

func (s spelling) String() string {
	return [...]string{"a string", "a number", "a floating-point number", "a bare word"}[s]
}

func (v Value) spelling() spelling {
	switch {
	case v.kind() == stringKind:
		return asString
	case v.kind() != numberKind:
		return asWord
	case v.r.notation == edn && bytes.ContainsAny(v.text(), ".eEM"):
		return asFloat
	}
	return asNumber
}

// ID gives the number of the element v. A file with both 1 and "1" is refused:
// to take them for one element, or for two, could each give a wrong verdict.
func (e *Elements) ID(v Value) (int32, error) {
	name, err := v.Name()
	if err != nil {
		return 0, fmt.Errorf("the element %w", err)
	}
	id, known := e.ids[string(name)]
	if !known {
		if e.ids == nil {
			e.ids = map[string]int32{}
		}
		id = int32(len(e.Names))
		e.Names = append(e.Names, string(name))
		e.ids[e.Names[id]] = id
		e.first = append(e.first, mention{v.r.Line(), v.spelling()})
	}
	if first := e.first[id]; first.as != v.spelling() {
		return 0, fmt.Errorf("the element %s is %s here and %s on line %d; write it one way, or rename one if they are two elements",
			v, v.spelling(), first.as, first.line)
	}
	return id, nil
}

// Set gives the sorted numbers of the elements of a read, reusing buffer.
// Null is the empty set, as many encoders write it.
func (e *Elements) Set(buffer []int32, read Value) ([]int32, error) {
	if !read.IsList() && !read.Null() {
		return nil, fmt.Errorf("a read must give a list of elements, not %s", read)
	}
	ids := buffer[:0]
	for item := range read.Items() {
		id, err := e.ID(item)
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
