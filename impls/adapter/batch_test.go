package adapter

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/impls"
)

const batchHello = `{"protocol":1,"name":"TOKEN","style":"delta","spec":"grow-only","can":["clone","dump","join","batch"]}`

// listening serves the grow-only set from this process, as a kit does.
func listening(t *testing.T, hello, token string) impls.Set {
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			go func() {
				serveGrowOnly(conn, conn, hello)
				_ = conn.Close()
			}()
		}
	}()
	return Port(l.Addr().(*net.TCPAddr).AddrPort().Port(), token)
}

func TestBatchesAnswerAsSingleRequestsDo(t *testing.T) {
	sets := []impls.Set{listening(t, deltaHello, ""), listening(t, batchHello, "")}
	defer func(usual int) { tableBytes = usual }(tableBytes)
	rapid.Check(t, func(t *rapid.T) {
		tableBytes = rapid.SampledFrom([]int{0, 2000, 1 << 20}).Draw(t, "table")
		handle, message := rapid.IntRange(1, 3), rapid.SampledFrom([]any{json.RawMessage(`["a"]`), json.RawMessage(`["b","c"]`)})
		verb := rapid.SampledFrom([]impls.Verb{impls.DoNew, impls.DoUpdate, impls.DoMerge, impls.DoDeliver, impls.DoJoin, impls.DoRead, impls.DoDrop, impls.DoDump, impls.DoClone, impls.DoShow})
		call := rapid.Custom(func(t *rapid.T) impls.Call {
			c := add(handle.Draw(t, "handle"), rapid.SampledFrom([]string{"a", "b", "\"", ","}).Draw(t, "element"))
			c.Do, c.From, c.Message, c.Next = verb.Draw(t, "verb"), handle.Draw(t, "from"), message.Draw(t, "message"), message.Draw(t, "next")
			return c
		})
		runs := rapid.SliceOfN(rapid.SliceOfN(call, 1, 30), 1, 6).Draw(t, "runs")
		var results [2][]string
		for i, set := range sets {
			session, err := set.Open(time.Minute)
			if err != nil {
				t.Fatal(err)
			}
			for _, calls := range runs {
				calls = slices.Clone(calls)
				if err := session.Run(calls); err != nil {
					t.Fatal(err)
				}
				for _, c := range calls {
					results[i] = append(results[i], fmt.Sprintf("%q %s %s %v", c.Elements, c.Dump, c.Message, c.Err))
				}
			}
			if err := session.Close(); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(results[0], results[1]) {
			t.Fatalf("one by one:\n%q\nin batches:\n%q", results[0], results[1])
		}
	})
}

func TestPortSendsItsTokenAndTakesItsNameFromHello(t *testing.T) {
	session, err := listening(t, batchHello, "s3cret").Open(time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	if name := session.Info().Name; name != "s3cret" || session.Close() != nil {
		t.Errorf("the name is %q", name)
	}
}

func TestWrongAnswersToABatch(t *testing.T) {
	for answer, want := range map[string]string{
		`{"answers":[0]}`:                      "the number 0, which it has not defined",
		`{"define":[{}],"answers":[0,0]}`:      "a batch of 1 calls with 2 answers",
		`{"define":[{}],"answers":[-1]}`:       "whole numbers",
		`{"define":{},"answers":[0]}`:          `"define" that is not an array`,
		`{"define":[{"log":1}],"answers":[0]}`: `unexpected field "log"`,
		`{}`:                                   `"answers"`,
		`starting`:                             "not JSON",
	} {
		session := open(t, time.Minute, "answer "+batchHello, "answer "+answer)
		wantError(t, session.Run([]impls.Call{{Do: impls.DoNew}}), want)
	}
}

func TestOrderedDumpIsARequestOfItsOwn(t *testing.T) {
	var b batcher
	calls := []*impls.Call{{Do: impls.DoDump, Handle: 1}, {Do: impls.DoDump, Handle: 2, Ordered: true}, {Do: impls.DoDump, Handle: 3}}
	line, _ := b.appendLine(nil, calls, &hello{canBatch: true}, false)
	if want := `{"do":"batch","define":[{"do":"dump"},{"do":"dump","ordered":true}],"calls":[0,1,0,1,2,0,0,3,0]}` + "\n"; string(line) != want {
		t.Errorf("got %s", line)
	}
}

func TestOpaqueAnswer(t *testing.T) {
	calls := []impls.Call{{Do: impls.DoClone}}
	err := open(t, time.Minute, "answer "+deltaHello, `answer {"opaque":"x is a closure"}`).Run(calls)
	if err != nil || !errors.Is(calls[0].Err, impls.ErrOpaque) || !strings.Contains(calls[0].Err.Error(), "x is a closure") {
		t.Errorf("got %v and %v", err, calls[0].Err)
	}
}

func FuzzBatchAnswer(f *testing.F) {
	for _, seed := range []string{`{"answers":[0,1]}`, `{"define": [{}, {"state": 1}], "answers": [0, 1]}`, `{"answers":[0 1]}`, `{"answers":[1,]}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		b := batcher{answers: []answer{{text: []byte("{}")}, {text: []byte(`{"state":2}`)}}}
		if b.parseLine(line, []*impls.Call{{Do: impls.DoMerge}, {Do: impls.DoDump}}, impls.State) != nil {
			return
		}
		var fields map[string]json.RawMessage
		var want []int
		if err := errors.Join(json.Unmarshal(line, &fields), json.Unmarshal(fields["answers"], &want)); err != nil || !slices.Equal(want, b.numbers) {
			t.Fatalf("read %v, where encoding/json reads %v, %v", b.numbers, want, err)
		}
	})
}
