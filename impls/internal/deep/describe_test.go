package deep

import (
	"math/big"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/history"
)

func TestDescribe(t *testing.T) {
	type state struct {
		mu    sync.Mutex
		adds  map[string]map[history.ID]struct{}
		clock map[int]dot
		self  *state
		other []any
		count atomic.Uint32
		done  chan int
	}
	s := &state{
		adds:  map[string]map[history.ID]struct{}{"b\n": nil, "a": {{Replica: 1, Seq: 1}: {}, {Seq: 2}: {}}},
		clock: map[int]dot{10: {1, 2}, 9: {3, 4}},
		other: []any{nil, 1.5, true, big.NewInt(-7), time.Unix(0, 0).UTC()},
		done:  make(chan int),
	}
	s.self = s
	s.count.Store(4)
	s.mu.Lock()
	const want = `adds: {"a": {r1.2, r2.1}, "b\n": {}}
clock: {9: {replica: 3, count: 4}, 10: {replica: 1, count: 2}}
self: <cycle>
other: [nil, 1.5, true, -7, 1970-01-01T00:00:00Z]
count: 4
done: <chan int>`
	if got := described(s); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := described(nil) + described((*state)(nil)) + described(map[string]int{"a": 1}); got != `nilnil{"a": 1}` {
		t.Errorf("got %s", got)
	}
}

func TestDescribeBoundsWhatSharingMultiplies(t *testing.T) {
	var value any
	for range 60 {
		value = []any{value, value}
	}
	if size := len(described(value)); size > 10*mostParts {
		t.Errorf("%d bytes", size)
	}
}
