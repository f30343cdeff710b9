package adapter

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/impls"
)

const (
	fakeFlag   = "as-fake"
	stateHello = `{"protocol":1,"style":"state"}`
	deltaHello = `{"protocol":1,"name":"fake","style":"delta","spec":"grow-only","can":["clone","dump","restart","join"]}`
)

// The test binary doubles as the adapter.
func TestMain(m *testing.M) {
	if len(os.Args) > 2 && os.Args[1] == fakeFlag {
		if os.Args[2] == "serve" {
			serveGrowOnly(os.Stdin, os.Stdout, deltaHello)
		} else {
			act(os.Args[2:])
		}
		return
	}
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	// The race detector otherwise delays each exit by a second.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	os.Exit(m.Run())
}

// act plays a script, one action an argument.
func act(script []string) {
	input := bufio.NewReader(os.Stdin)
	for i, action := range script {
		verb, arg, _ := strings.Cut(action, " ")
		n, _ := strconv.Atoi(arg)
		switch verb {
		case "answer":
			_, _ = input.ReadString('\n')
			fmt.Println(arg)
		case "expect":
			if line, _ := input.ReadString('\n'); line != arg+"\n" {
				fmt.Fprintln(os.Stderr, "expected", arg)
				return
			}
		case "greet":
			_, _ = input.ReadString('\n')
			fmt.Println(os.Getenv("HELLO"))
		case "echo": // the request, as an error
			line, _ := input.ReadString('\n')
			_ = json.NewEncoder(os.Stdout).Encode(map[string]string{"error": line})
		case "read":
			_, _ = input.ReadString('\n')
		case "write":
			fmt.Print(arg)
		case "repeat":
			fmt.Print(strings.Repeat("{}\n", n))
		case "dump": // an answer of n bytes
			fmt.Println(`{"state":"` + strings.Repeat("x", n-len(`{"state":""}`)) + `"}`)
		case "flood":
			for {
				fmt.Print(strings.Repeat("x", 1<<16))
			}
		case "trickle":
			for range 6000 {
				fmt.Print(" ")
				time.Sleep(10 * time.Millisecond)
			}
		case "log":
			fmt.Fprintln(os.Stderr, arg)
		case "chatter":
			fmt.Fprint(os.Stderr, strings.Repeat("chatter\n", n))
		case "sleep":
			time.Sleep(time.Duration(n) * time.Millisecond)
		case "hang":
			time.Sleep(time.Minute)
		case "close":
			_ = os.Stdout.Close()
		case "exit":
			os.Exit(n)
		case "touch":
			_ = os.WriteFile(arg, nil, 0o600)
		case "hold": // keeps a FIFO open for as long as this process lives
			file, _ := os.OpenFile(arg, os.O_WRONLY, 0)
			fmt.Fprintln(file)
			defer func() { _ = file.Close() }()
		case "spawn": // a grandchild that shares the pipes
			child := exec.Command(os.Args[0], fakeFlag, "hold "+arg, "hang")
			child.Stdout, child.Stderr = os.Stdout, os.Stderr
			_ = child.Start()
		case "check": // be a checker of the rest of the script
			set, _ := Command(fakeLine(script[i+1:]...))
			session, _ := set.Open(0)
			_ = session.Run([]impls.Call{{Do: impls.DoNew}})
			return
		default:
			panic("unknown action " + verb)
		}
	}
}

type request struct {
	Do, Op, Element, Token string
	Handle, From           int
	Message                []string
	Messages               [2][]string

	Forget bool
	Define []request
	Calls  []int
}

// serveGrowOnly is a correct adapter, which flushes only before it waits.
func serveGrowOnly(in io.Reader, out io.Writer, hello string) {
	input, output := bufio.NewReaderSize(in, 1<<16), bufio.NewWriter(out)
	g := growOnly{sets: map[int][]string{}, hello: hello}
	for {
		line, err := input.ReadBytes('\n')
		if err != nil {
			return
		}
		var r request
		if err := json.Unmarshal(line, &r); err != nil {
			panic(err)
		}
		_ = json.NewEncoder(output).Encode(g.respond(r))
		if input.Buffered() == 0 {
			_ = output.Flush()
		}
	}
}

type growOnly struct {
	hello    string
	sets     map[int][]string
	requests []request
	answers  []string
}

func (g *growOnly) respond(r request) any {
	sets := g.sets
	union := func(a, b []string) []string {
		return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
	}
	switch r.Do {
	case "hello":
		return json.RawMessage(strings.ReplaceAll(g.hello, "TOKEN", r.Token))
	case "batch":
		return g.batch(r)
	case "new", "drop":
		delete(sets, r.Handle)
	case "update":
		sets[r.Handle] = union(sets[r.Handle], []string{r.Element})
		return map[string]any{"message": []string{r.Element}}
	case "merge":
		sets[r.Handle] = union(sets[r.Handle], sets[r.From])
	case "clone":
		sets[r.Handle] = sets[r.From]
	case "deliver":
		sets[r.Handle] = union(sets[r.Handle], r.Message)
	case "join":
		return map[string]any{"message": union(r.Messages[0], r.Messages[1])}
	case "read":
		return map[string]any{"elements": append([]string{}, sets[r.Handle]...)}
	case "dump":
		return map[string]any{"state": sets[r.Handle]}
	}
	return struct{}{}
}

func (g *growOnly) batch(r request) any {
	if r.Forget {
		g.requests, g.answers = nil, nil
	}
	g.requests = append(g.requests, r.Define...)
	var out struct {
		Define  []json.RawMessage `json:"define,omitempty"`
		Answers []int             `json:"answers"`
	}
	for call := range slices.Chunk(r.Calls, 3) {
		one := g.requests[call[0]]
		one.Handle, one.From = call[1], call[2]
		text, _ := json.Marshal(g.respond(one))
		if !slices.Contains(g.answers, string(text)) {
			g.answers, out.Define = append(g.answers, string(text)), append(out.Define, text)
		}
		out.Answers = append(out.Answers, slices.Index(g.answers, string(text)))
	}
	return out
}

func fakeLine(script ...string) string {
	line := ""
	for _, word := range append([]string{os.Args[0], fakeFlag}, script...) {
		line += " '" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return line[1:]
}

func tryOpen(t testing.TB, callTimeout time.Duration, script ...string) (impls.Session, error) {
	t.Helper()
	set, err := Command(fakeLine(script...))
	if err != nil {
		t.Fatal(err)
	}
	session, err := set.Open(callTimeout)
	if err == nil {
		t.Cleanup(func() { _ = session.Close() })
	}
	return session, err
}

func open(t testing.TB, callTimeout time.Duration, script ...string) impls.Session {
	t.Helper()
	session, err := tryOpen(t, callTimeout, script...)
	if err != nil {
		t.Fatal(err)
	}
	return session
}

// wantError looks for parts after the command line, which repeats the script.
func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", parts)
	}
	text := err.Error()
	if _, rest, ok := strings.Cut(text, "` "); ok {
		text = rest
	}
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("the error lacks %q:\n%v", part, err)
		}
	}
}
