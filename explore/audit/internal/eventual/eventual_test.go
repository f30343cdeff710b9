package eventual

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

func check(t rapid.TB, entries string) *report.Report {
	t.Helper()
	r := &report.Report{}
	sets, err := jepsen.Parse(sketch.Reader(sketch.EDN(entries)), "")
	if err == nil {
		err = Check(context.Background(), sets[0], sets[0].Finals(), r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct{ name, entries, want string }{
		{"all there", "0 did add 1; 1 did read [1]; 0 did read [1]", "pass"},
		{"lost", "0 did add 1; 1 did read []", "fail lost[2 4]"},
		{"lost at one replica", "0 did add 1; 0 did read [1]; 1 did read []", "fail lost[2 6] disagreement[4 6]"},
		{"a failed remove excuses nothing", "0 did add 1; 0 invoke remove 1; 0 fail remove 1; 1 did read []", "fail lost[2 6]"},
		{"a remove of unknown outcome", "0 did add 1; 0 invoke remove 1; 0 info remove 1; 1 did read []", "pass"},
		{"a remove that never completes", "0 did add 1; 0 invoke remove 1; 1 did read []", "pass"},
		{"an earlier remove may win", "1 did remove 1; 0 did add 1; 1 did read []", "pass"},
		{"a remove after the final read excuses nothing", "0 did add 1; 1 did final-read []; 0 did remove 1", "fail lost[2 4]"},
		{"an add during the final read", "1 invoke final-read; 0 did add 1; 1 ok final-read []", "pass"},
		{"an add of unknown outcome, absent", "0 invoke add 1; 0 info add 1; 1 did read []", "pass"},
		{"an add of unknown outcome, present", "0 invoke add 1; 0 info add 1; 1 did read [1]", "pass"},
		{"nobody added it", "0 did read [1]", "fail unexpected[2]"},
		{"its add failed", "0 invoke add 1; 0 fail add 1; 0 did read [1]", "fail unexpected[2 4]"},
		{"added after the final read", "1 did final-read [1]; 0 did add 1", "fail unexpected[2 4]"},
		{"removed by its adder", "0 did add 1; 0 did remove 1; 1 did read [1]", "fail revived[2 4 6]"},
		{"removed by a reader", "0 did add 1; 1 did read [1]; 1 did remove 1; 2 did read [1]", "fail revived[2 6 8]"},
		{"two rounds", "0 did add 1; 1 did read [1]; 1 did remove 1; 2 did add 1; 1 did read [1]; 1 did remove 1; 2 did read [1]", "fail revived[8 12 14]"},
		{"the remove may not have seen the add", "0 did add 1; 1 did remove 1; 1 did read [1]", "pass"},
		{"the reader may have seen just one add", "0 did add 1; 2 did add 1; 1 did read [1]; 1 did remove 1; 2 did read [1]", "pass"},
		{"added again", "0 did add 1; 0 did remove 1; 0 did add 1; 1 did read [1]", "pass"},
		{"the add may land after the remove", "0 invoke add 1; 0 info add 1; 0 did remove 1; 1 did read [1]", "pass"},
		{"the remove is not acknowledged", "0 did add 1; 0 invoke remove 1; 0 info remove 1; 1 did read [1]", "pass"},
		{"a remove during the final read", "0 did add 1; 1 invoke final-read; 0 did remove 1; 1 ok final-read [1]", "pass"},
		{"either is allowed, but not both", "0 did add 1; 1 did remove 1; 0 did read [1]; 1 did read []", "fail disagreement[6 8]"},
		{"a late add between final reads", "0 invoke add 1; 0 info add 1; 1 did read []; 2 did read [1]", "incomplete"},
		{"an add that was seen, then missed", "0 invoke add 1; 0 info add 1; 1 did read [1]; 2 did read []", "fail lost[4 6] disagreement[4 6]"},
		{"an add that was seen, then lost everywhere", "0 invoke add 1; 0 info add 1; 1 did read [1]; 1 did read []", "fail lost[4 6]"},
		{"an add between marked reads", "1 did final-read []; 0 did add 1; 2 did final-read [1]", "incomplete"},
		{"only a process's last read is final", "0 did add 1; 1 did read []; 1 did read [1]", "pass"},
		{"marks overrule", "0 did add 1; 1 did read []; 2 did final-read [1]", "pass"},
		{"a string for a number", `0 did add 7; 1 did read ["7"]`, "fail lost[2 4] unexpected[4]"},
		{"a map and a nil", "0 did add 7; 1 did read [7 {} nil]", "fail unexpected[4] unexpected[4]"},
		{"an element in place of the list", "0 did add 7; 1 did read [7]; 1 did read 7", "fail lost[2 6] unexpected[6]"},
		{"a number and a string, both added", `0 did add 7; 0 did add "7"; 1 did read [7 "7"]`, "pass"},
		{"unexpected in an early read", "0 did add 1; 1 did read [1 2]; 1 did read [1]", "fail unexpected[4]"},
		{"unexpected with no final read", "1 did read [2]; 0 did add 1", "fail unexpected[2]"},
		{"no read", "0 did add 1", "incomplete"},
		{"only the nemesis", ":nemesis info start", "incomplete"},
		{"a read before the last update", "0 did read []; 0 did add 1", "incomplete"},
		{"a read during the last update", "0 invoke add 1; 1 invoke read; 0 ok add 1; 1 ok read []", "incomplete"},
		{"the marked read failed", "0 did add 1; 0 did read [1]; 1 invoke final-read; 1 fail final-read", "incomplete"},
	} {
		r := check(t, c.entries)
		got := string(r.Verdict)
		for _, a := range r.Anomalies {
			got += fmt.Sprint(" ", a.Kind, a.Lines)
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestSaysWhatItLetPass(t *testing.T) {
	const note = "For 1 element, a final read goes against"
	for entries, want := range map[string]bool{
		"0 did add 1; 1 did remove 1; 1 did read [1]":             true,
		"0 did add 1; 0 did remove 1; 0 did add 1; 1 did read []": true,
		"0 did add 1; 1 did remove 1; 1 did read []":              false,
	} {
		if got := strings.Join(check(t, entries).Assumptions, " "); strings.Contains(got, note) != want {
			t.Errorf("%s gave %s", entries, got)
		}
	}
}

func TestListsSomeAndCountsAll(t *testing.T) {
	entries := ""
	for i := range 150 {
		entries += fmt.Sprintf("0 did add %d;", i)
	}
	if r := check(t, entries+"0 did read []"); len(r.Anomalies) != mostListed || !strings.Contains(r.Summary, "150 lost elements") {
		t.Errorf("%d anomalies: %s", len(r.Anomalies), r.Summary)
	}
}

// A system that meets any of the specifications must never be flagged.
func TestNoPolicyIsFlagged(t *testing.T) {
	specs := slices.DeleteFunc(spec.All(), func(s *spec.Spec) bool { return s.Present == nil })
	rapid.Check(t, func(t *rapid.T) {
		const replicas = 3
		s := rapid.SampledFrom(specs).Draw(t, "spec")
		var updates []history.Update
		var clocks [replicas][replicas]int
		var entries []string
		var late []func()
		seenBy := func(replica int) []history.Update {
			return slices.DeleteFunc(slices.Clone(updates), func(u history.Update) bool { return u.Seq > clocks[replica][u.Replica] })
		}
		merge := func(replica, from int) {
			for i, count := range clocks[from] {
				clocks[replica][i] = max(clocks[replica][i], count)
			}
		}
		read := func(replica int) {
			entries = append(entries, fmt.Sprintf("%d did read %v", replica, s.Read(seenBy(replica))))
		}
		for range rapid.IntRange(1, 12).Draw(t, "steps") {
			replica := rapid.IntRange(0, replicas-1).Draw(t, "replica")
			merge(replica, rapid.IntRange(0, replicas-1).Draw(t, "from"))
			if rapid.Bool().Draw(t, "read") {
				read(replica)
			}
			kind, f := rapid.SampledFrom(s.Kinds).Draw(t, "kind"), "remove"
			if history.Adds(kind) {
				f = "add"
			}
			apply := func() {
				time := len(seenBy(replica)) + 1
				clocks[replica][replica]++
				updates = append(updates, history.Update{
					ID: history.ID{Replica: replica, Seq: clocks[replica][replica]}, Kind: kind, Element: "1", Time: time, Clock: slices.Clone(clocks[replica][:]),
				})
			}
			outcome := rapid.SampledFrom([]string{"ok", "ok", "ok", "info", "fail"}).Draw(t, "outcome")
			entries = append(entries, fmt.Sprintf("%d invoke %s 1; %[1]d %[3]s %[2]s 1", replica, f, outcome))
			switch outcome {
			case "ok":
				apply()
			case "info":
				late = append(late, apply)
			}
			if len(late) > 0 && rapid.Bool().Draw(t, "lands") {
				late[0]()
				late = late[1:]
			}
		}
		for i := range replicas * replicas {
			merge(i/replicas, i%replicas)
		}
		for replica := range replicas {
			read(replica)
		}
		if r := check(t, strings.Join(entries, ";")); r.Verdict != report.Pass {
			t.Fatalf("%s: %v\n%s", s.Name, r.Anomalies, strings.Join(entries, "\n"))
		}
	})
}
