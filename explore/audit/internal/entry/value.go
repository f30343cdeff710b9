package entry

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

type kind uint8

const (
	nullKind kind = iota
	stringKind
	numberKind
	keywordKind
	symbolKind // true and false too
	listKind   // a vector, list, set or array
	mapKind
)

// node is one value of an entry. A collection's items follow it.
type node struct {
	kind     kind
	from, to int32 // its text, in Reader.text
	next     int32 // the node after it and its items
}

// Value is a part of an entry. The zero Value stands for a missing field.
type Value struct {
	r  *Reader
	at int32
}

// Missing reports whether v is a field that its map lacks.
func (v Value) Missing() bool { return v.r == nil }

// Null reports whether v is null, nil or missing.
func (v Value) Null() bool { return v.kind() == nullKind }

// IsList reports whether v is an array, vector, list or set.
func (v Value) IsList() bool { return v.kind() == listKind }

// IsMap reports whether v is an object, map or record.
func (v Value) IsMap() bool { return v.kind() == mapKind }

// IsNumber reports whether v is a number.
func (v Value) IsNumber() bool { return v.kind() == numberKind }

// Pair gives the items of a list of just two.
func (v Value) Pair() (first, second Value, ok bool) {
	if !v.IsList() {
		return first, second, false
	}
	nodes := v.r.nodes
	if at, end := v.at+1, nodes[v.at].next; at < end && nodes[at].next < end && nodes[nodes[at].next].next == end {
		return Value{v.r, at}, Value{v.r, nodes[at].next}, true
	}
	return first, second, false
}

func (v Value) kind() kind {
	if v.Missing() {
		return nullKind
	}
	return v.r.nodes[v.at].kind
}

func (v Value) text() []byte {
	if v.Missing() {
		return nil
	}
	n := v.r.nodes[v.at]
	return v.r.text[n.from:n.to]
}

// Word is v as a key or a choice among fixed words: ok, for each of :ok, "ok"
// and ":ok". It is empty for a collection.
func (v Value) Word() []byte { return bytes.TrimPrefix(v.text(), []byte(":")) }

// Items yields the items of a collection, and nothing for any other value.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.Missing() {
			return
		}
		nodes := v.r.nodes
		for at := v.at + 1; at < nodes[v.at].next && yield(Value{v.r, at}); {
			at = nodes[at].next
		}
	}
}

// Pairs yields the keys and values of a map.
func (v Value) Pairs() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		nodes := v.r.nodes
		for key := v.at + 1; key < nodes[v.at].next; {
			value := nodes[key].next
			if !yield(Value{v.r, key}, Value{v.r, value}) {
				return
			}
			key = nodes[value].next
		}
	}
}

// Fields sets values[i] to the field of the map that is called names[i].
func (v Value) Fields(names []string, values ...*Value) error {
	for key, value := range v.Pairs() {
		if i := slices.Index(names, string(key.Word())); i >= 0 {
			if !values[i].Missing() {
				return fmt.Errorf("the field %q appears twice", names[i])
			}
			*values[i] = value
		}
	}
	return nil
}

// Int gives v if it is a whole number that fits.
func (v Value) Int() (n int64, ok bool) {
	if v.kind() != numberKind {
		return 0, false
	}
	digits, ok := exact(v.text())
	if !ok {
		return 0, false
	}
	n, err := strconv.ParseInt(string(digits), 10, 64)
	return n, err == nil
}

// Name gives v as the name of an element, replica or process: a string's text,
// a keyword with its colon, or a number in its exact decimal form.
func (v Value) Name() ([]byte, error) {
	switch v.kind() {
	case nullKind, listKind, mapKind:
		return nil, fmt.Errorf("must be a string, number or keyword, not %s", v)
	case numberKind:
		digits, ok := exact(v.text())
		if !ok {
			return nil, fmt.Errorf("%s is not a decimal number within the limits of %d digits and an exponent of %d", v, maxDigits, maxExponent)
		}
		return digits, nil
	}
	if !utf8.Valid(v.text()) {
		return nil, fmt.Errorf("%s is not valid Unicode; save the file as UTF-8", v)
	}
	return v.text(), nil
}

// String describes v for an error message.
func (v Value) String() string {
	switch v.kind() {
	case nullKind:
		return "null"
	case listKind:
		return "a list"
	case mapKind:
		return "a map"
	case stringKind:
		return excerpt(v.text())
	}
	quoted := excerpt(v.text())
	return quoted[1 : len(quoted)-1]
}

// appendLiteral writes v out in full, as printable text.
func (v Value) appendLiteral(to []byte) []byte {
	brackets := "[]"
	switch v.kind() {
	case stringKind:
		return strconv.AppendQuote(to, string(v.text()))
	case mapKind:
		brackets = "{}"
	case listKind:
	default:
		quoted := strconv.Quote(string(v.text()))
		return append(to, quoted[1:len(quoted)-1]...)
	}
	to = append(to, brackets[0])
	for item := range v.Items() {
		if item.at > v.at+1 {
			to = append(to, ' ')
		}
		to = item.appendLiteral(to)
	}
	return append(to, brackets[1])
}

// excerpt quotes the beginning of text that may be long or hold anything.
func excerpt(text []byte) string { return strconv.Quote(shorten(string(text), 60)) }

func shorten(text string, longest int) string {
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return text
}
