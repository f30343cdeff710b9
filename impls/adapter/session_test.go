package adapter

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

const (
	patient = time.Minute
	hasty   = 200 * time.Millisecond
)

func add(handle int, element string) impls.Call {
	return impls.Call{Do: impls.DoUpdate, Handle: handle, Update: impls.Update{
		ID: history.ID{Replica: 1, Seq: 3}, Kind: "add", Element: element, Time: 4}}
}

func run(t testing.TB, s impls.Session, calls ...impls.Call) []impls.Call {
	t.Helper()
	if err := s.Run(calls); err != nil {
		t.Fatal(err)
	}
	return calls
}

func TestRequestsOnTheWire(t *testing.T) {
	one, two := json.RawMessage(`{"x":1}`), json.RawMessage(`null`)
	cases := []struct {
		call impls.Call
		want string
	}{
		{impls.Call{Do: impls.DoNew, Handle: 1, Replica: 0, Replicas: 3}, `{"do":"new","handle":1,"replica":0,"replicas":3}`},
		{add(1, "a"), `{"do":"update","handle":1,"op":"add","element":"a","tag":"r2.3","time":4}`},
		{impls.Call{Do: impls.DoMerge, Handle: 1, From: 2}, `{"do":"merge","handle":1,"from":2}`},
		{impls.Call{Do: impls.DoDeliver, Handle: 1, Message: one}, `{"do":"deliver","handle":1,"message":{"x":1}}`},
		{impls.Call{Do: impls.DoJoin, Message: one, Next: two}, `{"do":"join","messages":[{"x":1},null]}`},
		{impls.Call{Do: impls.DoRead, Handle: 1}, `{"do":"read","handle":1}`},
		{impls.Call{Do: impls.DoDrop, Handle: 1}, `{"do":"drop","handle":1}`},
		{impls.Call{Do: impls.DoDump, Handle: 1}, `{"do":"dump","handle":1}`},
		{impls.Call{Do: impls.DoShow, Handle: 1}, `{"do":"dump","handle":1}`},
		{impls.Call{Do: impls.DoClone, Handle: 3, From: 1}, `{"do":"clone","handle":3,"from":1}`},
		{impls.Call{Do: impls.DoRestart, Handle: 1}, `{"do":"restart","handle":1}`},
		{impls.Call{Do: impls.DoExport, Handle: 1}, `{"do":"export","handle":1}`},
		{impls.Call{Do: impls.DoImport, Handle: 2, Message: one}, `{"do":"import","handle":2,"state":{"x":1}}`},
		{impls.Call{Do: impls.DoFlush, Handle: 1}, `{"do":"flush","handle":1}`},
	}
	s := open(t, patient, append([]string{"answer " + deltaHello}, slices.Repeat([]string{"echo"}, len(cases))...)...)
	for _, c := range cases {
		if got := run(t, s, c.call)[0].Err; got == nil || got.Error() != c.want+"\n" {
			t.Errorf("sent %v, want %s", got, c.want)
		}
	}
}

func TestMessagesCrossProcesses(t *testing.T) {
	source, target := open(t, patient, "serve"), open(t, patient, "serve")
	odd := "\"q\" \\ \n é \u2028 <&>"
	made := run(t, source, impls.Call{Do: impls.DoNew, Handle: 1}, add(1, "a"), add(1, odd))
	joined := run(t, target, impls.Call{Do: impls.DoJoin, Message: made[1].Message, Next: made[2].Message})
	calls := run(t, target,
		impls.Call{Do: impls.DoNew, Handle: 7},
		impls.Call{Do: impls.DoDeliver, Handle: 7, Message: joined[0].Message},
		impls.Call{Do: impls.DoRead, Handle: 7})
	if got := calls[2].Elements; !slices.Equal(got, []string{odd, "a"}) {
		t.Errorf("read %q", got)
	}
}

// Both pipes fill many times over.
func TestLargeBatch(t *testing.T) {
	s := open(t, patient, "serve")
	element := func(i int) string { return strconv.Itoa(i) + strings.Repeat("x", i%1000/999*200_000+500) }
	calls := make([]impls.Call, 3000)
	for i := range calls {
		calls[i] = add(i, element(i))
	}
	for i, c := range run(t, s, calls...) {
		want := `["` + element(i) + `"]`
		if string(c.Message.(json.RawMessage)) != want || string(c.Dump) != want {
			t.Fatalf("call %d has another call's message", i)
		}
	}
}

func TestShowWithoutDumpSendsNothing(t *testing.T) {
	s := open(t, patient, "answer "+stateHello, `answer {"elements":["a"]}`)
	show := impls.Call{Do: impls.DoShow, Dump: []byte("stale")}
	run(t, s, show)
	calls := run(t, s, show, impls.Call{Do: impls.DoRead}, show)
	if len(calls[0].Dump)+len(calls[2].Dump) > 0 || !slices.Equal(calls[1].Elements, []string{"a"}) {
		t.Errorf("got %+v", calls)
	}
}

func TestMergeIsAnExportAndAnImport(t *testing.T) {
	script := []string{`answer {"protocol":1,"style":"state","can":["export"]}`}
	for _, exchange := range [][2]string{
		{`{"do":"export","handle":1}`, `{"state":"first"}`},
		{`{"do":"export","handle":4}`, `{"error":"no"}`},
		{`{"do":"import","handle":2,"state":"first"}`, `{}`},
		// Only now may 2 be exported, since the import has changed it.
		{`{"do":"export","handle":2}`, `{"state":null}`},
		{`{"do":"import","handle":3,"state":null}`, `{}`},
		{`{"do":"read","handle":3}`, `{"elements":["a"]}`},
	} {
		script = append(script, "expect "+exchange[0], "write "+exchange[1]+"\n")
	}
	merge := func(into, from int) impls.Call { return impls.Call{Do: impls.DoMerge, Handle: into, From: from} }
	calls := run(t, open(t, patient, script...), merge(2, 1), merge(5, 4), merge(3, 2), impls.Call{Do: impls.DoRead, Handle: 3})
	if calls[0].Err != nil || calls[1].Err == nil || calls[2].Do != impls.DoMerge || !slices.Equal(calls[3].Elements, []string{"a"}) {
		t.Errorf("got %+v", calls)
	}
}

