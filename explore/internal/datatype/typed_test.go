package datatype

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

func typeOf(t testing.TB, name string, b Bounds) model.DataType {
	s, err := spec.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	dataType, err := New(s, b)
	if err != nil {
		t.Fatal(err)
	}
	return dataType
}

var oneOfEachType = []string{"reset-counter", "enable-wins", "multi-value", "lww-map", "map(map(remove-add-wins))", "strong-list"}

func parseSteps(text string) ([]history.Step, error) {
	schedule, err := history.ParseSchedule("test", strings.NewReader(text))
	return schedule.Steps, err
}

func TestEachUpdateSurvivesASchedule(t *testing.T) {
	keys := []string{"at", "unset", `a "b"; c`, "3"}
	for _, name := range oneOfEachType {
		dataType := typeOf(t, name, Bounds{Keys: keys, Ops: 3})
		for update, numbered := range dataType.Alphabet().Updates {
			step := dataType.Step(update, history.ID{Replica: 1, Seq: 2})
			steps, err := parseSteps(step.String())
			if err != nil {
				t.Fatal(err)
			}
			if number, err := dataType.Number(steps[0]); number != update || err != nil {
				t.Errorf("%s: %s is update %d (%v), want %d", name, step, number, err, update)
			}
			for _, key := range numbered.Keys {
				if !slices.Contains(KeysOf(steps), keys[key]) {
					t.Errorf("%s: %s names %q", name, step, KeysOf(steps))
				}
			}
		}
	}
}

func FuzzUpdates(f *testing.F) {
	for _, line := range []string{"at a at b add c", "at a unset b", "unset a", "insert 7 x", "write x at 3", "reset", "at", "at a"} {
		f.Add(line)
	}
	var types []model.DataType
	for _, name := range oneOfEachType {
		types = append(types, typeOf(f, name, Bounds{Keys: []string{"a"}, Ops: 3}))
	}
	f.Fuzz(func(t *testing.T, line string) {
		steps, err := parseSteps("r1 " + line)
		if err != nil || steps[0].Verb != history.Apply {
			return
		}
		for _, dataType := range types {
			narrow := dataType.Narrowed(steps[:1])
			if number, err := narrow.Number(steps[0]); err == nil {
				u := narrow.Update(steps[0], history.ID{}, 0)
				if again := narrow.Update(stepOf(u, 0), history.ID{}, 0); !reflect.DeepEqual(u, again) || narrow.Alphabet().Kinds[narrow.Alphabet().Updates[number].Kind] != u.Kind {
					t.Fatalf("%q is %+v, and then %+v", line, u, again)
				}
			}
		}
	})
}

func TestEachTagHasALetterOfItsOwn(t *testing.T) {
	setup, _ := parseSteps("r1 insert 0 x; r2 insert 0 q; r2 insert 0 一")
	l, seen := newLetters(setup), map[string]bool{"x": true, "q": true, "一": true}
	for replica := range mostWriters {
		for nth := range 2000 {
			value := l.of(history.ID{Replica: replica, Seq: l.made[replica] + nth + 1})
			letter, size := utf8.DecodeRuneInString(value)
			if seen[value] || size != len(value) || !unicode.IsLetter(letter) || letter > 0xffff || replica < 3 && nth < 8 && size > 1 {
				t.Fatalf("update %d of replica %d has the value %q", nth, replica, value)
			}
			seen[value] = true
		}
	}
}

func TestOnlyAComparisonDropsEmptyValues(t *testing.T) {
	for comparing, want := range map[bool]string{false: `{"a":{"a":[],"b":["a","b"]},"b":{"a":[]}}`, true: `{"a":{"b":["a","b"]}}`} {
		dataType := typeOf(t, "map(map(add-wins))", Bounds{Keys: []string{"a"}, Comparing: comparing})
		if got := dataType.Format(dataType.Read(&impls.Call{Value: `{"a":{"a":[],"b":["b","a"]},"b":{"a":[]}}`}, model.Read{})); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// TestOrderAgreesWithTheDefinitions tries every pair, and every total order.
func TestOrderAgreesWithTheDefinitions(t *testing.T) {
	orders := []string{""}
	for _, value := range "wxyz" {
		var longer []string
		for _, order := range orders {
			for at := range len(order) + 1 {
				longer = append(longer, order[:at]+string(value)+order[at:])
			}
		}
		orders = longer
	}
	within := func(read, other string) string {
		return strings.Map(func(r rune) rune { return map[bool]rune{true: r, false: -1}[strings.ContainsRune(other, r)] }, read)
	}
	weak, strong := typeOf(t, "weak-list", Bounds{Ops: 1}), typeOf(t, "strong-list", Bounds{Ops: 1})
	judges, weakOnly := []model.Together{weak.Together(), strong.Together()}, 0
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			var reads []string
			for range rapid.IntRange(2, 6).Draw(t, "reads") {
				reads = append(reads, rapid.SampledFrom(orders).Draw(t, "order")[:rapid.SampledFrom([]int{2, 2, 3, 4}).Draw(t, "length")])
			}
			want := []bool{
				!slices.ContainsFunc(reads, func(a string) bool {
					return slices.ContainsFunc(reads, func(b string) bool { return within(a, b) != within(b, a) })
				}),
				slices.ContainsFunc(orders, func(order string) bool {
					return !slices.ContainsFunc(reads, func(read string) bool { return within(order, read) != read })
				}),
			}
			for i, judge := range judges {
				judge.Reset()
				fits := !slices.ContainsFunc(reads, func(read string) bool {
					return !judge.Add(weak.Read(&impls.Call{Value: encode(read)}, model.Read{}))
				})
				if fits != want[i] || !fits && len(judge.Explain(func(model.Read) int { return 0 })) < 3 {
					t.Fatalf("%q: judge %d says %v", reads, i, fits)
				}
			}
			if want[0] && !want[1] {
				weakOnly++
			}
		}
	})
	if weakOnly == 0 {
		t.Error("no reads told the two apart")
	}
}
