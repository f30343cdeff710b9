package spec_test

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// typedUpdates reads lines like "r2 a/b:write x <1 3": the replica, the path and kind, the operands, and the earlier
// lines that it has seen besides its replica's own. An insert or a delete has the list that it was made from last.
func typedUpdates(text string) (updates []history.Update) {
	clocks := map[int][]int{}
	for line := range strings.SplitSeq(text, ";") {
		line, saw, _ := strings.Cut(line, "<")
		words := append(strings.Fields(line), "", "", "")
		if words[0] == "" {
			continue
		}
		u := history.Update{ID: history.ID{Replica: int(words[0][1] - '1')}, Kind: words[1], Clock: make([]int, 3)}
		copy(u.Clock, clocks[u.Replica])
		for _, word := range strings.Fields(saw) {
			n, _ := strconv.Atoi(word)
			for replica, count := range updates[n-1].Clock {
				u.Clock[replica] = max(u.Clock[replica], count)
			}
		}
		if path, kind, isMap := strings.Cut(u.Kind, ":"); isMap {
			u.Path, u.Kind = strings.Split(path, "/"), kind
		}
		switch u.Index, _ = strconv.Atoi(words[2]); u.Kind {
		case "write":
			u.Value = words[2]
		case "insert":
			u.Value, u.From = words[3], history.Value(strconv.Quote(words[4]))
		case "delete":
			u.From = history.Value(strconv.Quote(words[3]))
		default:
			u.Element = words[2]
		}
		u.Clock[u.Replica]++
		u.Seq, clocks[u.Replica] = u.Clock[u.Replica], u.Clock
		updates = append(updates, u)
	}
	return updates
}

func objections(t *testing.T, s *spec.Spec, updates []history.Update, read string) string {
	t.Helper()
	decoded, err := s.Decode(history.Value(read))
	if err != nil {
		t.Fatalf("%s, %s: %v", s.Name, read, err)
	}
	var sentences []string
	for _, c := range s.Objections(updates, decoded) {
		sentences = append(sentences, c.Text)
	}
	return strings.Join(sentences, " ")
}

