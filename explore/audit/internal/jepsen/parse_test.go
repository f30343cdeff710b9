package jepsen

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
)

const sample = `{:process 0, :type :invoke, :f :add, :value 1}
{:process :nemesis, :type :info, :f :start, :value [:isolated {"n1" #{"n2"}}]}
{:process 1, :type :invoke, :f :remove, :value 2}
{:process 0, :type :ok, :f :add, :value 1}
{:process 1, :type :info, :f :remove, :value :timed-out}
{:process 0, :type :invoke, :f :add, :value nil}
{:process 0, :type :fail, :f :add, :value nil}
{:process 0, :type :invoke, :f :read, :value nil, :final? true}
{:process 0, :type :ok, :f :read, :value #{2 1}}
{:process 2, :type :invoke, :f :final-read}
`

const sampleJSON = `[{"process":0,"type":"invoke","f":"add","value":1},
{"process":"nemesis","type":"info","f":"start"},
{"process":1,"type":"invoke","f":"remove","value":2},
{"process":0,"type":"ok","f":"add","value":1.0},
{"process":1,"type":":info","f":":remove","value":2},
{"process":0,"type":"invoke","f":"add","value":null},
{"process":0,"type":"fail","f":"add"},
{"process":0,"type":"invoke","f":"read"},
{"process":0,"type":"ok","f":"read","value":[1,2],"final":true},
{"process":2,"type":"invoke","f":"final-read"}]`

const sampleText = "0\t:invoke\t:add\t1\n:nemesis\t:info\t:start\tnil\n1\t:invoke\t:remove\t2\n0\t:ok\t:add\t1\n1\t:info\t:remove\t2\t:timeout\n" +
	"0\t:invoke\t:add\tnil\n0\t:fail\t:add\tnil\n0\t:invoke\t:final-read\tnil\n0\t:ok\t:final-read\t(2 1)\n2\t:invoke\t:final-read\tnil\n"

func parse(text string) ([]*History, error) { return Parse(sketch.Reader(text), "") }

func TestParse(t *testing.T) {
	const ms = 1_000_000
	want := []Operation{
		{Process: 0, Function: Add, Outcome: OK, Element: 0, Call: 0, Return: 3, Ended: 3 * ms, Line: 4},
		{Process: 1, Function: Remove, Outcome: Unknown, Element: 1, Call: 2, Return: Never, Began: 2 * ms, Line: 5},
		{Process: 0, Function: Add, Outcome: Failed, Element: -1, Call: 5, Return: 6, Began: 5 * ms, Ended: 6 * ms, Line: 7},
		{Process: 0, Function: Read, Outcome: OK, Element: -1, Final: true, Read: []int32{0, 1}, Call: 7, Return: 8, Began: 7 * ms, Ended: 8 * ms, Line: 9},
		{Process: 2, Function: Read, Outcome: Unknown, Element: -1, Final: true, Call: 9, Return: Never, Began: 9 * ms, Line: 10},
	}
	for _, text := range []string{
		sample, "[" + sample + "]", strings.ReplaceAll(sample, "{:process", "#jepsen.history.Op{:process"),
		strings.ReplaceAll(sample, ":add", ":broadcast"), sampleJSON, sampleText,
	} {
		r := sketch.Reader(text)
		if is, err := Detect(r); !is || err != nil {
			t.Errorf("Detect gave %v, %v", is, err)
		}
		sets, err := Parse(r, "")
		if err != nil {
			t.Fatal(err)
		}
		if h := sets[0]; len(sets) != 1 || h.Key != nil || fmt.Sprint(h.Elements) != "[1 2]" || !reflect.DeepEqual(h.Operations, want) {
			t.Errorf("%s\ngave %+v", text, h)
		}
	}
}

func TestIndexDecidesTheOrder(t *testing.T) {
	sets, err := parse("{:index 5 :process 0 :type :ok :f :add :value 1}\n{:process :nemesis}\n{:index 2 :process 0 :type :invoke :f :add :value 1}")
	if err != nil || len(sets[0].Operations) != 1 || sets[0].Operations[0].Outcome != OK {
		t.Errorf("got %+v, %v", sets, err)
	}
}

