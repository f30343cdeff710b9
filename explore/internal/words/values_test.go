package words

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/history"
)

func TestDifference(t *testing.T) {
	for _, c := range []struct {
		a, b         history.Value
		marked, path string
	}{
		{`10`, `100`, `‹10|100›`, ""},
		{`[1]`, `[1]`, `[1]‹|›`, ""},
		{`[]`, `{}`, `‹[]|{}›`, ""},
		{`"1"`, `1`, `‹"1"|1›`, ""},
		{`"abc"`, `"abbc"`, `"ab‹|b›c"`, ""},
		{`"\u001b"`, `"\u001c"`, `"‹\u001b|\u001c›"`, ""},
		{`"कि"`, `"की"`, `"‹कि|की›"`, ""},
		{`[]`, `[1]`, `[‹|1›]`, "[0]"},
		{`[1]`, `[1,1]`, `[1‹|,1›]`, "[1]"},
		{`[[],{},"],",[1,2]]`, `[[],{},"],",[1,3]]`, `[[],{},"],",[1,‹2|3›]]`, "[3][1]"},
		{`{}`, `{"a":1}`, `{‹|"a":1›}`, ".a"},
		{`{"a":1}`, `{"a":1,"b c":2}`, `{"a":1‹|,"b c":2›}`, `."b c"`},
		{`{"a":1,"c":3}`, `{"a":1,"b":2,"c":3}`, `{"a":1,‹|"b":2,›"c":3}`, ".b"},
		{`{"k":{"n":[]}}`, `{"k":{"n":null}}`, `{"k":{"n":‹[]|null›}}`, ".k.n"},
		{`{"\ud83d":["\ud83d",1]}`, `{"\ud83d":["\ud83e",1]}`, `{"\ud83d":["‹\ud83d|\ud83e›",1]}`, `."\ud83d"[0]`},
	} {
		before, own, after := Difference(c.a, c.b)
		if got := before + "‹" + own[0] + "|" + own[1] + "›" + after; got != c.marked {
			t.Errorf("got %s, want %s", got, c.marked)
		}
		if got, swapped := firstDifference(c.a, c.b), firstDifference(c.b, c.a); got != c.path || swapped != c.path {
			t.Errorf("%s and %s first differ at %q or %q, want %q", c.a, c.b, got, swapped, c.path)
		}
	}
}
