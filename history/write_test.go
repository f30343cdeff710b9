package history_test

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/history"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.checks": "1000"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func TestQuote(t *testing.T) {
	for name, want := range map[string]string{
		"a": "a", "café": "café", "日本": "日本", "docs/a.txt": "docs/a.txt",
		"": `""`, "b c": `"b c"`, "a\n\x1b\u202e\xff": `"a\n\x1b\u202e\xff"`, "e\u0301": `"e\u0301"`,
	} {
		if got := history.Quote(name); got != want {
			t.Errorf("Quote(%q) = %s, want %s", name, got, want)
		}
	}
}

var names = rapid.Custom(func(t *rapid.T) string {
	awkward := rapid.SampledFrom([]string{
		"a", "at", "r1", " ", "\t", "\n", "\r", `"`, "'", "“", "”", "«", `\`, "#", ";", ",", "{", "}", "<", "+",
		"é", "e\u0301", "\u0303", "\u00a0", "\u2028", "\ufeff", "\ufffd", "\xff", "\x00", "\x1a", "\x1b",
	})
	return strings.Join(rapid.SliceOfN(rapid.OneOf(awkward, awkward, rapid.StringN(1, 2, -1)), 0, 4).Draw(t, "parts"), "")
})

func drawStep(t *rapid.T, index int) history.Step {
	replica := rapid.IntRange(0, 63)
	step := history.Step{Verb: history.Verb(rapid.IntRange(0, 5).Draw(t, "verb")), Replica: replica.Draw(t, "replica")}
	switch step.Verb {
	case history.Apply:
		step.Kind = rapid.SampledFrom([]string{"add", "removeWins", "add-2_x"}).Draw(t, "kind")
		step.Element, step.Time = names.Draw(t, "element"), rapid.IntRange(0, 3).Draw(t, "time")
		if rapid.Bool().Draw(t, "own") {
			step.Kind, step.Element, step.Args = names.Draw(t, "own kind"), "", rapid.SliceOfN(names, 0, 4).Draw(t, "args")
		}
	case history.Send:
		step.Snapshot = fmt.Sprint("late state ", index)
	case history.Merge:
		if step.Snapshot = rapid.SampledFrom([]string{"", "m1"}).Draw(t, "snapshot"); step.Snapshot == "" {
			step.From = replica.Draw(t, "from")
		}
	case history.Deliver:
		for _, seq := range rapid.SliceOfN(rapid.IntRange(1, 99), 1, 3).Draw(t, "messages") {
			step.Messages = append(step.Messages, history.ID{Replica: replica.Draw(t, "source"), Seq: seq})
		}
	case history.Expect:
		step.Elements = append([]string{}, rapid.SliceOfNDistinct(names, 0, 3, rapid.ID).Draw(t, "elements")...)
		slices.Sort(step.Elements)
		// An empty object is written as an empty set is.
		if value := valueOf(t, drawData(t, 2)); value != "{}" && rapid.Bool().Draw(t, "valued") {
			step.Elements, step.Value = nil, value
		}
	}
	return step
}

func withoutLines(s history.Schedule) history.Schedule {
	s.Steps = slices.Clone(s.Steps)
	for i := range s.Steps {
		s.Steps[i].Line = 0
	}
	return s
}

func checkRoundTrip(t rapid.TB, want history.Schedule) {
	if strings.ContainsFunc(want.Inline(), unprintable) {
		t.Fatalf("%q is not printable", want.Inline())
	}
	for _, text := range []string{want.String(), want.Inline()} {
		got, err := parse(text)
		if err != nil || !reflect.DeepEqual(withoutLines(got), withoutLines(want)) {
			t.Fatalf("%q was read as %#v, %v; want %#v", text, got, err, want)
		}
	}
}

func unprintable(r rune) bool { return !strconv.IsPrint(r) }

func TestWrittenSchedulesReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := history.Schedule{
			File: "f", Set: names.Draw(t, "set"), Spec: names.Draw(t, "spec"),
			Network:    rapid.SampledFrom([]string{"", "fifo"}).Draw(t, "network"),
			Properties: rapid.SampledFrom([][]string{nil, {"spec", "merge-laws"}}).Draw(t, "properties"),
			Replicas:   rapid.SampledFrom([]int{0, 64}).Draw(t, "replicas"),
			Duplicates: rapid.Bool().Draw(t, "duplicates"),
		}
		for i := range rapid.IntRange(1, 6).Draw(t, "steps") {
			s.Steps = append(s.Steps, drawStep(t, i))
		}
		checkRoundTrip(t, s)
	})
}

func FuzzParseSchedule(f *testing.F) {
	for _, seed := range []string{clean, "\xff\xfer\x001\x00", "R1 ADD “e\u0301”; r1 send 'İ x' # c", `set exec:a 'b;' \" c`,
		`r1 book 0 "at" 2 at 3; r1 reset; r1 expect {"a;": [1.0, "#\ud83d"]} # c`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := parse(text)
		if err == nil {
			checkRoundTrip(t, s)
		} else if message := err.Error(); !strings.HasPrefix(message, "f:") || strings.ContainsFunc(message, unprintable) {
			t.Fatalf("the error %q is not one printable line that names the file", message)
		}
	})
}
