package report_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/builtin"
)

const (
	paperSteps = "r1 add a; r2 removeWins a; r2 add a; r2 remove a; r1 merge r2"
	lateSteps  = "r1 add a; r1 send m1; r1 remove a; r3 add b; r2 merge r1; r2 merge m1; r2 remove c; r2 expect {}"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func replayOn(t *testing.T, set impls.Set, steps string) *report.Report {
	return must(explore.Replay(t.Context(), set, must(history.ParseSchedule("test", strings.NewReader(steps))), explore.Options{}))
}

func replay(t *testing.T, set, steps string) *report.Report {
	return replayOn(t, must(builtin.Lookup(set)), steps)
}

func failure(t *testing.T) *report.Report { return replay(t, "paper-state", paperSteps) }

func pass(t *testing.T) *report.Report { return replay(t, "or-set", lateSteps) }

func comparison(t *testing.T) *report.Report {
	a, b := must(builtin.Lookup("paper-state")), must(builtin.Lookup("paper-op"))
	return must(explore.Compare(t.Context(), a, b, explore.Options{Replicas: 2, Ops: 4, Elements: 1}))
}

func failureAtTheStart(t *testing.T) *report.Report {
	return replayOn(t, impls.Type[*int]{
		Name: "haunted", Spec: "add-wins",
		New:    func(int, int) *int { return new(int) },
		Update: func(*int, impls.Update) (any, error) { return nil, nil },
		Merge:  func(*int, *int) error { return nil },
		Read:   func(*int) []string { return []string{"ghost"} },
	}, "r1 add a")
}

// longRun replays a seeded mixture of updates, merges and late snapshots.
func longRun(t *testing.T, replicas, steps int, elements ...string) *report.Report {
	random := rand.New(rand.NewPCG(1, 2))
	s := history.Schedule{Replicas: replicas}
	sent := 0
	for range steps {
		step := history.Step{Replica: random.IntN(replicas)}
		switch choice := random.IntN(8); {
		case choice < 3:
			step.Kind, step.Element = []string{"add", "add", "remove"}[choice], elements[random.IntN(len(elements))]
		case choice < 5:
			step.Verb, step.From = history.Merge, (step.Replica+1+random.IntN(replicas-1))%replicas
		case choice == 5 || sent == 0:
			sent++
			step.Verb, step.Snapshot = history.Send, fmt.Sprint("m", sent)
		default:
			step.Verb, step.Snapshot = history.Merge, fmt.Sprint("m", 1+random.IntN(sent))
		}
		s.Steps = append(s.Steps, step)
	}
	return replay(t, "or-set-optimized", s.String())
}

// awkward holds all that an output might mistake for its own syntax.
const awkward = "</script><img src=x id=injected>]]>--> \"'`&amp;%%{init}$$x$$;#1;\n\r\x1b[2J\x1b]0;t\a\u009b\u202e\u2028\x00\xff END"

// The checker refuses an element that is not UTF-8.
var awkwardElement = strings.ToValidUTF8(awkward, "")

// awkwardRuns put it in the set's name, its state and an element. One run
// ends in a wrong read, the other in an error that holds it too.
func awkwardRuns(t *testing.T) []*report.Report {
	type state = map[string]bool
	set := impls.Type[state]{
		Name: awkward, Spec: "add-wins",
		New: func(int, int) state { return state{} },
		Update: func(s state, u impls.Update) (any, error) {
			if u.Element == "error" {
				return nil, errors.New(awkward)
			}
			s[u.Element] = true
			return nil, nil
		},
		Merge: func(s, from state) error { maps.Copy(s, from); return nil },
		Read:  func(s state) []string { return slices.Collect(maps.Keys(s)) },
		Show:  func(s state) string { return fmt.Sprint(len(s), awkward) },
	}
	element := history.Quote(awkwardElement)
	start := "r1 add " + element + "; r2 merge r1; "
	runs := []*report.Report{replayOn(t, set, start+"r2 remove "+element), replayOn(t, set, start+"r2 add error")}
	for _, r := range runs {
		r.Counterexample.Trace.Names = []string{awkward, "other"}
		r.Assumptions = append(r.Assumptions, awkward)
		r.Anomalies = []report.Anomaly{{Kind: awkward, Element: awkward, Text: awkward}}
	}
	return runs
}

func render(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var b strings.Builder
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func text(t *testing.T, r *report.Report, o report.TextOptions) string {
	t.Helper()
	return render(t, func(w io.Writer) error { return r.WriteText(w, o) })
}

func contains(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from:\n%s", want, got)
		}
	}
}

// unwrapped undoes the breaking of lines.
func unwrapped(text string) string { return strings.Join(strings.Fields(text), " ") }
