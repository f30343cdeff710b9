package jepsen

import (
	"reflect"
	"regexp"
	"strings"
	"testing"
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

func TestParse(t *testing.T) {
	want := &History{Elements: []string{"1", "2"}, Processes: []string{"0", "1", "2"}, Operations: []Operation{
		{Process: 0, Function: Add, Outcome: OK, Element: 0, Call: 0, Return: 2, Line: 4},
		{Process: 1, Function: Remove, Outcome: Unknown, Element: 1, Call: 1, Return: Never, Line: 5},
		{Process: 0, Function: Add, Outcome: Failed, Element: -1, Call: 4, Return: 5, Line: 7},
		{Process: 0, Function: Read, Outcome: OK, Element: -1, Final: true, Read: []int32{0, 1}, Call: 6, Return: 7, Line: 9},
		{Process: 2, Function: Read, Outcome: Unknown, Element: -1, Final: true, Call: 8, Return: Never, Line: 10},
	}}
	for _, text := range []string{sample, "[" + sample + "]", strings.ReplaceAll(sample, "{:process", "#jepsen.history.Op{:process"), sampleJSON} {
		if got, err := Parse("f", strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s\ngave %+v, %v", text, got, err)
		}
		if is, err := Detect("f", strings.NewReader(text)); !is || err != nil {
			t.Errorf("Detect gave %v, %v", is, err)
		}
	}
}

func TestIndexDecidesTheOrder(t *testing.T) {
	h, err := Parse("f", strings.NewReader("{:index 5 :process 0 :type :ok :f :add :value 1}\n{:index 2 :process 0 :type :invoke :f :add :value 1}"))
	if err != nil || len(h.Operations) != 1 || h.Operations[0].Outcome != OK {
		t.Errorf("got %+v, %v", h, err)
	}
}

func TestDetect(t *testing.T) {
	if is, err := Detect("f", strings.NewReader(`{"type":"x","process":7,"replica":"r1","op":"read","clock":{}}`)); is || err != nil {
		t.Errorf("a causal log with extra fields gave %v, %v", is, err)
	}
	if _, err := Detect("f", strings.NewReader("\n{\"name\":1}")); err == nil || !strings.HasPrefix(err.Error(), "f:2: the entry has neither") {
		t.Errorf("got %v", err)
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
	"{:process 0 :type :invoke :f :add :value [1 2]}":                                            "f:1: the element must be a string, number or keyword, not a list; if these are [key value]",
	"{:process 0 :type :ok :f :read}":                                                            `f:1: a read that is ok needs the field "value"`,
	"{:process 0 :type :ok :f :read :value 3}":                                                   "f:1: a read must give a list of elements, not 3",
	"{:index 0 :process 0 :type :invoke :f :read}\n{:index 0 :process 1 :type :invoke :f :read}": "f:2: the index 0 is also that of line 1",
}

func TestBadHistories(t *testing.T) {
	for text, want := range bad {
		if _, err := Parse("f", strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\ngave %v\nwant %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(sampleJSON)
	for text := range bad {
		f.Add(text)
	}
	located := regexp.MustCompile(`^f:[1-9][0-9]*: [^\x00-\x1f]+$`)
	f.Fuzz(func(t *testing.T, text string) {
		h, err := Parse("f", strings.NewReader(text))
		if err != nil {
			if !located.MatchString(err.Error()) {
				t.Fatalf("error %q", err)
			}
			return
		}
		for i, op := range h.Operations {
			if op.Call >= op.Return || i > 0 && op.Call <= h.Operations[i-1].Call || (op.Outcome == Unknown) != (op.Return == Never) || int(op.Element) >= len(h.Elements) {
				t.Fatalf("operation %d is %+v", i, op)
			}
		}
	})
}