func TestDetect(t *testing.T) {
	if is, err := Detect(sketch.Reader(`{"type":"x","process":7,"replica":"r1","op":"read","clock":{}}`)); is || err != nil {
		t.Errorf("a causal log with extra fields gave %v, %v", is, err)
	}
	if _, err := Detect(sketch.Reader("\n{\"name\":1}")); err == nil || !strings.HasPrefix(err.Error(), "f:2: the entry has neither") {
		t.Errorf("got %v", err)
	}
}

// outline gives each set's key, elements and functions.
func outline(sets []*History) (text string) {
	for _, h := range sets {
		text += fmt.Sprint(h.Key, h.Elements)
		for _, op := range h.Operations {
			text += " " + op.Function.String()
		}
		text += "; "
	}
	return text
}

var keyed = map[string]string{
	"0 did add [0 7]; 0 did add [:k 8]; 0 invoke read [0 nil]; 0 ok read [0 #{7}]":     "0 [7] add read; :k [8] add; ",
	"0 invoke read [3 nil]; 0 ok read [3 []]; 0 did add [3 3]":                         "3 [3] read add; ",
	"0 invoke read; 0 ok read [3 [1]]; 0 invoke read; 0 fail read; 0 did remove [4 1]": "3 [1] read; 4 [1] remove; ",
	"0 invoke add [0 7]; 0 info add :timeout":                                          "0 [7] add; ",
	"0 did read [1 2]; 0 did add 1":                                                    "<nil> [1 2] read add; ",
	"0 did add 1; 0 did read [1 nil]":                                                  "<nil> [1 nil] add read; ",
}

func TestKeys(t *testing.T) {
	for entries, want := range keyed {
		if sets, err := parse(sketch.EDN(entries)); err != nil || outline(sets) != want {
			t.Errorf("%s gave %s%v, want %s", entries, outline(sets), err, want)
		}
	}
}

func TestOwnFunctions(t *testing.T) {
	text := sketch.EDN("0 did insert 1; 0 did Flush; 0 did delete 1; 0 invoke get; 0 ok get []")
	if _, err := parse(text); err == nil || !strings.HasSuffix(err.Error(), "--function insert=add,flush=read,delete=remove,get=read") {
		t.Errorf("got %v", err)
	}
	sets, err := Parse(sketch.Reader(text), ":insert=add, flush=ignore,delete=remove,get=final-read")
	if err != nil || outline(sets) != "<nil> [1] add remove read; " || !sets[0].Finals().Marked {
		t.Errorf("got %s%v", outline(sets), err)
	}
	for want, functions := range map[string]string{
		`unknown meaning "ad" (did you mean "add"?)`: "insert=ad",
		"two meanings": "get=read,:get=add",
	} {
		if _, err := Parse(sketch.Reader(text), functions); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v", functions, err)
		}
	}
}

func TestFinals(t *testing.T) {
	const stale = "0 did add 1; 1 did read []; "
	for entries, want := range map[string]string{
		stale + "0 did read [1]":                                               "[4 6], 0 failed, 0 crashed",
		stale + "1 invoke read; 1 info read; 3 did read [1]":                   "[8], 0 failed, 1 crashed",
		stale + "1 invoke read; 0 did read [1]":                                "[7], 0 failed, 1 crashed",
		stale + "1 invoke read; 1 fail read; 0 did read [1]":                   "[8], 1 failed, 0 crashed",
		stale + "1 invoke read; 1 info read; 1 did read [1]":                   "[8], 0 failed, 0 crashed",
		stale + ":nemesis info stop; 0 did read [1]":                           "[7], 0 failed, 0 crashed",
		stale + "0 did read [1]; :nemesis info stop":                           "[4 6], 0 failed, 0 crashed",
		stale + "0 did final-read [1]; 2 invoke final-read; 2 info final-read": "[6], 1 failed, 0 crashed",
		"1 did read []; 0 did add 1":                                           "[], 0 failed, 0 crashed",
		"1 did read [0 []]; 1 invoke add [5 1]; 1 info add; 3 did read [0 []]": "[6], 0 failed, 0 crashed",
		"1 did read [0 []]; 3 did read [0 []]; 1 invoke add [5 1]; 1 info add": "[2 4], 0 failed, 0 crashed",
		"1 did read [0 []]; 1 did final-read [5 []]":                           "[], 0 failed, 0 crashed",
	} {
		sets, err := parse(sketch.EDN(entries))
		if err != nil {
			t.Fatal(err)
		}
		f, lines := sets[0].Finals(), []int{}
		for _, read := range f.Reads {
			lines = append(lines, read.Line)
		}
		if got := fmt.Sprintf("%v, %d failed, %d crashed", lines, f.Failed, f.Crashed); got != want {
			t.Errorf("%s gave %s, want %s", entries, got, want)
		}
	}
}

