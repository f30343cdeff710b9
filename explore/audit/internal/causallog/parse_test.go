package causallog

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
)

func parse(text string) (*Log, error) {
	return Parse(sketch.Reader(text), func(op string) (string, error) {
		if op != "add" {
			return "", fmt.Errorf("unknown op %q", op)
		}
		return op, nil
	})
}

func add(replica, clock string) string {
	return fmt.Sprintf(`{"replica":%q,"op":"add","element":"a","clock":{%s}}`+"\n", replica, clock)
}

func read(replica, clock string) string {
	return fmt.Sprintf(`{"replica":%q,"op":"read","elements":[],"clock":{%s}}`+"\n", replica, clock)
}

const sample = `{"replica":"r10","op":"read","elements":["b","a","b"],"clock":{"r2":1}}

{"replica":"r2","op":"add","element":"a","time":7,"clock":{"r2":1.0,"r10":0},"more":[{}]}
{"replica":"r10","op":"add","element":5,"time":"noon","clock":{"r2":1,"r10":1}}
{"replica":"r10","op":"read","elements":[5,"a"],"clock":{"r2":1,"r10":1}}
`

func TestParse(t *testing.T) {
	got, err := parse(sample)
	first, second := []count{{0, 1}}, []count{{0, 1}, {1, 1}}
	want := &Log{Elements: []entry.Element{{Name: "b"}, {Name: "a"}, {Name: "5"}}, Kinds: []string{"add"}, Untimed: 4, Repeats: 1, Replicas: []Replica{
		{"r2", []Update{{Clock: Clock{0, 1, first}, Element: 1, Time: 7, Line: 3}}, nil},
		{"r10", []Update{{Clock: Clock{1, 1, second}, Element: 2, Line: 4}},
			[]Read{{Clock{1, 0, first}, []int32{0, 1}, 1}, {Clock{1, 1, second}, []int32{0, 2}, 5}}},
	}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

var bad = map[string]string{
	add("a", `"a":1`) + read("b", `"a":1`) + read("b", ``):           "f:3: the clock of b goes backwards: its count for a is 0 here and was 1 on line 2",
	add("a", `"a":1`) + add("a", `"a":1`):                            "f:2: this is update 2 of a, but its clock counts 1",
	add("a", ``):                                                     "f:1: the clock has no count for a, the line's own replica",
	add("a", `"a":1`) + add("a", `"a":3`):                            "f:2: the clock names update 3 of a, but the log has only 2",
	read("a", `"a":1`) + add("a", `"a":1`):                           "f:1: the clock names update 1 of a, but the log has only 0",
	read("b", `"z":1`) + read("a", `"z":2`):                          "f:1: the clock names update 1 of z, which is not in the log",
	add("a", `"a":1,"b":1`) + add("b", `"a":1,"b":1`):                "f:1: the clocks form a cycle",
	add("a", `"a":1`) + add("b", `"a":1,"b":1`) + read("c", `"b":1`): "f:3: the clock is not causally closed: it has seen the update on line 2, but not update 1 of a",
	read("a", `"b":-1`):                                              "f:1: the clock's count for \"b\" must be a whole number",
	add("a", `"a":1`) + `{"replica":"b","op":"add","element":1,"clock":{"b":1}}{"replica":"c","op":"add","element":"1","clock":{"c":1}}`: `f:2: the element "1" has another type on line 2`,
	`{"replica":"a","op":"read","elements":"a","clock":{}}`:                                                                              `f:1: a read must give a list of elements, not "a"`,
	read("a", `"b":0.5`):                                               "must be a whole number",
	read("a", `"b":"1"`):                                               "must be a whole number",
	read("a", `"b":4294967296`):                                        "must be a whole number",
	read("a", `"b":0,"b":0`):                                           `f:1: the clock names "b" twice`,
	`{"replica":"a","op":"read","elements":[],"clock":[1]}`:            "f:1: the clock must map replicas to counts",
	`{"replica":"a","op":"read","elements":[]}`:                        `f:1: the field "clock" is missing`,
	`{"replica":"a","op":"read","clock":{}}`:                           `f:1: a read needs the field "elements"`,
	`{"replica":"a","op":"add","clock":{"a":1}}`:                       `f:1: an update needs the field "element"`,
	`{"replica":"a","op":"add","element":null,"clock":{"a":1}}`:        "f:1: the element must be a string",
	`{"replica":null,"op":"read","elements":[],"clock":{}}`:            "f:1: the replica must be a string",
	"\n" + `{"replica":"a","op":"drop","element":"a","clock":{"a":1}}`: `f:2: unknown op "drop"`,
}

func TestBadLogs(t *testing.T) {
	for text, want := range bad {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngave %v\nwant %s", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	var widest strings.Builder
	for i := range maxReplicas {
		widest.WriteString(read(fmt.Sprint(i), ""))
	}
	if _, err := parse(widest.String() + read("one more", "")); err == nil || !strings.HasPrefix(err.Error(), "f:1025: the log names more replicas than") {
		t.Errorf("got %v", err)
	}
}

// possible is the plain form of the checks on clocks: every line against every update.
func possible(log [][]clockLine) bool {
	updates := make([][][]int, len(log))
	for replica, lines := range log {
		previous := make([]int, len(log))
		for _, l := range lines {
			if l.update {
				updates[replica] = append(updates[replica], l.clock)
			}
			if l.clock[replica] != len(updates[replica]) || !within(previous, l.clock) {
				return false
			}
			previous = l.clock
		}
	}
	for replica, lines := range log {
		for _, l := range lines {
			for other, count := range l.clock {
				if count > len(updates[other]) {
					return false
				}
				for _, seen := range updates[other][:count] {
					if !within(seen, l.clock) || l.update && other != replica && seen[replica] == l.clock[replica] {
						return false
					}
				}
			}
		}
	}
	return true
}

type clockLine struct {
	update bool
	clock  []int
}

func within(a, b []int) bool {
	return a[0] <= b[0] && a[1] <= b[1] && a[2] <= b[2]
}

func TestClockChecksAgainstPlainForm(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		anyReplica := rapid.IntRange(0, 2)
		log, clocks, text := make([][]clockLine, 3), [3][3]int{}, ""
		for range rapid.IntRange(1, 8).Draw(t, "lines") {
			replica, update := anyReplica.Draw(t, "replica"), rapid.Bool().Draw(t, "update")
			clock := &clocks[replica]
			from := clocks[anyReplica.Draw(t, "from")]
			for i := range clock {
				clock[i] = max(clock[i], from[i])
			}
			write := read
			if update {
				clock[replica], write = clock[replica]+1, add
			}
			if rapid.IntRange(0, 5).Draw(t, "damage") == 0 {
				i := anyReplica.Draw(t, "count")
				clock[i] = max(0, clock[i]+rapid.IntRange(-1, 1).Draw(t, "by"))
			}
			log[replica] = append(log[replica], clockLine{update, slices.Clone(clock[:])})
			text += write(fmt.Sprint(replica), fmt.Sprintf(`"0":%d,"1":%d,"2":%d`, clock[0], clock[1], clock[2]))
		}
		_, err := parse(text)
		if verdicts[err == nil]++; (err == nil) != possible(log) {
			t.Fatalf("%sgave %v", text, err)
		}
	})
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("one-sided: %v", verdicts)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	for text := range bad {
		f.Add(text)
	}
	located := regexp.MustCompile(`^f:[1-9][0-9]*: [^\x00-\x1f]+$`)
	f.Fuzz(func(t *testing.T, text string) {
		log, err := parse(text)
		if err != nil {
			if !located.MatchString(err.Error()) {
				t.Fatalf("error %q", err)
			}
			return
		}
		for i, r := range log.Replicas {
			for n, u := range r.Updates {
				if int(u.Replica) != i || u.Of(i) != n+1 || int(u.Element) >= len(log.Elements) || log.Kinds[u.Kind] != "add" {
					t.Fatalf("update %d of replica %d is %+v", n+1, i, u)
				}
			}
		}
	})
}
