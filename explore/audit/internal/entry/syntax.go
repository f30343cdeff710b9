package entry

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

var (
	errCutOff = errors.New("the entry is cut off: the file ends before it is closed")
	errDepth  = fmt.Errorf("values are nested deeper than the limit of %d", MaxDepth)
)

// value reads one value into r.nodes.
func (r *Reader) value(depth int) error {
	for known := len(r.nodes); len(r.nodes) == known; {
		if err := r.form(depth); err != nil {
			return err
		}
	}
	return nil
}

// form reads one value, or one that EDN discards.
func (r *Reader) form(depth int) error {
	if depth > MaxDepth {
		return errDepth
	}
	r.skipSpace(r.notation)
	switch c := r.peek(); {
	case c == '"':
		return r.quoted()
	case c == '{':
		return r.collection(mapKind, depth)
	case c == '[', c == '(' && r.notation != json:
		return r.collection(listKind, depth)
	case c == '#' && r.notation != json:
		return r.dispatch(depth)
	default:
		return r.atom()
	}
}

// dispatch reads an EDN form that begins with #. Tags are dropped.
func (r *Reader) dispatch(depth int) error {
	r.take()
	switch r.peek() {
	case '{':
		return r.collection(listKind, depth)
	case '_':
		r.take()
		known := len(r.nodes)
		err := r.value(depth + 1)
		r.nodes = r.nodes[:known]
		return err
	case '#', '\'': // ##Inf, and Clojure's #'var
		return r.atom()
	}
	if len(r.word(edn)) == 0 {
		return r.unexpected("a tag after #")
	}
	return r.value(depth + 1)
}

func (r *Reader) collection(k kind, depth int) error {
	closer := closers[r.take()]
	self := len(r.nodes)
	r.nodes = append(r.nodes, node{kind: k})
	if r.notation == undecided && k == mapKind {
		r.skipSpace(json)
		if r.notation = edn; r.peek() == '"' {
			r.notation = json
		}
	}
	items := r.ednItems
	if r.notation == json {
		items = r.jsonItems
	}
	if err := items(k, closer, depth+1); err != nil {
		return err
	}
	r.take()
	r.nodes[self].next = int32(len(r.nodes))
	return nil
}

func (r *Reader) ednItems(k kind, closer, depth int) error {
	count := 0
	for r.skipSpace(edn); r.peek() != closer; r.skipSpace(edn) {
		known := len(r.nodes)
		if err := r.form(depth); err != nil {
			return err
		}
		if len(r.nodes) > known {
			count++
		}
	}
	if k == mapKind && count%2 == 1 {
		return errors.New("a map has a key without a value")
	}
	return nil
}

func (r *Reader) jsonItems(k kind, closer, depth int) error {
	if r.skipSpace(json); r.peek() == closer {
		return nil
	}
	for {
		if k == mapKind {
			if err := r.jsonKey(); err != nil {
				return err
			}
		}
		if err := r.form(depth); err != nil {
			return err
		}
		if r.skipSpace(json); r.peek() == closer {
			return nil
		}
		if r.peek() != ',' {
			return r.unexpected(fmt.Sprintf("',' or '%c'", closer))
		}
		r.take()
	}
}

func (r *Reader) jsonKey() error {
	if r.skipSpace(json); r.peek() != '"' {
		return r.unexpected("a key in double quotes")
	}
	if err := r.quoted(); err != nil {
		return err
	}
	if r.skipSpace(json); r.peek() != ':' {
		return r.unexpected("':'")
	}
	r.take()
	return nil
}

func (r *Reader) atom() error {
	from := len(r.text)
	if r.peek() == '\\' && r.notation != json { // a character, which may be a bracket
		r.text = append(r.text, byte(r.take()), byte(r.take()))
	}
	r.word(r.notation)
	word := r.text[from:]
	if len(word) == 0 {
		return r.unexpected("a value")
	}
	switch k := r.kindOf(word); {
	case r.peek() == end && (r.notation != columns || k == symbolKind): // only a row needs no closing bracket
		return errCutOff
	case r.notation == json && k == symbolKind && !slices.Contains(jsonWords, string(word)):
		return fmt.Errorf("%s is not a JSON value; text needs double quotes", excerpt(word))
	default:
		r.leaf(k, from)
		return nil
	}
}

