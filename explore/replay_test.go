package explore_test

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func TestImpossibleStepsSayWhy(t *testing.T) {
	for _, c := range []struct{ set, text, want string }{
		{"corrected-op", "r1 add a\nr2 deliver r1.2", "test:2: r1.2 was never sent"},
		{"corrected-op", "r1 remove a\nr2 deliver r1.1", "r1 has had 0 of its updates accepted"},
		{"corrected-op", "r1 add a\nr1 add b\nr2 deliver r1.2", "test:3: the causal network cannot deliver r1.2 to r2 before r1.1"},
		{"corrected-op", "network fifo\nr1 add a\nr1 add b\nr2 deliver r1.2", "the fifo network cannot"},
		{"corrected-op", "r1 add a\nr2 deliver r1.1\nr2 deliver r1.1", "already delivered"},
		{"corrected-op", "r1 add a\nr1 deliver r1.1", "r1's own update"},
		{"corrected-op", "r1 add a\nr2 merge r1", "an op-based set has no states"},
		{"corrected-op", "r1 add a\nr1 add b\nr2 deliver r1.1+r1.2", "cannot join"},
		{"corrected-delta", "r1 add a\nr3 add b\nr2 deliver r1.1+r3.1", "only consecutive deltas"},
		{"or-set", "r1 add a\nr2 deliver r1.1", "sends no messages"},
		{"or-set", "r2 merge m1", "no state was sent as m1"},
		{"or-set", "network sync\nr1 send m1\nr2 merge m1", "only another's present state"},
		{"or-set", "r1 add a\nr1 removeWins a", "test:2: unknown add-wins update"},
		{"corrected-state", "r1 removeWin a", `did you mean "removeWins"`},
		{"or-set", "spec add-wins", "no steps"},
		{"or-set", "\r\n\rr1 mrege r2", `test:3: unknown verb "mrege" (did you mean "merge"?)`},
		{"or-set", "r1 remov a", `(did you mean "remove"?)`},
		{"or-set", "r1 add(a)", "unknown add-wins update"},
		{"or-set", "r1 " + strings.Repeat("x", 1000), "xxx…"},
		{"or-set", "r1 add", "needs an element"},
		{"or-set", "r1 add b c", "and only one"},
		{"or-set", "r1 add a at", "and only one"},
		{"or-set", "r1 expect 3", "elements in braces"},
	} {
		_, err := explore.Replay(context.Background(), named(c.set), schedule(c.text), explore.Options{})
		wantError(t, err, c.want)
	}
}

func TestReplayChecksEachStep(t *testing.T) {
	replay := func(set, text string) *report.Report {
		return must(explore.Replay(context.Background(), named(set), schedule(text), explore.Options{}))
	}
	r := replay("corrected-state", "r1 remove a; R1 ADD a; r1 send m1; r1 REMOVEWINS a; r2 merge r1; r2 merge m1; r2 restart; r2 expect {}")
	wantVerdict(t, r, report.Pass)
	if events := r.Trace.Events; !events[0].Refused || events[1].Update.Seq != 1 || events[5].Sources[0] != 2 || len(events[5].Seen) != 2 {
		t.Errorf("trace: %+v", events)
	}
	wantFailure(t, replay("or-set", "r1 add a; r2 expect {a}; r2 merge r1"), "expect", "r1 add a; r2 expect {a}")
	// The oracle does not apply to r2's view until the first message has come too.
	r = replay("or-set-buffered", "network unordered; r1 add a; r1 add b; r2 deliver r1.2; r2 deliver r1.1")
	if wantVerdict(t, r, report.Pass); r.Trace.Events[2].Judged || !r.Trace.Events[3].Judged {
		t.Errorf("trace: %+v", r.Trace.Events)
	}
}

// The scenarios pass on the set that they name; the findings fail on it and pass on its correction.
func TestSchedulesInTestdata(t *testing.T) {
	for folder, verdict := range map[string]report.Verdict{"scenarios": report.Pass, "findings": report.Fail} {
		paths := must(filepath.Glob(filepath.Join("..", "testdata", folder, "*.schedule")))
		if len(paths) < 6 {
			t.Fatalf("only %d schedules in testdata/%s", len(paths), folder)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				text := string(must(os.ReadFile(path)))
				s := schedule(text)
				wantVerdict(t, must(explore.Replay(context.Background(), named(s.Set), s, explore.Options{})), verdict)
				if correction, ok := map[string]string{"paper-state": "corrected-state", "paper-op": "corrected-op", "paper-optimized": "corrected-state"}[s.Set]; ok {
					explore.TestSchedule(t, named(correction), text)
				}
			})
		}
	}
}

// The sender of a late state is made again, and must be read when it is new, as the live one was.
func TestLateStateOfATypeThatItsFirstReadSetsUp(t *testing.T) {
	type lazy struct {
		epoch int
		tags  map[[2]int]bool
	}
	explore.TestSchedule(t, impls.Type[*lazy]{
		Spec: "grow-counter", New: func(int, int) *lazy { return &lazy{tags: map[[2]int]bool{}} },
		Update: func(s *lazy, u impls.Update) (any, error) { s.tags[[2]int{s.epoch, u.ID.Seq}] = true; return nil, nil },
		Merge:  func(s, from *lazy) error { maps.Copy(s.tags, from.tags); return nil },
		Value:  func(s *lazy) any { s.epoch = 1; return len(s.tags) },
	}, "r1 increment; r1 send s; r1 increment; r1 merge s")
}
