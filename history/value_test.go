package history_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"
	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/history"
)

var canonicalForms = map[string]history.Value{
	" null ": "null", "[ true ,\r\n\tfalse ]": "[true,false]", `{"b":{},"a":[]}`: `{"a":[],"b":{}}`,
	"1.0": "1", "-0.0": "0", "10E-1": "1", "1.50e+2": "150", "0.00120": "0.0012", "-12e-1": "-1.2",
	"9007199254740993": "9007199254740993", "0.10000000000000000001": "0.10000000000000000001",
	"1e0000000001": "10", "1e20": "100000000000000000000", "1000000000000000000000": "1e21", "12e400": "1.2e401", "0.1e-30": "1e-31",
	`"\u0041\/\u0022\\"`: `"A/\"\\"`, `"\t\u000A\u001B"`: `"\u0009\n\u001b"`, "\"\u202e\ufffd\"": `"\u202e\ufffd"`,
	`"\ud83d\ude00"`: `"😀"`, `"\uD83D"`: `"\ud83d"`, `"\ude00\ud83d"`: `"\ude00\ud83d"`, `"\ud83dx"`: `"\ud83dx"`,
	"\"\xff\"": `"\udcff"`, "\"\U000e0041\"": `"\udb40\udc41"`,
	`"\u00e9"`: `"é"`, "\"日e\u0301\"": `"日e\u0301"`, "\"\u212b\"": `"\u212b"`, "\"\\n\u0303\"": `"\n\u0303"`,
}

func TestValuesAreCanonical(t *testing.T) {
	for text, want := range canonicalForms {
		if got, err := history.ParseValue([]byte(text)); got != want || err != nil {
			t.Errorf("%q gave %s and %v, want %s", text, got, err, want)
		}
	}
}

func nested(levels int) string {
	return strings.Repeat("[", levels) + "0" + strings.Repeat("]", levels)
}

func TestBadValues(t *testing.T) {
	causes := map[string]string{
		`{"a":1,"\u0061":2}`: `the key "a" twice`, "1e-99999999999": "exponent", nested(501): "500 levels",
		`"` + strings.Repeat("x", 512<<10-1) + `"`: "512 KiB", "[" + strings.Repeat(`"",`, 200_000) + "0]": "512 KiB",
	}
	for text := range strings.SplitSeq(`|01|1.|+1|1e|NaN|nul|[1,]|[,1]|[1|{"a"}|{a:1}|{"a":1,}|"a|"\x"|"\|"\u12"|"\u+123"|1 2|`+"\"\n\"", "|") {
		causes[text] = "not JSON"
	}
	for text, want := range causes {
		if _, err := history.ParseValue([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gave %v, want %q", text, err, want)
		}
	}
	for _, atTheLimit := range []string{nested(500), `"` + strings.Repeat("x", 512<<10-2) + `"`} {
		if got, err := history.ParseValue([]byte(atTheLimit)); string(got) != atTheLimit {
			t.Errorf("%.40q gave %v", atTheLimit, err)
		}
	}
}

// drawData draws what encoding/json carries without loss.
func drawData(t *rapid.T, depth int) any {
	text := rapid.Map(names, func(name string) string { return strings.ToValidUTF8(name, "") })
	inner := rapid.Custom(func(t *rapid.T) any { return drawData(t, depth-1) })
	choices := []*rapid.Generator[any]{rapid.Just[any](nil), rapid.Bool().AsAny(), rapid.Float64().AsAny(), text.AsAny()}
	if depth > 0 {
		choices = append(choices, rapid.SliceOfN(inner, 0, 3).AsAny(), rapid.MapOfN(text, inner, 0, 3).AsAny())
	}
	return rapid.OneOf(choices...).Draw(t, "data")
}

func valueOf(t rapid.TB, data any) history.Value {
	text, _ := json.MarshalIndent(data, "", "\t")
	value, err := history.ParseValue(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return value
}

func TestValuesMeanWhatEncodingJSONReads(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := drawData(t, 3)
		var got any
		value := valueOf(t, want)
		if err := json.Unmarshal([]byte(value), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s is read as %#v and %v, want %#v", value, got, err, want)
		}
	})
}

func FuzzParseValue(f *testing.F) {
	for text := range canonicalForms {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		value, err := history.ParseValue(text)
		if err != nil {
			if json.Valid(text) && strings.Contains(err.Error(), "not JSON") {
				t.Fatalf("%q is JSON", text)
			}
			return
		}
		again, err := history.ParseValue([]byte(value))
		if !json.Valid(text) || again != value || strings.ContainsFunc(string(value), unprintable) || !norm.NFC.IsNormalString(string(value)) {
			t.Fatalf("%q gave %q, and that gave %q and %v", text, value, again, err)
		}
		// encoding/json repairs strings, and of keys that then collide keeps the last.
		var want, got any
		if !bytes.Contains([]byte(value), []byte(`\ud`)) && json.Unmarshal(text, &want) == nil {
			if err := json.Unmarshal([]byte(value), &got); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%q gave %s, which means something else", text, value)
			}
		}
	})
}

func TestValuesInSchedules(t *testing.T) {
	for typed, want := range map[string]history.Value{
		`-1.0 # comment`: "-1", `"a;b #c"; r1 restart`: `"a;b #c"`, `{ "b" : 1, "a": [] }`: `{"a":[],"b":1}`,
		"\"e\u0301\"": `"é"`, `"e\u0301"`: `"e\u0301"`, `{"a"}`: "", `{"a:", b}`: "", "{}": "",
	} {
		if s, err := parse("r1 expect " + typed); err != nil || s.Steps[0].Value != want {
			t.Errorf("%s gave %v and %v, want %s", typed, s, err, want)
		}
	}
}