const invokeAdd = "{:process 0 :type :invoke :f :add :value 1}\n"

var bad = map[string]string{
	invokeAdd + invokeAdd:                                                                        "f:2: process 0 invokes again before its operation on line 1",
	"{:process 0 :type :ok :f :add :value 1}":                                                    "f:1: process 0 completes an operation that it has not invoked",
	invokeAdd + "{:process 0 :type :ok :f :remove :value 1}":                                     "f:2: this remove completes the add that was invoked on line 1",
	invokeAdd + "{:process 0 :type :ok :f :add :value 2}":                                        "f:2: the add completes with 2, but was invoked with 1",
	invokeAdd + "{:process 0 :type :done :f :add}":                                               "f:2: unknown type :done",
	invokeAdd + "{:process 1 :type :invoke :f :clear}":                                           "f:2: unknown function :clear",
	invokeAdd + "{:type :ok :f :add}":                                                            `f:2: the field "process" is missing`,
	"{:process 0 :type :invoke :f :add}":                                                         "f:1: the add names no element",
	"{:process 0 :type :ok :f :read}":                                                            `f:1: a read that is ok needs the field "value"`,
	sketch.EDN("0 did add [1 2 3]"):                                                              "f:1: the element must be a string, number or keyword, not a list",
	sketch.EDN("0 did add 1; 0 did add [1 2]"):                                                   "f:3: the value is a [key value] pair, but that on line 1 is not",
	sketch.EDN("0 did add [1 2]; 0 did read [[1 2]]"):                                            "f:3: the value on line 1 is a [key value] pair, but this one is not",
	sketch.EDN("0 did add [1 2]; 0 did read [[1 2] [1 3]]"):                                      "f:3: the key must be a string",
	sketch.EDN("0 invoke add [1 2]; 0 ok add [3 2]"):                                             "f:2: the add completes for the key 3, but was invoked for 1",
	sketch.EDN("0 did add 2; 0 did add -1; 0 did read 1"):                                        "f:6: this is a history of the counter workload",
	sketch.EDN("0 did add [0 2]; 0 did read [0 2]"):                                              "f:4: this is a history of the counter workload",
	sketch.EDN("0 invoke read [0 nil]; 0 ok read [0 3]; 0 did cas [0 [3 4]]"):                    "f:3: this is a history of the register workload",
	sketch.EDN("0 did txn [[:append 1 2]]; 0 did txn ["):                                         "f:1: this is a history of the transaction workload",
	sketch.EDN("0 did write 1; 0 did read [1]"):                                                  "f:1: unknown function :write; say whether",
	sketch.EDN(`0 did add 1; 0 did read "1,2"`):                                                  `f:4: this is not a history of a set: no read gives a list of elements, and this one gives "1,2"`,
	"{:index 0 :process 0 :type :invoke :f :read}\n{:index 0 :process 1 :type :invoke :f :read}": "f:2: the index 0 is also that of line 1",
}

func TestBadHistories(t *testing.T) {
	for text, want := range bad {
		if _, err := parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\ngave %v\nwant %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(sampleJSON)
	f.Add(sampleText)
	for entries := range keyed {
		f.Add(sketch.EDN(entries))
	}
	for text := range bad {
		f.Add(text)
	}
	located := regexp.MustCompile(`^f:[1-9][0-9]*: [^\x00-\x1f]+$`)
	f.Fuzz(func(t *testing.T, text string) {
		sets, err := parse(text)
		if err != nil {
			if !located.MatchString(err.Error()) {
				t.Fatalf("error %q", err)
			}
			return
		}
		for _, h := range sets {
			for i, op := range h.Operations {
				if op.Call >= op.Return || i > 0 && op.Call <= h.Operations[i-1].Call || (op.Outcome == Unknown) != (op.Return == Never) || int(op.Element) >= len(h.Elements) {
					t.Fatalf("operation %d is %+v", i, op)
				}
			}
		}
	})
}
