package entry

import (
	"bytes"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/budget"
)

func show(v Value) string {
	if !v.IsList() && !v.IsMap() {
		return v.String()
	}
	var items []string
	for item := range v.Items() {
		items = append(items, show(item))
	}
	if v.IsMap() {
		return "{" + strings.Join(items, " ") + "}"
	}
	return "[" + strings.Join(items, " ") + "]"
}

func newReader(from io.Reader) *Reader { return NewReader("f", from, budget.New(budget.Default)) }

func readAll(from io.Reader) (shown string, lines []int, err error) {
	r := newReader(from)
	err = r.Each(func(v Value) error {
		shown, lines = shown+show(v), append(lines, r.Line())
		return nil
	})
	return shown, lines, err
}

var wellFormed = []struct {
	text, want string
	lines      []int
}{
	{`{"a":1,"b":[true,null,-2.5e3],"c":{}}`, `{"a" 1 "b" [true null -2.5e3] "c" {}}`, []int{1}},
	{"\ufeff\r\n{\"a\" : \"\\u00e9\\ud83d\\ude00\\n\\/\"}\r\n\r\n\ufeff{}\r\n", `{"a" "é😀\n/"}{}`, []int{2, 4}},
	{"[\n{\"a\":\n1},\n{\"a\":NaN}\n]\n", `{"a" 1}{"a" NaN}`, []int{2, 4}},
	{"\xff\xfe{\x00\"\x00\xe9\x00\"\x00:\x001\x00}\x00", `{"é" 1}`, []int{1}},
	{"; notes\n[{:a #{1 2}, :b (nil x/y)}\n #my.Op{:c \"two\nlines\"} {}]", `{:a [1 2] :b [null x/y]}{:c "two\nlines"}{}`, []int{2, 3, 4}},
	{`#_{:a 0} {:a #_ #_ 1 2 3 #_4} #op {:b #inst "2020"}`, `{:a 3}{:b "2020"}`, []int{1, 1}},
	{`{:a [\] \" \newline ##Inf #'v 1N] :e #error {:at #object[A 0x1f "s"]} :n #:ns{:k 1}}`,
		`{:a [\\] \\\" \\newline #Inf 'v 1N] :e {:at [A 0x1f "s"]} :n {:k 1}}`, []int{1}},
	{"{:a 1}\r; note\r{:a \"x\ry\"}\r\r{}\r\n{}\n\r{}", `{:a 1}{:a "x\ry"}{}{}{}`, []int{1, 3, 6, 7, 9}},
	{"0\t:invoke\t:add\t\"a\tb\"\n:nemesis\t:info\t:start\t[:isolated {\"n1\" #{}}]\r12  :ok :read  nil",
		`{process 0 type :invoke f :add value "a\tb"}{process :nemesis type :info f :start value [:isolated {"n1" []}]}{process 12 type :ok f :read value null}`, []int{1, 2, 3}},
	{"0\t:info\t:add\t1\tindeterminate: it said \"no\n\n{:type :ok\n3 tries ]\n1\t:ok\t:add\t2\n",
		`{process 0 type :info f :add value 1}{process 1 type :ok f :add value 2}`, []int{1, 5}},
}

func TestWellFormed(t *testing.T) {
	for _, c := range wellFormed {
		got, lines, err := readAll(iotest.OneByteReader(strings.NewReader(c.text)))
		if err != nil || got != c.want || !reflect.DeepEqual(lines, c.lines) {
			t.Errorf("%q gave %s on lines %v, %v; want %s on lines %v", c.text, got, lines, err, c.want, c.lines)
		}
	}
}

