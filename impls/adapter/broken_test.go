package adapter

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/impls"
)

func TestCommandsThatCannotRun(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("set.py", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{
		"":                      "needs a command",
		"  ":                    "needs a command",
		"''":                    "command not found",
		"no-such-adapter x":     "command not found: no-such-adapter",
		"./no-such-adapter":     "command not found: ./no-such-adapter",
		"set.py":                "write ./set.py",
		"./":                    "is a directory",
		"DEBUG=1 node set.js":   "write env DEBUG=1 COMMAND",
		"node set.js | tee log": "the unquoted |",
		"node set.js 2>log":     "the unquoted >",
		"cd x && node set.js":   "the unquoted &",
		"node $(ls)":            "the unquoted (",
		`node "set.js`:          `a " quote is not closed`,
		`node set.js\`:          "ends in a backslash",
	} {
		_, err := Command(line)
		wantError(t, err, want)
	}
}

func TestBadHello(t *testing.T) {
	for hello, want := range map[string]string{
		"Starting up":                                    "not JSON",
		`{"level":"info"}`:                               `without "protocol"`,
		`{"error":"no licence"}`:                         "hello with an error",
		`{"protocol":2,"style":"state"}`:                 "speaks protocol 2",
		`{"protocol":"1","style":"state"}`:               `"protocol" that is not a number`,
		`{"protocol":1}`:                                 `without a "style"`,
		`{"protocol":1,"style":"State"}`:                 `without a "style"`,
		`{"protocol":1,"style":"op","can":"clone"}`:      `"can" that is not an array`,
		`{"protocol":1,"style":"op","symmetric":"true"}`: `"symmetric" that is not true or false`,
	} {
		_, err := tryOpen(t, patient, "answer "+hello, "hang")
		wantError(t, err, want, `request: {"do":"hello"`, "it wrote: "+hello)
	}
}

func TestFailureAtStart(t *testing.T) {
	_, err := tryOpen(t, patient, "log Cannot find module", "exit 3")
	wantError(t, err, "exited", "exit status 3", "Cannot find module")

	defer func(old time.Duration) { minStartup = old }(minStartup)
	minStartup = 0
	_, err = tryOpen(t, 50*time.Millisecond, "hang")
	wantError(t, err, "stalled", "150ms", `"hello"`)
}

func TestBrokenAdapters(t *testing.T) {
	const readRequest = `request: {"do":"read","handle":2}`
	batch := []impls.Call{{Do: impls.DoNew, Handle: 2}, {Do: impls.DoRead, Handle: 2}}
	huge := make([]impls.Call, 20_000)
	for name, c := range map[string]struct {
		limit  time.Duration
		calls  []impls.Call
		script []string
		want   []string
	}{
		"exit":                 {patient, batch, []string{"answer {}", "log last words", "exit 7"}, []string{"exit status 7", readRequest, "last words"}},
		"clean exit":           {patient, batch, []string{"exit 0"}, []string{"exited", "exit status 0"}},
		"exit under a batch":   {patient, huge, []string{"answer {}", "exit 1"}, []string{"exit status 1"}},
		"exit in a line":       {patient, batch, []string{"answer {}", `write {"elements":[]}`, "exit 1"}, []string{"exited", readRequest}},
		"closed output":        {patient, batch, []string{"close", "hang"}, []string{"closed its standard output"}},
		"stall":                {hasty, batch[1:], []string{"hang"}, []string{"stalled", "200ms", "--call-timeout", readRequest}},
		"never reads":          {hasty, huge, []string{"hang"}, []string{"stalled"}},
		"answers, never reads": {hasty, huge, []string{"read", "repeat 20000", "hang"}, []string{"stalled"}},
		"endless answer":       {5 * hasty, batch, []string{"read", "trickle"}, []string{"stalled", "line break"}},
		"debug text":           {patient, batch, []string{"answer {}", "answer merging now", "hang"}, []string{"not JSON", "it wrote: merging now", readRequest}},
		"debug under a batch":  {patient, huge, []string{"answer oops", "hang"}, []string{"not JSON"}},
		"debug object":         {patient, batch, []string{`answer {"debug":1}`, "hang"}, []string{`unexpected field "debug"`}},
		"debug empty object":   {patient, batch, []string{"answer {}\n{}", "hang"}, []string{`without "elements"`, "extra line", readRequest}},
		"surplus":              {patient, batch, []string{"answer {}", "answer {\"elements\":[]}\n{}", "hang"}, []string{"more lines", "it wrote: {}"}},
		"endless line":         {patient, batch, []string{"read", "flood"}, []string{"oversized", "16 MiB"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := open(t, c.limit, append([]string{"answer " + stateHello}, c.script...)...)
			err := s.Run(slices.Clone(c.calls))
			wantError(t, err, c.want...)
			if again := s.Run(slices.Clone(batch)); again == nil || again.Error() != err.Error() {
				t.Errorf("a broken session then gave %v", again)
			}
		})
	}
}

// The stray line is a well-formed answer, and the true one comes after Run returns.
func TestLateSurplusIsNotLost(t *testing.T) {
	script := []string{"answer " + stateHello, `answer {"elements":[]}`, `answer {"elements":["a"]}`}
	s := open(t, patient, script...)
	run(t, s, impls.Call{Do: impls.DoRead})
	wantError(t, s.Run([]impls.Call{{Do: impls.DoDrop}}), `unexpected field "elements"`)

	defer func(old time.Duration) { exitGrace = old }(exitGrace)
	exitGrace = patient
	s = open(t, patient, script...)
	run(t, s, impls.Call{Do: impls.DoRead})
	wantError(t, s.Close(), "more lines", `["a"]`)
}

func TestCloseLetsTheAdapterFinish(t *testing.T) {
	defer func(old time.Duration) { exitGrace = old }(exitGrace)
	exitGrace = patient
	file := filepath.Join(t.TempDir(), "coverage")
	if err := open(t, patient, "answer "+stateHello, "read", "write bye", "touch "+file).Close(); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(file); err != nil {
		t.Error(err)
	}
}

func TestLineLimit(t *testing.T) {
	s := open(t, patient, "answer "+deltaHello, "read", "dump "+strconv.Itoa(maxLine), "read", "dump "+strconv.Itoa(maxLine+1))
	if got := len(run(t, s, impls.Call{Do: impls.DoDump})[0].Dump); got != maxLine-len(`{"state":}`) {
		t.Errorf("the dump has %d bytes", got)
	}
	wantError(t, s.Run([]impls.Call{{Do: impls.DoDump}}), "oversized")
}

func TestErrorsAreShortAndSafeToPrint(t *testing.T) {
	const hostile = "\x1b[2J\r\u202e\x9b"
	s := open(t, patient, "answer "+stateHello, "chatter 100000", "log end"+hostile+"!", "answer "+hostile+strings.Repeat("y", 5000), "hang")
	err := s.Run([]impls.Call{{}})
	wantError(t, err, `end\x1b[2J\r\u202e\x9b!`, `it wrote: \x1b[2J`, "(5009 bytes)")
	if text := err.Error(); strings.ContainsAny(text, hostile[:1]+"\r\u202e") || len(text) > 2000 {
		t.Errorf("%q", text)
	}
}
