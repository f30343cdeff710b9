package explore_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

// outbox gathers the tags of its updates, and reads all that it knows of.
type outbox struct {
	known  map[string]bool
	unsent []string
	// last is the length of the message before.
	last int
}

// outboxType goes on writing to the memory of a message when reuses says so.
func outboxType(reuses func(last, length int) bool) impls.Type[*outbox] {
	return impls.Type[*outbox]{
		Name:    "outbox",
		Updates: []string{"put"},
		New:     func(int, int) *outbox { return &outbox{known: map[string]bool{}} },
		Update: func(s *outbox, u impls.Update) (any, error) {
			s.known[u.ID.String()], s.unsent = true, append(s.unsent, u.ID.String())
			return nil, nil
		},
		Flush: func(s *outbox) (any, error) {
			message := s.unsent
			if len(message) == 0 {
				return nil, nil
			}
			if s.unsent = nil; reuses(s.last, len(message)) {
				s.unsent = message[:0]
			}
			s.last = len(message)
			return message, nil
		},
		Deliver: func(s *outbox, message any) error {
			for _, tag := range message.([]string) {
				s.known[tag] = true
			}
			return nil
		},
		Value: func(s *outbox) any { return slices.Sorted(maps.Keys(s.known)) },
	}
}

func TestSenderThatWritesToAWaitingMessage(t *testing.T) {
	o := explore.Options{Replicas: 2, Ops: 5}
	wantVerdict(t, check(t, outboxType(func(int, int) bool { return false }), o), report.Pass)
	// Each pair of lengths that leaves room for one more update.
	for last := range o.Ops - 1 {
		for length := 1; last+length < o.Ops; length++ {
			leaky := outboxType(func(a, b int) bool { return a == last && b == length })
			if r := check(t, leaky, o); r.Verdict != report.Fail {
				t.Errorf("a message of %d after one of %d: %s", length, last, r.Verdict)
			} else {
				wantReplays(t, leaky, r)
			}
		}
	}
}
