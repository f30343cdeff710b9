package deep

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/history"
)

func canonicalJSON(value any) (history.Value, error) {
	text, err := AppendJSON(nil, value)
	if err != nil {
		return "", err
	}
	return history.ParseValue(text)
}

func TestJSONLeavesNothingOut(t *testing.T) {
	type point struct{ x, y int }
	type tagged struct {
		Named   int `json:"n,omitempty"`
		Dropped int `json:"-"`
		Dash    int `json:"-,"` //nolint:staticcheck // the name is meant
		Lock    sync.Mutex
	}
	type private struct {
		times map[string]time.Time
		any   any
	}
	for want, value := range map[history.Value]any{
		`null`:                       nil,
		`[null,[],{},[1,2]]`:         []any{(*int)(nil), []int(nil), map[int]int(nil), []byte{1, 2}},
		`[18446744073709551615,0.1]`: []any{uint64(math.MaxUint64), float32(0.1)},
		`"\udcff\"\u0000"`:           "\xff\"\x00",
		`{"-":0,"n":0}`:              &tagged{},
		`{"{\"x\":1,\"y\":2}":true}`: map[point]bool{{1, 2}: true},
		`{"7":{"r1.2":"::1"}}`:       map[int]any{7: map[history.ID]netip.Addr{{Seq: 2}: netip.IPv6Loopback()}},
		`[1e30,{"a":1}]`:             []any{new(big.Int).Exp(big.NewInt(10), big.NewInt(30), nil), json.RawMessage(`{ "a": 1.0 }`)},

		`{"any":{"x":1,"y":0},"times":{"t":"0001-01-01T00:00:00Z"}}`: private{map[string]time.Time{"t": {}}, point{x: 1}},
	} {
		if got, err := canonicalJSON(value); got != want {
			t.Errorf("got %s and %v, want %s", got, err, want)
		}
	}
}

type stamped struct {
	time.Time
	by int
}

// year has a method of its own, which leaves out the rest on purpose.
type year struct{ stamped }

func (y year) MarshalJSON() ([]byte, error) { return json.Marshal(y.Year()) }

// deadline keeps its nil field from being called.
type deadline struct{ *time.Time }

func (deadline) MarshalJSON() ([]byte, error) { return []byte(`"never"`), nil }

func TestAnEmbeddedMarshallerHidesNoField(t *testing.T) {
	type moment struct{ time.Time }
	type wrapped struct{ stamped }
	type amount struct {
		*big.Int
		unit string
	}
	type host struct {
		netip.Addr
		port int
	}
	type anything struct {
		json.Marshaler
		by int
	}
	for want, value := range map[history.Value]any{
		`{"Time":"0001-01-01T00:00:00Z","by":1}`: stamped{by: 1},
		`{"Time":"0001-01-01T00:00:00Z","by":2}`: &wrapped{stamped{by: 2}},
		`{"Int":7,"unit":"g"}`:                   amount{big.NewInt(7), "g"},
		`{"Int":null,"unit":"g"}`:                amount{nil, "g"},
		`{"Addr":"::1","port":80}`:               host{netip.IPv6Loopback(), 80},
		`{"Marshaler":1,"by":3}`:                 anything{year{}, 3},
		`"0001-01-01T00:00:00Z"`:                 moment{},
		`1`:                                      year{stamped{by: 4}},
		`"never"`:                                deadline{},
	} {
		if got, err := canonicalJSON(value); got != want {
			t.Errorf("got %s and %v, want %s", got, err, want)
		}
	}
}

type unwritable struct{}

func (unwritable) MarshalJSON() ([]byte, error) { return nil, errors.New("out of ink") }

func TestWhatJSONCannotCarry(t *testing.T) {
	cycle := []any{nil}
	cycle[0] = cycle
	for want, value := range map[string]any{
		"NaN": []float64{math.NaN(), 1}, "+Inf": map[float64]int{math.Inf(1): 1}, "func()": struct{ f func() }{}, "complex128": 1i,
		"holds itself": cycle, "too large": make([]bool, 1<<20), "out of ink": []any{unwritable{}, 1}, "twice": map[any]int{1: 1, "1": 2},
	} {
		if _, err := canonicalJSON(value); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestJSONAgreesWithEncodingJSONOnPublicData(t *testing.T) {
	type public struct {
		Text   string `json:"text"`
		Wide   [2]float64
		Narrow float32
		Maybe  *int64
		Flags  map[int8]bool
	}
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Make[map[string]public]().Draw(t, "value")
		text, _ := json.Marshal(value)
		want, _ := history.ParseValue(text)
		if got, err := canonicalJSON(value); got != want || err != nil {
			t.Fatalf("got %s and %v, want %s", got, err, want)
		}
	})
}