var malformed = map[string]string{
	"":                                     "f:1: the file is empty",
	"\ufeff \n[]":                          "f:1: the file is empty",
	"{\"a\":1}\n{\"a\":1":                  "f:2: the entry is cut off",
	"{\"a\":1}\n{\"a\":nu":                 "f:2: the entry is cut off",
	"{\"a\":1}\n{\"a\":\"x\n{\"a\":1}\n":   "f:2: the line is cut off inside a string",
	"{\"a\":1}\n{\"a\":1\n{\"a\":1}\n":     "f:2: the entry that begins here is cut off or malformed: on line 3, expected ',' or '}'",
	"{:a 1}\n{:a 1 :b\n{:a 1}\n":           "f:2: the entry is cut off",
	"[{:a 1}\n{:a 1}\n":                    "f:2: the file is cut off: the vector that begins on line 1",
	"{:a 1}\n#my.O":                        "f:2: the entry is cut off",
	"{:a 1}\r{:a 1}\r{:a}":                 "f:3: a map has a key",
	"1,2,3\n":                              "f:1: expected a line of Jepsen's history.txt",
	"0\t:ok\t:add\t1\nstray text\n":        "f:2: expected a line of Jepsen's history.txt",
	"0\t:ok\t:add\t1\n0\t:ok\t:read\n[]\n": "f:2: the line is cut off",
	"0\t:ok\t:add\t1\n0\t:o":               "f:2: the entry is cut off",
	"0\t:ok\t:read\t[1 2":                  "f:1: the entry is cut off",
	"0\t:ok\t:read\tni":                    "f:1: the entry is cut off",
	"{:a 1}]":                              "f:1: expected a JSON object or an EDN map, found ']'",
	"{:a [1}}":                             "f:1: expected a value, found '}'",
	"{:a}":                                 "f:1: a map has a key without a value",
	`{"a":yes}`:                            `f:1: "yes" is not a JSON value`,
	`{"a":"\x"}`:                           "f:1: expected an escape",
	`{"a":"\u12g4"}`:                       "f:1: expected four hexadecimal digits",
	`{"a":1,}`:                             "f:1: expected a key",
	"{:a 1}\n\x00":                         "f:2: expected a JSON object or an EDN map, found a NUL byte",
	"\n{\"a\":" + strings.Repeat("[", MaxDepth-2):   "f:2: the entry is cut off",
	"\n{\"a\":" + strings.Repeat("[", MaxDepth):     "f:2: values are nested deeper than the limit of 100",
	"{:a " + strings.Repeat("#t ", MaxDepth) + "1}": "f:1: values are nested deeper",
	"{:a " + strings.Repeat("#_", 2*MaxDepth):       "f:1: values are nested deeper",
	strings.Repeat("[", 2*MaxDepth):                 "f:1: expected a JSON object or an EDN map, found '['",
}