func TestOnlyAFlushGivesAMessage(t *testing.T) {
	hello := `answer {"protocol":1,"style":"delta","can":["flush"]}`
	s := open(t, patient, hello, "answer {}", `answer {"message":[1]}`, "answer {}", `answer {"message":[2]}`)
	flush := impls.Call{Do: impls.DoFlush, Handle: 1}
	// An empty flush reaches nobody.
	calls := run(t, s, add(1, "a"), flush, flush, impls.Call{Do: impls.DoDeliver, Handle: 2})
	if calls[0].Message != nil || string(calls[1].Dump) != "[1]" || calls[2].Message != nil {
		t.Errorf("got %+v", calls)
	}
	if err := s.Run([]impls.Call{add(1, "b")}); err == nil || !strings.Contains(err.Error(), `listed "flush"`) {
		t.Errorf("an update with a message gave %v", err)
	}
}

func TestInfo(t *testing.T) {
	for hello, want := range map[string]impls.Info{
		stateHello: {Style: impls.State, Spec: "none"},
		`{"protocol":1,"style":"delta","can":["export","flush"],"omits_parked":true}`: {
			Style: impls.Delta, Spec: "none", CanExport: true, CanFlush: true, OmitsParked: true},
		deltaHello: {About: "fake", Style: impls.Delta, Spec: "grow-only", CanClone: true, CanDump: true, CanRestart: true, CanJoin: true},
		`{"protocol":1.0,"style":"op","name":"a\u001bb","spec":null,"can":["fly","join"],"new":1,"kinds":["add"],"symmetric":true,"portable":true}`: {
			About: `a\x1bb`, Style: impls.Op, Spec: "none", Kinds: []string{"add"}, Symmetric: true, Portable: true},
	} {
		got := open(t, patient, "answer "+hello).Info()
		want.Name, want.Remote, want.Build = "exec:"+fakeLine("answer "+hello), true, got.Build
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives\n%+v, want\n%+v", hello, got, want)
		}
	}
}

func TestBuild(t *testing.T) {
	file := filepath.Join(t.TempDir(), "set.js")
	build := func(hello, source string) string {
		t.Setenv("HELLO", hello)
		if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
		return open(t, patient, "greet", "exit 0", file).Info().Build
	}
	first := build(stateHello, "one")
	if build(`{"style":"state", "protocol":1}`, "one") != first {
		t.Error("the order of hello's fields changed the build")
	}
	if build(stateHello, "two") == first {
		t.Error("editing a file on the command line kept the build")
	}
	if build(`{"protocol":1,"style":"state","build":"2"}`, "one") == first {
		t.Error("the adapter's own build was ignored")
	}
}

func TestTimeoutIsForEachAnswer(t *testing.T) {
	t.Parallel()
	const limit = time.Second
	script := append([]string{"sleep 1300", "answer " + stateHello}, slices.Repeat([]string{"sleep 100", "answer {}"}, 14)...)
	s := open(t, limit, append(script, "answer {}")...)
	run(t, s, make([]impls.Call, 14)...)
	time.Sleep(limit * 13 / 10) // nor does idle time count
	run(t, s, impls.Call{})
}

func TestCloseInterruptsRun(t *testing.T) {
	s := open(t, 0, "answer "+stateHello, "hang")
	time.AfterFunc(50*time.Millisecond, func() { _ = s.Close() })
	wantError(t, s.Run(make([]impls.Call, 50_000)), "was closed")
	if err := s.Close(); err != nil {
		t.Error(err)
	}
	wantError(t, s.Run(make([]impls.Call, 1)), "was closed")
}

func TestRequestsThatCannotBeSent(t *testing.T) {
	s := open(t, patient, "serve")
	wantError(t, s.Run([]impls.Call{add(1, "\xff")}), "not UTF-8")
	wantError(t, s.Run([]impls.Call{{Do: impls.DoDeliver, Message: 3}}), "type int")
	wantError(t, s.Run([]impls.Call{{Do: impls.DoJoin, Message: json.RawMessage("1")}}), "<nil>")
	wantError(t, s.Run([]impls.Call{{Do: 200}}), "no verb")
	run(t, s, add(1, "a"))
}

// BenchmarkRequest times what the engine sends most: clone, merge, dump, drop.
// Set ADAPTER to a command line to time a real adapter.
func BenchmarkRequest(b *testing.B) {
	line := os.Getenv("ADAPTER")
	if line == "" {
		line = fakeLine("serve")
	}
	set, err := Command(line)
	if err != nil {
		b.Fatal(err)
	}
	s, err := set.Open(patient)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	run(b, s, impls.Call{Do: impls.DoNew, Handle: 1, Replicas: 3}, impls.Call{Do: impls.DoNew, Handle: 2, Replica: 1, Replicas: 3}, add(2, "a"))
	calls := slices.Repeat([]impls.Call{
		{Do: impls.DoClone, Handle: 3, From: 1}, {Do: impls.DoMerge, Handle: 3, From: 2},
		{Do: impls.DoDump, Handle: 3}, {Do: impls.DoDrop, Handle: 3},
	}, 1000)
	b.ResetTimer()
	for left := b.N; left > 0; left -= len(calls) {
		run(b, s, calls[:min(left, len(calls))]...)
	}
}
