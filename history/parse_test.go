package history_test

import (
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/crdtcheck/crdtcheck/history"
)

const clean = `set exec:node "my adapter.js"
spec remove < add
network fifo
property spec,convergence
replicas 3
duplicates
r1 add café at 3
r1 send m1
r1 removeWins "b c"
r2 merge r1
r2 merge m1
r3 deliver r1.1+r1.2
r2 restart
r2 expect {"b c", café}
`

func parse(text string) (history.Schedule, error) {
	return history.ParseSchedule("f", strings.NewReader(text))
}

func TestParseEveryForm(t *testing.T) {
	want := history.Schedule{
		File: "f", Set: `exec:node "my adapter.js"`, Spec: "remove < add", Network: "fifo",
		Properties: []string{"spec", "convergence"}, Replicas: 3, Duplicates: true,
		Steps: []history.Step{
			{Line: 7, Verb: history.Apply, Kind: "add", Element: "café", Time: 3},
			{Line: 8, Verb: history.Send, Snapshot: "m1"},
			{Line: 9, Verb: history.Apply, Kind: "removeWins", Element: "b c"},
			{Line: 10, Verb: history.Merge, Replica: 1},
			{Line: 11, Verb: history.Merge, Replica: 1, Snapshot: "m1"},
			{Line: 12, Verb: history.Deliver, Replica: 2, Messages: []history.ID{{Seq: 1}, {Seq: 2}}},
			{Line: 13, Verb: history.Restart, Replica: 1},
			{Line: 14, Verb: history.Expect, Replica: 1, Elements: []string{"b c", "café"}},
		},
	}
	got, err := parse(clean)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %#v, %v", got, err)
	}
	if got.String() != clean {
		t.Errorf("written back as\n%s", got)
	}
}

func TestTypedSchedulesReadAsClean(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(replace("\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, text := range map[string]string{
		"byte-order mark":  "\ufeff" + clean,
		"joined files":     replace("r2 restart", "\ufeffr2 restart"),
		"UTF-16LE":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":         encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE no mark": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":           encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"line separator":   replace("\n", " # why\u2028"),
		"DOS end of file":  clean + "\x1a",
		"no last newline":  strings.TrimSpace(clean),
		"semicolons":       replace("\n", ";"),
		"blank lines":      replace("\n", "\n \n\t\n"),
		"comments":         replace("\n", " # it's \"so\"; r1 add x\n# more\n"),
		"spaces":           replace("r1 ", " r1\t ", " < ", "\t<  ", "+", " + ", "{", "{ ", ",", " , ", "\n", " \n"),
		"no-break spaces":  replace("r2 ", "r2\u00a0", " < ", "\u202f<\u00a0"),
		"letter case":      replace("r1", "R1", "m1", "M1", "merge", "Merge", "set", "SET", "fifo", "FIFO", " at", " AT", "conv", "Conv"),
		"single quotes":    replace(`"b c"`, `'b c'`),
		"curly quotes":     replace(`"b c"`, `“b c”`, "café", "‘café’"),
		"escapes":          replace("café", `"caf\u00e9"`),
		"decomposed":       norm.NFD.String(clean),
		"set in any order": replace(`{"b c", café}`, `{café,"b c",}`),
		"quoted header":    replace(`exec:node "my adapter.js"`, `"exec:node \"my adapter.js\""`),
	} {
		if got, err := parse(text); err != nil || got.String() != clean {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
	}
}

func TestElementsKeepTheirIdentity(t *testing.T) {
	got, err := parse(`r1 expect {a, A, é, "e\u0301", O'Brien, "", "a;#b", at, r1}`)
	want := []string{"", "A", "O'Brien", "a", "a;#b", "at", "e\u0301", "r1", "é"}
	if err != nil || !reflect.DeepEqual(got.Steps[0].Elements, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "f: the schedule is empty",
		"# only a comment":                    "f: the schedule is empty",
		"\r\n\rr1 merge":                      "f:3: the step needs a replica",
		"netvork fifo":                        `(did you mean "network"?)`,
		"add a":                               "a step begins with a replica",
		"r1":                                  "r1 needs a verb",
		"set a\nSET b":                        `f:2: the header "set" was already given on line 1`,
		"r1 add a\nspec none":                 "must come before the first step, which is on line 1",
		"set # none":                          "needs a value",
		`spec ""`:                             "needs a value",
		"property ,":                          "needs a value",
		"network a b":                         "takes one value",
		"duplicates false":                    "takes no value",
		`set "a" b`:                           "quote all of it",
		`set exec:node "a`:                    "never closed",
		"set exec:node “a b”":                 "curly quote",
		`set exec:node \`:                     "ends in a backslash",
		"replicas 65":                         "from 1 to 64",
		"replicas 2\nr1 merge r3":             "f:2: there is no r3",
		"r0 add a":                            `from 1 to 64, not "0"`,
		"r1 merge r99999999999999999999":      "from 1 to 64",
		"r1 add {a}":                          `unexpected "{"`,
		"r1 add a,b":                          `unexpected ","`,
		"r1 add a at 0":                       "a time must be",
		"r1 add a#b":                          "holds a #",
		`r1 add a"b`:                          "holds a quote",
		`r1 add "a`:                           "never closed",
		`r1 add "a"b`:                         "follows the closing quote",
		`r1 add "\q"`:                         "backslash",
		"r1 add a\u200b":                      `"a\u200b" holds an invisible character`,
		"r1 add \x1b[2J":                      "invisible",
		"r1 add a\nr1 add caf\xe9":            "f:2: the line is not valid UTF-8",
		"r1 add caf\ufffd":                    "U+FFFD",
		"r1 add a\x00":                        "not a text file",
		"r1 add é\nr1 remove e\u0301":         `f:2: "e\u0301" looks like "\u00e9" on line 1`,
		"r1 add e\u0301\nr1 remove é":         "spelt differently",
		"r1 add \"e\\u0301\"\nr1 add e\u0301": "spelt differently",
		"r1 send R2":                          `cannot be named "r2"`,
		"r1 send m1\nr2 send M1":              "already sent on line 1",
		`r1 merge ""`:                         "cannot be empty",
		"r2 merge r1.1":                       `takes "deliver"`,
		"r2 deliver m1":                       "deliver takes",
		"r2 deliver r1.1 2":                   "deliver takes",
		"r2 deliver r1.0":                     "an update's number",
		"r2 restart now":                      `unexpected "now"`,
		"r2 expect a":                         "in braces",
		"r2 expect {a b}":                     "put commas",
		"r2 expect {a,,b}":                    "where an element should be",
		"r2 expect {a, a}":                    `names "a" twice`,
		"r1 restart " + strings.Repeat("x", 5000): "xxx…",
		"r1 add " + strings.Repeat("x", 1<<20):    "longer than the limit of 1 MiB",
		strings.Repeat("r1 add a\n", 100_001):     "f:100001: the schedule has more steps than the limit",
	} {
		_, err := parse(text)
		if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 250 {
			t.Errorf("%.40q: got %.300v, want %q", text, err, want)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestLargeInputIsRefused(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "large"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	if err := file.Truncate(8<<20 + 1); err != nil {
		t.Fatal(err)
	}
	for _, r := range []io.Reader{file, endless{}} {
		if _, err := history.ParseSchedule("f", r); err == nil || !strings.Contains(err.Error(), "limit of 8 MiB") {
			t.Errorf("%T: got %v", r, err)
		}
	}
	if read, _ := file.Seek(0, io.SeekCurrent); read != 0 {
		t.Errorf("%d bytes were read of a file whose size was known", read)
	}
}
