package adapter

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/impls"
)

var answerCases = []struct {
	style      impls.Style
	verb       impls.Verb
	line       string
	want       impls.Call
	wantBroken string
}{
	{impls.State, impls.DoNew, `{}`, impls.Call{}, ""},
	{impls.State, impls.DoNew, ` { } `, impls.Call{}, ""},
	{impls.State, impls.DoNew, `{"error":null,"elements":null}`, impls.Call{}, ""},
	{impls.State, impls.DoMerge, `{"error":"boom"}`, impls.Call{Err: errors.New("boom")}, ""},
	{impls.State, impls.DoRead, `{"error":""}`, impls.Call{Err: errors.New("an error with no text")}, ""},
	{impls.State, impls.DoDump, `{"state":1,"error":"boom"}`, impls.Call{Err: errors.New("boom")}, ""},
	{impls.State, impls.DoUpdate, `{"refused":true}`, impls.Call{Refused: true}, ""},
	{impls.State, impls.DoUpdate, `{"refused":false,"message":null}`, impls.Call{}, ""},
	{impls.Op, impls.DoUpdate, `{"refused":true}`, impls.Call{Refused: true}, ""},
	{impls.Op, impls.DoUpdate, `{"message":null}`, impls.Call{Message: json.RawMessage(`null`), Dump: []byte(`null`)}, ""},
	{impls.Delta, impls.DoUpdate, `{"message": {"b": 1e400, "a": "< >"}}`,
		impls.Call{Message: json.RawMessage(`{"b":1e400,"a":"< >"}`), Dump: []byte(`{"b":1e400,"a":"< >"}`)}, ""},
	{impls.State, impls.DoDump, `{"state": {"b": 1, "a": 2} }`, impls.Call{Dump: []byte(`{"b": 1, "a": 2}`)}, ""},
	{impls.State, impls.DoDump, `{"state":"1"}`, impls.Call{Dump: []byte(`"1"`)}, ""},
	{impls.State, impls.DoShow, `{"state":"say \"a\""}`, impls.Call{Dump: []byte(`say "a"`)}, ""},
	{impls.State, impls.DoRead, `{"elements":["b", "\u00e9", 10, -1.50, "b"]}`, impls.Call{Elements: []string{"b", "é", "10", "-1.50", "b"}}, ""},
	{impls.State, impls.DoRead, `{"elements":[]}`, impls.Call{Elements: []string{}}, ""},

	{impls.State, impls.DoNew, ``, impls.Call{}, "empty line"},
	{impls.State, impls.DoNew, `null`, impls.Call{}, "not an object"},
	{impls.State, impls.DoNew, `[]`, impls.Call{}, "not an object"},
	{impls.State, impls.DoNew, `{`, impls.Call{}, "on one line"},
	{impls.State, impls.DoNew, `{}{}`, impls.Call{}, "not JSON"},
	{impls.State, impls.DoNew, `{"":1}`, impls.Call{}, `unexpected field ""`},
	{impls.State, impls.DoNew, `{"debug":null}`, impls.Call{}, `unexpected field "debug"`},
	{impls.State, impls.DoNew, `{"error":{}}`, impls.Call{}, "not a string"},
	{impls.State, impls.DoNew, `{"level":"warn","error":"retrying"}`, impls.Call{}, `unexpected field "level"`},
	{impls.State, impls.DoMerge, `{"refused":true}`, impls.Call{}, `unexpected field "refused"`},
	{impls.State, impls.DoUpdate, `{"message":"adding"}`, impls.Call{}, `unexpected field "message"`},
	{impls.State, impls.DoUpdate, `{"refused":1}`, impls.Call{}, "not true or false"},
	{impls.Op, impls.DoUpdate, `{}`, impls.Call{}, `neither "message" nor "refused"`},
	{impls.Delta, impls.DoUpdate, `{"refused":false}`, impls.Call{}, `neither "message" nor "refused"`},
	{impls.Op, impls.DoUpdate, `{"message":"adding","level":"info"}`, impls.Call{}, `unexpected field "level"`},
	{impls.Delta, impls.DoJoin, `{}`, impls.Call{}, `without "message"`},
	{impls.State, impls.DoDump, `{}`, impls.Call{}, `without "state"`},
	{impls.State, impls.DoDump, `{"state":}`, impls.Call{}, "not JSON"},
	{impls.State, impls.DoDump, `{"state":1}{"state":2}`, impls.Call{}, "not JSON"},
	{impls.State, impls.DoRead, `{}`, impls.Call{}, `without "elements"`},
	{impls.State, impls.DoRead, `{"elements":null}`, impls.Call{}, "not an array"},
	{impls.State, impls.DoRead, `{"elements":"ab"}`, impls.Call{}, "not an array"},
	{impls.State, impls.DoRead, `{"elements":[["a"]]}`, impls.Call{}, `the element ["a"]`},
	{impls.State, impls.DoRead, `{"elements":[null]}`, impls.Call{}, `the element null`},
}

func TestAnswers(t *testing.T) {
	for _, c := range answerCases {
		t.Run(c.line, func(t *testing.T) {
			// Results of an earlier use of the call must not survive.
			got := impls.Call{Do: c.verb, Refused: true, Elements: []string{"stale"}, Dump: []byte("stale"), Err: errors.New("stale")}
			line := []byte(c.line)
			err := parseAnswer(line, &got, c.style)
			if c.wantBroken != "" {
				wantError(t, err, c.wantBroken)
				return
			}
			clear(line) // as the next read would
			c.want.Do, c.want.Dump = c.verb, append([]byte{}, c.want.Dump...)
			if err != nil || !reflect.DeepEqual(got, c.want) {
				t.Errorf("got %+v and %v, want %+v", got, err, c.want)
			}
		})
	}
}

func FuzzFastPathMatchesPlainDecoding(f *testing.F) {
	for _, c := range answerCases {
		f.Add([]byte(c.line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		for verb := range impls.Verb(len(verbs)) {
			for _, style := range []impls.Style{impls.State, impls.Delta} {
				fast, plain := impls.Call{Do: verb}, impls.Call{Do: verb}
				fastErr := parseAnswer(bytes.Clone(line), &fast, style)
				plainErr := parseAnyAnswer(bytes.Clone(line), &plain, resultField(&impls.Call{Do: verb}, style))
				if fmt.Sprint(fastErr) != fmt.Sprint(plainErr) || !reflect.DeepEqual(fast, plain) {
					t.Fatalf("%s: fast gives %+v, %v; plain gives %+v, %v", verbs[verb], fast, fastErr, plain, plainErr)
				}
			}
		}
	})
}

func TestHandWrittenRequestsDecode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		call := add(rapid.Int().Draw(t, "handle"), rapid.String().Draw(t, "element"))
		call.Update.ID.Replica = rapid.IntRange(0, 20).Draw(t, "replica")
		line, err := new(hello).appendRequest(nil, &call)
		var got struct {
			Handle       int
			Element, Tag string
		}
		if err = errors.Join(err, json.Unmarshal(line, &got)); err != nil || bytes.ContainsRune(line, '\n') ||
			got.Handle != call.Handle || got.Element != call.Update.Element || got.Tag != call.Update.ID.String() {
			t.Fatalf("%q decodes to %+v, %v", line, got, err)
		}
	})
}
