package audit_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/crdtcheck/crdtcheck/explore/audit"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

var samples = map[string]string{
	"converged.jsonl":           "pass",
	"algorithm1.jsonl":          "fail r1 add a; r2 removeWins a; r2 add a; r2 remove a; r1 merge r2; r1 expect {}",
	"jepsen-healed.edn":         "pass",
	"broadcast-run/history.txt": "pass",
	"jepsen-keys.edn":           "fail lost 2 unexpected \"2\"",
	"jepsen-anomalies.edn":      "fail lost 2 unexpected 4 revived 1 disagreement 2",
	"jepsen-anomalies.json":     "fail lost 2 unexpected 4 revived 1 disagreement 2",
}

func sample(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", "testdata", "logs", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func outcome(r *report.Report, err error) string {
	if err != nil {
		return err.Error()
	}
	got := string(r.Verdict)
	if r.Counterexample != nil {
		got += " " + strings.Join(r.Counterexample.Steps, "; ")
	}
	for _, a := range r.Anomalies {
		got += " " + a.Kind + " " + a.Element
	}
	return got
}

func lookup(t testing.TB, name string) *spec.Spec {
	t.Helper()
	s, err := spec.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSamplesHoweverSaved(t *testing.T) {
	utf16 := func(order unicode.Endianness) func(string) string {
		return func(text string) string {
			encoded, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text)
			return encoded
		}
	}
	ways := map[string]func(string) string{
		"clean":            strings.Clone,
		"byte-order mark":  func(text string) string { return "\ufeff" + text },
		"UTF-16LE":         utf16(unicode.LittleEndian),
		"UTF-16BE":         utf16(unicode.BigEndian),
		"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
		"CR":               strings.NewReplacer("\n", "\r").Replace,
		"blank lines":      func(text string) string { return "\n \n" + strings.ReplaceAll(text, "\n", "\n\t\n") },
		"no final newline": strings.TrimSpace,
		"extra fields":     strings.NewReplacer(`{"replica"`, `{"time":"noon","type":{"x":[]},"replica"`, "{:index", `{:node "n1" :index`).Replace,
		"numbers":          strings.NewReplacer(`"milk"`, "12345678901234567890", `"café"`, "12345678901234567891", `"b"`, "2").Replace,
		"replica by replica": func(text string) string {
			lines := strings.SplitAfter(text, "\n")
			replica := regexp.MustCompile(`"replica":"\w+"`).FindString
			slices.SortStableFunc(lines, func(a, b string) int { return strings.Compare(replica(b), replica(a)) })
			return strings.Join(lines, "")
		},
	}
	for name, want := range samples {
		for way, save := range ways {
			if got := outcome(audit.Reader(t.Context(), name, strings.NewReader(save(sample(t, name))), audit.Options{})); got != want {
				t.Errorf("%s, %s: got %s, want %s", name, way, got, want)
			}
		}
	}
}

func TestCutOffInsideAnyEntry(t *testing.T) {
	for name := range samples {
		if strings.HasSuffix(name, ".txt") { // a row has no bracket to miss
			continue
		}
		text := sample(t, name)
		for end := 1; end < len(text); end++ {
			head := text[:end]
			if strings.Count(head, "{") == strings.Count(head, "}") && head[0] != '[' || strings.TrimSpace(text[end:]) == "" {
				continue
			}
			if got := outcome(audit.Reader(t.Context(), "f", strings.NewReader(head), audit.Options{})); !strings.Contains(got, "cut off") {
				t.Fatalf("%s\ngave %s", head, got)
			}
		}
	}
}

