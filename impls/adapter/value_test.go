package adapter

import (
	"reflect"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

func TestHelloDeclaresAnOwnType(t *testing.T) {
	hello := func(more string) (impls.Info, error) {
		h, err := parseHello([]byte(`{"protocol":1,"style":"state"` + more + "}"))
		return h.Info, err
	}
	// An empty list is not nil: it declares a type with no updates, which is an error later.
	for more, want := range map[string][]string{``: nil, `,"updates":null`: nil, `,"updates":[]`: {}, `,"updates":["book 0"]`: {"book 0"}} {
		if info, err := hello(more); err != nil || !reflect.DeepEqual(info.Updates, want) {
			t.Errorf("%s gave %#v and %v", more, info.Updates, err)
		}
	}
	_, err := hello(`,"updates":[["book",0]]`)
	wantError(t, err, `"updates" that is not an array of strings`)
}

func TestRequestOfAnOwnUpdate(t *testing.T) {
	for args, want := range map[string]string{"": `[]`, `0 "é";`: `["0","\"é\";"]`} {
		update := impls.Update{ID: history.ID{Replica: 1, Seq: 3}, Kind: "book", Args: args, Time: 4}
		line, err := (&hello{Info: impls.Info{Updates: []string{}}}).appendRequest(nil, &impls.Call{Do: impls.DoUpdate, Valued: true, Handle: 7, Update: update})
		if want = `{"do":"update","handle":7,"op":"book","args":` + want + `,"tag":"r2.3","time":4}` + "\n"; string(line)+"\n" != want {
			t.Errorf("got %s and %v, want %s", line, err, want)
		}
	}
}

func TestAnswersWithValues(t *testing.T) {
	read := func(line string) (impls.Call, error) {
		c := impls.Call{Do: impls.DoRead, Valued: true, Value: "stale", Broken: "stale"}
		err := parseAnswer([]byte(line), &c, impls.State)
		return c, err
	}
	for line, want := range map[string]impls.Call{
		`{"value":null}`:                            {Value: "null"},
		`{"value":{"b":1.0, "a":"\ud83d"}}`:         {Value: `{"a":"\ud83d","b":1}`},
		`{"value":1,"broken":"two guests"}`:         {Value: "1", Broken: "two guests"},
		`{"broken":true,"value":1}`:                 {Value: "1", Broken: "no reason was given"},
		`{"value":1,"broken":false}`:                {Value: "1"},
		`{"value":1,"broken":""}`:                   {Value: "1"},
		`{"value":1,"broken":null,"elements":null}`: {Value: "1"},
	} {
		if got, err := read(line); err != nil || got.Value != want.Value || got.Broken != want.Broken {
			t.Errorf("%s gave %s, %q and %v", line, got.Value, got.Broken, err)
		}
	}
	for line, want := range map[string]string{
		`{"broken":"why"}`:         `without "value"`,
		`{"elements":[]}`:          `unexpected field "elements"`,
		`{"value":1,"broken":[1]}`: `"broken" that is not a string`,
		`{"value":{"a":1,"a":2}}`:  "twice",
		`{"value":` + strings.Repeat("[", 20_000) + strings.Repeat("]", 20_000) + "}": "too deep",
	} {
		_, err := read(line)
		wantError(t, err, want)
	}

	set := impls.Call{Do: impls.DoRead}
	if err := parseAnswer([]byte(`{"elements":["a"],"broken":"why"}`), &set, impls.State); err != nil || set.Broken != "why" {
		t.Errorf("a set's read gave %q and %v", set.Broken, err)
	}
	wantError(t, parseAnswer([]byte(`{"value":1}`), &set, impls.State), `unexpected field "value"`)
	wantError(t, parseAnswer([]byte(`{"broken":"why"}`), &impls.Call{Do: impls.DoMerge}, impls.State), `unexpected field "broken"`)
}

func TestRequestsOfEachType(t *testing.T) {
	for want, update := range map[string]impls.Update{
		`"increment"`:                             {Kind: "increment"},
		`"write","value":""`:                      {Kind: "write"},
		`"unset","path":["a","b"]`:                {Kind: "unset", Path: `["a","b"]`},
		`"removeWins","path":["a"],"element":"b"`: {Kind: "removeWins", Path: `["a"]`, Element: "b"},
		`"insert","index":0,"value":"x"`:          {Kind: "insert", Value: "x"},
		`"delete","index":2`:                      {Kind: "delete", Index: 2},
	} {
		update.ID.Seq, update.Time = 1, 1
		line, err := new(hello).appendRequest(nil, &impls.Call{Do: impls.DoUpdate, Valued: true, Handle: 7, Update: update})
		if want = `{"do":"update","handle":7,"op":` + want + `,"tag":"r1.1","time":1}` + "\n"; string(line)+"\n" != want {
			t.Errorf("got %s and %v, want %s", line, err, want)
		}
	}
}