func TestMalformed(t *testing.T) {
	for text, want := range malformed {
		if _, _, err := readAll(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
}

func TestSizeLimits(t *testing.T) {
	entryOf := func(size int) string { return `{"a":"` + strings.Repeat("x", size-8) + `"}` }
	if _, _, err := readAll(strings.NewReader(entryOf(MaxEntrySize))); err != nil {
		t.Errorf("an entry at the limit: %v", err)
	}
	if _, _, err := readAll(strings.NewReader("\n" + entryOf(MaxEntrySize+1))); !errors.Is(err, errEntrySize) || !strings.HasPrefix(err.Error(), "f:2:") {
		t.Errorf("an entry past the limit: %v", err)
	}
	for want, age := range map[string]func(*Reader){
		"limit of 16 GiB":   func(r *Reader) { r.before = MaxFileSize - 1 },
		"limit of 20000000": func(r *Reader) { r.entries = MaxEntries - 1 },
	} {
		r := newReader(strings.NewReader("{}\n{}\n"))
		age(r)
		if err := r.Each(func(Value) error { return nil }); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want the %s", err, want)
		}
	}
}

func TestFailedReadIsNotTheEnd(t *testing.T) {
	broken := errors.New("disk failed")
	if _, _, err := readAll(io.MultiReader(strings.NewReader("{:a 1}\n"), iotest.ErrReader(broken))); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestElements(t *testing.T) {
	for text, want := range map[string]string{
		`{"v":[1,1.0,1e0,10e-1,"a",-0,0.50]}`:            "1 a 0 0.5",
		`{"v":[9007199254740993,9007199254740992,1e20]}`: "9007199254740993 9007199254740992 100000000000000000000",
		`{:v [1 1N +1 :a "a" 2.5M]}`:                     "1 :a a 2.5",
		`{"v":null}`:                                     "",
		`{"v":[1,"1","2"]}`:                              `1 "1" 2`,
		`{:v [1 1.0]}`:                                   "1 1.0",
		`{:v [:a ":a"]}`:                                 `:a ":a"`,
		`{:v [nil "nil" {} "{}" {:k [1 "x"]} [1] [2]]}`:  `nil "nil" {} "{}" {:k [1 "x"]} [1] [2]`,
		`{"v":[1e999999999,"\ud83d",null]}`:              `1e999999999 "\xed\xa0\xbd" null`,
		`{:v [010 10]}`:                                  "010 10",
		`{"v":7}`:                                        "7 in place of a list",
		`{"v":[],"v":[]}`:                                `f:1: the field "v" appears twice`,
	} {
		var elements Elements
		err := newReader(strings.NewReader(text)).Each(func(e Value) error {
			var v Value
			if err := e.Fields([]string{"v"}, &v); err != nil {
				return err
			}
			_, err := elements.Set(nil, v)
			return err
		})
		got := fmt.Sprint(elements.All())
		if got = got[1 : len(got)-1]; err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s gave %s, want %s", text, got, want)
		}
	}
}

func TestAnUpdateNeedsANamedElement(t *testing.T) {
	for value, want := range map[string]string{
		`1e999999999`: "1e999999999 is not a decimal number",
		`010`:         "010 is not a decimal number",
		`"\ud83d"`:    `"\xed\xa0\xbd" is not valid Unicode`,
		"\"caf\xe9\"": `"caf\xe9" is not valid Unicode`,
		`[1]`:         "must be a string, number or keyword, not a list",
	} {
		err := newReader(strings.NewReader("{:v " + value + "}")).Each(func(e Value) (err error) {
			for _, v := range e.Pairs() {
				_, err = new(Elements).ID("element", v)
			}
			return err
		})
		if err == nil || !strings.HasPrefix(err.Error(), "f:1: the element "+want) {
			t.Errorf("%s gave %v", value, err)
		}
	}
}

// plain turns v into what encoding/json makes of it.
func plain(v Value) any {
	switch v.kind() {
	case nullKind:
		return nil
	case numberKind:
		return stdjson.Number(v.text())
	case symbolKind:
		return string(v.text()) == "true"
	case listKind:
		list := []any{}
		for item := range v.Items() {
			list = append(list, plain(item))
		}
		return list
	case mapKind:
		object := map[string]any{}
		for key, value := range v.Pairs() {
			object[string(key.text())] = plain(value)
		}
		return object
	}
	return string(v.text())
}

var located = regexp.MustCompile(`^f:[1-9][0-9]*: [^\x00-\x1f]+$`)

// FuzzReader checks that errors are located and printable, and that what
// encoding/json takes for an object is read the same.
func FuzzReader(f *testing.F) {
	for _, c := range wellFormed {
		f.Add([]byte(c.text))
	}
	for text := range malformed {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var got any
		r := newReader(bytes.NewReader(data))
		repaired := false
		err := r.Each(func(v Value) error {
			got = plain(v)
			// encoding/json replaces invalid text, which a Reader keeps.
			repaired = slices.ContainsFunc(r.nodes, func(n node) bool { return !utf8.Valid(r.text[n.from:n.to]) })
			return nil
		})
		if err != nil && !located.MatchString(err.Error()) {
			t.Fatalf("error %q", err)
		}
		var want map[string]any
		decoder := stdjson.NewDecoder(bytes.NewReader(data))
		decoder.UseNumber()
		if !stdjson.Valid(data) || decoder.Decode(&want) != nil || want == nil || errors.Is(err, errDepth) || repaired {
			return
		}
		if err != nil || !reflect.DeepEqual(got, any(want)) {
			t.Fatalf("got %#v, %v; want %#v", got, err, want)
		}
	})
}
