package adapter

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/impls"
)

// The transcripts are of the released build and the Python example. They must never be rewritten.
func TestReleasedTranscriptsStillHold(t *testing.T) {
	for _, style := range []impls.Style{impls.State, impls.Op, impls.Delta} {
		text, err := os.ReadFile(filepath.Join("testdata", string(style)+".transcript"))
		if err != nil {
			t.Fatal(err)
		}
		var script []string
		var calls []impls.Call
		var answers []string
		for exchange := range slices.Chunk(strings.Split(strings.TrimSpace(string(text)), "\n"), 2) {
			request, answer := exchange[0][len("> "):], exchange[1][len("< "):]
			if script = append(script, "expect "+request, "write "+answer+"\n"); len(script) > 2 {
				calls, answers = append(calls, callOf(t, request)), append(answers, answer)
			}
		}
		session := open(t, time.Minute, script...)
		if info := session.Info(); info.Style != style || info.Spec != "add-wins" || !info.CanClone || !info.CanDump || !info.CanRestart {
			t.Errorf("%s: hello gave %+v", style, info)
		}
		for i, call := range run(t, session, calls...) {
			var want struct {
				Refused        bool
				Elements       []string
				Message, State json.RawMessage
			}
			_ = json.Unmarshal([]byte(answers[i]), &want)
			tight := strings.NewReplacer(`": `, `":`, `, "`, `,"`).Replace
			if call.Err != nil || call.Refused != want.Refused || !slices.Equal(call.Elements, want.Elements) ||
				string(call.Dump) != string(want.State)+tight(string(want.Message)) {
				t.Fatalf("%s: the answer %s gave %+v", style, answers[i], call)
			}
		}
	}
}

func callOf(t *testing.T, line string) impls.Call {
	var r struct {
		Do, Op, Element, Tag                  string
		Handle, From, Replica, Replicas, Time int
		Message                               json.RawMessage
		Messages                              []json.RawMessage
	}
	if err := json.Unmarshal([]byte(line), &r); err != nil {
		t.Fatal(err)
	}
	call := impls.Call{
		Do: impls.Verb(slices.Index(verbs[:], r.Do)), Handle: r.Handle, From: r.From, Replica: r.Replica, Replicas: r.Replicas,
		Update: impls.Update{Kind: r.Op, Element: r.Element, Time: r.Time}, Message: r.Message,
	}
	if _, err := fmt.Sscanf(r.Tag, "r%d.%d", &call.Update.ID.Replica, &call.Update.ID.Seq); err == nil {
		call.Update.ID.Replica--
	}
	if r.Messages != nil {
		call.Message, call.Next = r.Messages[0], r.Messages[1]
	}
	return call
}