func TestReadsOfEachType(t *testing.T) {
	const race = "r1 a:write x; r2 a:write p; r2 a:unset"
	const typing = "r1 insert 0 x; r1 insert 1 y x; r2 insert 0 p"
	const prepending = "r1 insert 0 x; r1 insert 0 y x; r2 insert 0 p"
	// Figure 6 of The Art of the Fugue: q cannot be next to both of its origins if k follows x.
	const excused = "r1 insert 0 x; r2 insert 0 p; r3 insert 0 k; r1 insert 1 q xk <3"
	for _, c := range []struct {
		spec, updates, allowed string
		// forbidden gives a part of the reason for each read.
		forbidden map[string]string
	}{
		{"any-wins", "r1 add a; r2 remove a", `[] ["a"]`, map[string]string{`["b"]`: "No update of the element b", `["a","a"]`: "more than once"}},
		{"any-wins", "r1 add a; r2 remove a <1", `[]`, map[string]string{`["a"]`: "must be absent. The latest update is remove r2.1."}},
		{"counter", "", `0`, map[string]string{`1`: "the total is 0"}},
		{"counter", "r1 increment; r2 increment; r2 decrement", `1`, map[string]string{`0`: "Counting increment r1.1, increment r2.1, decrement r2.2 gives 1."}},
		{"reset-counter", "r1 increment; r2 reset <1; r3 reset <1; r1 decrement", `-1`, map[string]string{`0`: "increment r1.1 does not count: reset r2.1"}},
		{"enable-wins", "r1 enable; r2 disable", `true`, map[string]string{`false`: "the enable wins"}},
		{"enable-wins", "r1 enable; r2 disable <1", `false`, map[string]string{`true`: "The latest update is disable r2.1."}},
		{"disable-wins", "", `false`, map[string]string{`true`: "No update"}},
		{"disable-wins", "r1 enable; r2 disable", `false`, map[string]string{`true`: "the disable wins"}},
		{"disable-wins", "r1 disable; r1 enable; r2 disable; r2 enable", `true`, map[string]string{`false`: "enable r1.2, enable r2.2"}},
		{"register", "", `null`, map[string]string{`"x"`: "None of the writes"}},
		{"register", "r1 write x; r1 write y; r2 write p", `"y" "p"`, map[string]string{`"x"`: "but write r1.2 happened after it", `null`: `r2.1 has the value "p"`}},
		{"multi-value", "r1 write x; r1 write y; r2 write p", `["y","p"] ["p","y"]`,
			map[string]string{`["y"]`: `r2.1 must show its value "p"`, `["x","y","p"]`: "happened after it", `["p","p","y"]`: "too often"}},
		{"multi-value", "r1 write x; r2 write x", `["x"] ["x","x"]`, map[string]string{`[]`: "must show"}},
		{"map(register)", race, `{"a":"x"}`, map[string]string{`{}`: "The key a is missing.", `{"a":"p"}`: "unset r2.2 happened after it", `{"a":"x","b":null}`: "The key b is wrong."}},
		{"lww-map", race, `{"a":"x"} {}`, map[string]string{`{"a":"p"}`: "unset r2.2 happened after it", `{"a":null}`: "The key a is wrong."}},
		{"lww-map", "r1 a:write x", `{"a":"x"}`, map[string]string{`{}`: "The key a is missing."}},
		{"map(counter)", "r1 a:increment; r2 a:decrement", `{} {"a":0}`, map[string]string{`{"a":1}`: "It must read 0."}},
		{"map(counter)", "r1 a:increment; r1 a:unset", `{}`, map[string]string{`{"a":0}`: "It must be absent"}},
		{"map(counter)", "r1 a:increment; r2 a:unset <1; r1 a:increment", `{"a":1}`, map[string]string{`{"a":2}`: "It must read 1."}},
		{"map(map(counter))", "r1 a/b:increment; r1 a/b:unset", `{} {"a":{}}`, map[string]string{`{"a":{"b":0}}`: "The key a is wrong. The key b is wrong."}},
		{"map(map(counter))", "r1 a/b:increment; r1 a:unset; r2 a/a:increment", `{"a":{"a":1}}`, map[string]string{`{"a":{"a":1,"b":1}}`: "unset r1.2", `{}`: "missing"}},
		{"map(lww-map)", "r1 a/b:write x; r2 a/b:write p; r2 a/b:unset", `{} {"a":{}} {"a":{"b":"x"}}`, map[string]string{`{"a":{"b":"p"}}`: "happened after it"}},
		{"map(remove-add-wins)", "r1 a:add b; r2 a:removeWins b", `{} {"a":[]}`, map[string]string{`{"a":["b"]}`: "concurrent with removeWins r2.1"}},
		{"map(remove-add-wins)", "r1 a:add b; r2 a:removeWins b; r2 a:unset", `{"a":["b"]}`, map[string]string{`{}`: "b must be present"}},
		{"weak-list", "r1 insert 0 x; r1 insert 0 y x", `"yx" ["y","x"]`,
			map[string]string{`"xy"`: `put "y" at index 0`, `"y"`: `"x" of insert r1.1 is missing`, `"yxx"`: "more than once", `"yxé"`: `has the value "é"`}},
		{"weak-list", "r1 insert 0 x; r1 insert 0 é x; r2 delete 1 éx <2; r1 delete 1 éx", `"é"`, map[string]string{`"éx"`: "must be gone", `""`: "is missing"}},
		{"strong-list", typing, `"xpy" "xyp" "pxy"`, nil},
		{"forward-non-interleaving", typing, `"xyp" "pxy"`, map[string]string{`"xpy"`: `"p" of insert r2.1 splits them`, `"yxp"`: "changed places"}},
		{"forward-non-interleaving", typing + "; r2 insert 0 q p; r2 delete 0 qp", `"xpy"`, nil},
		{"forward-non-interleaving", prepending, `"ypx"`, nil},
		{"maximal-non-interleaving", prepending, `"yxp" "pyx"`, map[string]string{`"ypx"`: `typed "y" directly before "x"`}},
		{"maximal-non-interleaving", excused, `"xqpk" "xqkp"`, map[string]string{`"xpqk"`: "directly after"}},
	} {
		s, updates := lookup(t, c.spec), typedUpdates(c.updates)
		for range 2 { // their order must not matter
			for _, read := range strings.Fields(c.allowed) {
				if why := objections(t, s, updates, read); why != "" {
					t.Errorf("%s after %s forbids %s: %s", c.spec, c.updates, read, why)
				}
			}
			for read := range c.forbidden {
				if objections(t, s, updates, read) == "" {
					t.Errorf("%s after %s allows %s", c.spec, c.updates, read)
				}
			}
			slices.Reverse(updates)
		}
		for read, want := range c.forbidden {
			if why := objections(t, s, updates, read); !strings.Contains(why, want) {
				t.Errorf("%s after %s says of %s: %q, want %q", c.spec, c.updates, read, why, want)
			}
		}
	}
}

func TestWhatMayBeDeclined(t *testing.T) {
	for _, c := range []struct {
		spec, updates, read string
		may                 bool
	}{
		{"counter", "r1 decrement", `0`, false},
		{"enable-wins", "r1 disable", `false`, false},
		{"strong-list", "r1 insert 0 x", `""`, false},
		{"lww-map", "r1 a:unset", `{"b":"x"}`, true},
		{"lww-map", "r1 a:unset", `{"a":"x"}`, false},
		{"lww-map", "r1 a:write x", `{}`, false},
		{"map(map(counter))", "r1 a/b:unset", `{}`, true},
		{"map(map(counter))", "r1 a/b:unset", `{"a":{"b":1}}`, false},
		{"map(add-wins)", "r1 a:remove b", `{"a":["a"]}`, true},
		{"map(add-wins)", "r1 a:remove b", `{"a":["b"]}`, false},
		{"map(two-phase)", "r1 a:add b; r1 a:remove b; r1 a:add b", `{}`, true},
		{"map(two-phase)", "r1 a:add b; r1 a:unset; r1 a:add b", `{}`, false},
	} {
		s, updates := lookup(t, c.spec), typedUpdates(c.updates)
		read, _ := s.Decode(history.Value(c.read))
		if last := len(updates) - 1; s.MayDecline(updates[last], updates[:last], read) != c.may {
			t.Errorf("%s, the last of %s, reading %s: want %v", c.spec, c.updates, c.read, c.may)
		}
	}
}

func TestWrongShapesAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"counter", `"1"`, "a whole number"}, {"counter", `1.5`, "a whole number"}, {"enable-wins", `0`, "true or false"},
		{"register", `["x"]`, "a string, or null"}, {"multi-value", `null`, "a list of strings"}, {"multi-value", `[1]`, "a list of strings"},
		{"strong-list", `["xy"]`, "one letter"}, {"strong-list", `[""]`, "one letter"}, {"lww-map", `[]`, "an object"},
		{"map(map(add-wins))", `{"a":{"b":"c"}}`, "at a, at b, a set is read as a list"},
	} {
		if _, err := lookup(t, c[0]).Decode(history.Value(c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s of %s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func TestNamesOfMaps(t *testing.T) {
	for typed, name := range map[string]string{"MAP( map(Counter) )": "map(map(counter))", "map(remove<add)": "map(remove < add)"} {
		if s := lookup(t, typed); s.Name != name || s.Validate() != nil {
			t.Errorf("%s is %s (%v)", typed, s.Name, s.Validate())
		}
	}
	for name, want := range map[string]string{
		"map": "ill-formed", "map(": "ill-formed", "map()": "ill-formed", "map(counter))": "ill-formed", "list(counter)": "ill-formed",
		"map(counter)(counter)": "ill-formed", "map(countr)": `did you mean "counter"`, "map(strong-list)": "the X of map(X)", "map(none)": "the X of map(X)",
		strings.Repeat("map(", 17) + "counter" + strings.Repeat(")", 17): "the limit is 16",
	} {
		if _, err := spec.Lookup(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	var names []string
	for _, s := range spec.Of("map(map(register))") {
		names = append(names, s.Name)
	}
	if got := strings.Join(names, " "); got != "map(lww-map) map(map(register))" {
		t.Errorf("got %s", got)
	}
}

func TestOwnFunctionsAndTests(t *testing.T) {
	updates := typedUpdates("r1 a:increment")
	value := func(v any) func([]history.Update) any { return func([]history.Update) any { return v } }
	for _, c := range []struct {
		s          spec.Spec
		read, want string
	}{
		{spec.Spec{Type: "counter", Value: value(uint8(1))}, `1`, ""},
		{spec.Spec{Type: "counter", Value: value("one")}, `1`, "own Value is at fault"},
		{spec.Spec{Type: "counter", Value: value(2), Explain: func([]history.Update) []spec.Claim { return nil }}, `1`, "no reason"},
		{spec.Spec{Type: "counter", Allows: func([]history.Update, any) error { return errors.New("") }}, `1`, "no reason"},
		{spec.Spec{Type: "multi-value", Value: value([]string(nil))}, `[]`, ""},
		{spec.Spec{Type: "map(counter)", Value: value(map[string]int{"a": 1})}, `{"a":1}`, ""},
		{spec.Spec{Type: "own", Value: value(struct{ B, A int }{1, 2})}, `{"A":2,"B":1}`, ""},
		{spec.Spec{Type: "own", Value: value("1")}, `1`, "decides so"},
	} {
		if got := objections(t, &c.s, updates, c.read); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s of %s: got %q, want %q", c.s.Type, c.read, got, c.want)
		}
	}
	for want, s := range map[string]spec.Spec{
		"unknown Type":          {Type: "map(list)", Value: value(0)},
		`"map(counter"`:         {Type: "map(counter", Value: value(0)},
		"needs Value or Allows": {Type: "counter", Kinds: []string{"increment"}},
		"needs increment":       {Type: "counter", Value: value(0)},
		`"unset" is repeated`:   {Type: "counter", Kinds: []string{"unset"}, Value: value(0)},
		"only a list":           {Type: "counter", Order: "total"},
		"takes no Kinds":        {Type: "own", Kinds: []string{"book"}, Value: value(0)},
		"no Value":              {Kinds: []string{"add"}, Value: value(0)},
	} {
		if s.Name = "mine"; s.Validate() == nil || !strings.Contains(s.Validate().Error(), want) {
			t.Errorf("got %v, want %q", s.Validate(), want)
		}
	}
}

func FuzzLookup(f *testing.F) {
	f.Add("map(map(remove < add))", `{"a":{"b":["c"]}}`)
	f.Add("maximal-non-interleaving", `["x"]`)
	f.Fuzz(func(t *testing.T, name, text string) {
		s, err := spec.Lookup(name)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Fatalf("the error is not one line: %v", err)
			}
			return
		}
		if again, err := spec.Lookup(s.Name); err != nil || again.Name != s.Name || s.Validate() != nil {
			t.Fatalf("%q gives %q, which is not found again or not valid", name, s.Name)
		}
		if read, err := s.Decode(history.Value(text)); err == nil {
			s.Objections(nil, read)
		}
	})
}