func (r *Reader) kindOf(word []byte) kind {
	switch {
	case r.notation == json && string(word) == "null", r.notation != json && string(word) == "nil":
		return nullKind
	case isDigit(word[0]), len(word) > 1 && (word[0] == '-' || word[0] == '+') && isDigit(word[1]):
		return numberKind
	case word[0] == ':':
		return keywordKind
	}
	return symbolKind
}

// jsonWords includes the three that Python writes for odd floats.
var jsonWords = []string{"true", "false", "NaN", "Infinity", "-Infinity"}

func (r *Reader) leaf(k kind, from int) {
	r.nodes = append(r.nodes, node{k, int32(from), int32(len(r.text)), int32(len(r.nodes) + 1)})
}

// word reads up to the next space or punctuation.
func (r *Reader) word(n notation) []byte {
	from := len(r.text)
	for {
		switch c := r.peek(); {
		case c <= ' ', c == ',', c == '"', c == ';', c == ':' && n == json,
			c == '{', c == '}', c == '[', c == ']', c == '(', c == ')':
			return r.text[from:]
		default:
			r.text = append(r.text, byte(c))
			r.at++
		}
	}
}

func (r *Reader) quoted() error {
	r.take()
	from := len(r.text)
	for {
		switch c := r.peek(); {
		case c == end:
			return errCutOff
		case c == '"':
			r.take()
			r.leaf(stringKind, from)
			return nil
		case c == '\\':
			if err := r.escape(from); err != nil {
				return err
			}
		case c >= ' ':
			r.text = append(r.text, byte(c))
			r.at++
		case r.notation != json:
			r.text = append(r.text, byte(r.take()))
		case c == '\n' || c == '\r':
			return errors.New("the line is cut off inside a string")
		default:
			return fmt.Errorf("a string holds %s, which JSON must escape", describeByte(c))
		}
	}
}

var escapes = map[int]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// escape reads one escape of the string that begins at r.text[from].
func (r *Reader) escape(from int) error {
	r.take()
	if b, ok := escapes[r.peek()]; ok {
		r.take()
		r.text = append(r.text, b)
		return nil
	}
	if r.peek() != 'u' {
		return r.unexpected("an escape after the backslash")
	}
	r.take()
	var unit rune
	for range 4 {
		digit, err := strconv.ParseUint(string(rune(r.peek())), 16, 4)
		if err != nil {
			return r.unexpected(`four hexadecimal digits after \u`)
		}
		r.take()
		unit = unit<<4 | rune(digit)
	}
	r.text = append(r.text[:from], appendUnit(r.text[from:], unit)...)
	return nil
}

// appendUnit appends a UTF-16 code unit. Half of a pair is kept as three bytes
// of invalid UTF-8 until its other half follows, so one left alone is noticed.
func appendUnit(s []byte, unit rune) []byte {
	if !utf16.IsSurrogate(unit) {
		return utf8.AppendRune(s, unit)
	}
	if n := len(s) - 3; n >= 0 && s[n] == 0xED {
		first := 0xD000 | rune(s[n+1]&0x3F)<<6 | rune(s[n+2]&0x3F)
		if whole := utf16.DecodeRune(first, unit); whole != utf8.RuneError {
			return utf8.AppendRune(s[:n], whole)
		}
	}
	return append(s, 0xED, 0x80|byte(unit>>6&0x3F), 0x80|byte(unit&0x3F))
}

// skipSpace skips white space, which in EDN includes commas and comments.
func (r *Reader) skipSpace(n notation) {
	for {
		switch c := r.peek(); {
		case c == ' ', c == '\n', c == '\r', c == '\t', c == ',' && n != json:
			r.take()
		case c == ';' && n != json:
			r.skipLine()
		default:
			return
		}
	}
}

func (r *Reader) unexpected(want string) error {
	if r.peek() == end {
		return errCutOff
	}
	return fmt.Errorf("expected %s, found %s", want, describeByte(r.peek()))
}

func describeByte(c int) string {
	switch {
	case c == 0:
		return "a NUL byte (is the file binary?)"
	case c >= utf8.RuneSelf:
		return fmt.Sprintf("the byte 0x%02X", c)
	}
	return strconv.QuoteRune(rune(c))
}

var closers = [...]int{'{': '}', '[': ']', '(': ')'}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(c int) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