func TestNeverAPass(t *testing.T) {
	const add = `{"replica":"r1","op":"add","element":"a","clock":{"r1":1}}`
	causal, jepsen := sample(t, "converged.jsonl"), sample(t, "jepsen-healed.edn")
	for _, c := range []struct {
		text string
		o    audit.Options
		want string
	}{
		{"", audit.Options{}, "f:1: the file is empty"},
		{add, audit.Options{}, "incomplete"},
		{add, audit.Options{Spec: lookup(t, "none")}, "incomplete"},
		{add, audit.Options{Spec: lookup(t, "lww-add")}, `f:1: lww-add decides by time, so each update needs a field "time"`},
		{causal, audit.Options{Spec: lookup(t, "add-wins")}, `f:6: under the specification add-wins: unknown op "removeWins"`},
		{causal, audit.Options{Spec: &spec.Spec{Name: "mine"}}, `specification "mine" has no Present`},
		{causal, audit.Options{Property: audit.Linearizable}, "f is a causal log"},
		{causal, audit.Options{Functions: "insert=add"}, "f is a causal log"},
		{causal, audit.Options{Memory: -1}, "the memory of an audit must not be negative"},
		{add + `{"replica":"r1","op":"read","elements":["a",null],"clock":{"r1":1}}`, audit.Options{}, "fail"},
		{strings.Replace(add, `"a"`, "7", 1) + `{"replica":"r1","op":"read","elements":["7"],"clock":{"r1":1}}`, audit.Options{}, "fail"},
		{`{"replica":"r1","op":"read","elements":[7],"clock":{}}{"replica":"r2","op":"read","elements":["7"],"clock":{}}`, audit.Options{Spec: lookup(t, "none")}, "fail"},
		{jepsen, audit.Options{Spec: lookup(t, "add-wins")}, "f is a Jepsen history"},
		{jepsen, audit.Options{Property: "linearisable"}, `unknown property "linearisable" (did you mean "linearizable"?)`},
	} {
		if got := outcome(audit.Reader(t.Context(), "f", strings.NewReader(c.text), c.o)); !strings.HasPrefix(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := outcome(audit.Reader(ctx, "f", strings.NewReader(causal), audit.Options{})); got != "incomplete" {
		t.Errorf("an interrupted audit gave %s", got)
	}
}

// FuzzReader runs whatever parses through every check.
func FuzzReader(f *testing.F) {
	options := []audit.Options{{}, {Property: audit.Linearizable, View: io.Discard}, {Functions: "broadcast=remove,read=final-read"}}
	for _, s := range spec.All() {
		options = append(options, audit.Options{Spec: s})
	}
	for name := range samples {
		f.Add(sample(f, name))
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, o := range options {
			r, err := audit.Reader(t.Context(), "f", strings.NewReader(text), o)
			if err != nil {
				continue
			}
			var shown strings.Builder
			if err := r.WriteText(&shown, report.TextOptions{}); err != nil || r.Verdict == "" || strings.Contains(shown.String(), "\x1b") {
				t.Fatalf("%v:\n%q", err, shown.String())
			}
			if c := r.Counterexample; c != nil {
				if _, err := history.ParseSchedule("cut", strings.NewReader(c.Text)); err != nil {
					t.Fatalf("%v in\n%s", err, c.Text)
				}
			}
		}
	})
}

func TestASpecificationCalledNoneIsStillApplied(t *testing.T) {
	const log = `{"replica":"r1","op":"add","element":"a","clock":{"r1":1}}
{"replica":"r1","op":"read","elements":[],"clock":{"r1":1}}
{"replica":"r2","op":"read","elements":[],"clock":{"r1":1}}`
	own := lookup(t, spec.None)
	own.Present = lookup(t, "add-wins").Present
	if got := outcome(audit.Reader(t.Context(), "f", strings.NewReader(log), audit.Options{Spec: own})); got != "fail r1 add a; r1 expect {a}" {
		t.Errorf("got %s", got)
	}
}

func TestAllowsIsNeverAskedAboutNoUpdates(t *testing.T) {
	const log = `{"replica":"r1","op":"remove","element":"a","clock":{"r1":1}}
{"replica":"r1","op":"read","elements":["a"],"clock":{"r1":1}}`
	r, err := audit.Reader(t.Context(), "f", strings.NewReader(log), audit.Options{Spec: lookup(t, "any-wins")})
	if err != nil {
		t.Fatal(err)
	}
	if text := strings.Join(r.Counterexample.Explanation, " "); strings.Contains(text, "No update of it has been seen") {
		t.Errorf("the read had seen a remove, but: %s", text)
	}
}

func TestARowWithAMisspeltTypeIsNotTakenForErrorText(t *testing.T) {
	const history = "0\t:invoke\t:add\t1\n0\t:ok\t:add\t1\n1\t:invoke\t:add\t2\n" +
		"2\t:invoke\t:add\t3\n2\t:info\t:add\t3\ttimed out\n1\t:OK\t:add\t2\n" +
		"0\t:invoke\t:read\tnil\n0\t:ok\t:read\t#{1}\n"
	r, err := audit.Reader(t.Context(), "f", strings.NewReader(history), audit.Options{})
	if err == nil && r.Verdict == report.Pass {
		t.Errorf("element 2 is lost, but got %s", outcome(r, err))
	}
}
