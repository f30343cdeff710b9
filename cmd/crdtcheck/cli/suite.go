package cli

import (
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

// expectation is one row of verify: a command, and its outcome as outcomeOf words it.
type expectation struct {
	words   []string
	outcome string
}

func expect(command, outcome string) expectation {
	return expectation{strings.Fields(command), outcome}
}

func (e expectation) command() string {
	quoted := make([]string, len(e.words))
	for i, word := range e.words {
		quoted[i] = shellQuote(word)
	}
	return strings.Join(quoted, " ")
}

// holds expects a pass, whatever its count; fails expects any violation.
const holds, fails = "holds", "fails"

func (e expectation) isMetBy(r *report.Report) bool {
	return e.outcome == outcomeOf(r) || e.outcome == holds && r.Verdict == report.Pass || e.outcome == fails && r.Verdict == report.Fail
}

// suite returns the rows of verify: the user's sets, which should pass, then the built-in ones.
func (a *app) suite() ([]expectation, error) {
	var own []expectation
	rows := slices.Concat(paperRows(), correctRows(), repairedRows(), faultRows(), valueRows(), listRows())
	for _, set := range a.sets() {
		if set.err != nil {
			return nil, set.err
		}
		if !set.builtin {
			own = append(own, expectation{[]string{"check", set.Name}, holds})
			rows = slices.DeleteFunc(rows, func(row expectation) bool { return slices.Contains(row.words[1:], set.Name) })
		}
	}
	return append(own, rows...), nil
}

// paperRows pins what an independent model says of the paper's algorithms.
func paperRows() []expectation {
	return []expectation{
		expect("check paper-state", failureOf("spec", 4, 2)),
		expect("check paper-state --elements 1 --spec remove-add-wins-covered --property spec,convergence,merge-laws,sequential", holds),
		expect("check paper-op", failureOf("spec", 4, 2)),
		expect("check paper-op --spec remove-add-wins-covered", failureOf("spec", 4, 2)),
		expect("check paper-op --property convergence", failureOf("convergence", 4, 2)),
		expect("check paper-op --elements 1 --ops 4 --property sequential", holds),
		expect("check paper-optimized", failureOf("spec", 5, 2)),
		expect("check paper-optimized --spec remove-add-wins-covered", failureOf("spec", 5, 2)),
		expect("check paper-optimized --property convergence", failureOf("convergence", 5, 2)),
		expect("check paper-optimized --property merge-laws", failureOf("merge-laws", 4, 2)),
		expect("check paper-optimized --replicas 2 --ops 6 --elements 1 --network sync --property convergence,sequential", holds),
		expect("compare paper-state paper-op", failureOf("agreement", 4, 2)),
	}
}

// correctRows has the sets that must pass. The counts come from an independent model.
func correctRows() []expectation {
	rows := []expectation{
		expect("check corrected-state --property spec,convergence,merge-laws,sequential", holds),
		expect("check corrected-state --ops 6 --elements 1", passOf(2_082_353)),
		expect("check corrected-state --ops 4 --restarts 1", holds),
		expect("check corrected-op", holds),
		expect("check corrected-op --ops 6 --elements 1", passOf(2_082_353)),
		expect("check corrected-delta --elements 1", passOf(133_182)),
		expect("check corrected-delta --ops 4 --elements 1 --network unordered --duplicates", holds),
		expect("compare corrected-state corrected-op --elements 1", passOf(133_182)),
		expect("check ranked --elements 1", passOf(133_182)),
		expect("check ranked --elements 1 --spec add<remove<addWins", holds),
		expect("check user-style --ops 4 --elements 1", passOf(9243)),
		expect("check user-style-export --ops 4 --elements 1", passOf(9243)),
		expect("check or-set-random-tags --elements 1", holds),
		expect("check or-set-delta --ops 4 --network unordered --duplicates", holds),
		expect("check or-set-buffered --ops 4 --network unordered --duplicates", holds),
		expect("check or-set-buffered --ops 4 --elements 1 --network unordered --property spec,convergence,gaps", holds),
		expect("check or-set-gathered --ops 3 --elements 1", passOf(185)),
		expect("check lww-add --ops 4 --skew 2", holds),
		expect("check lww-remove --ops 4 --skew 2", holds),
	}
	for _, set := range []string{"or-set", "or-set-optimized", "remove-wins", "remove-wins-covered", "two-phase", "grow-only", "causal-length"} {
		rows = append(rows, expect("check "+set, holds))
	}
	return rows
}

// repairedRows has the mended Algorithms 2 and 3, which meet the paper's prose and not its formula.
func repairedRows() []expectation {
	return []expectation{
		expect("check repaired-optimized --elements 1 --property spec,convergence,merge-laws,sequential", holds),
		expect("check repaired-optimized --ops 4 --restarts 1", holds),
		expect("check repaired-optimized --spec remove-add-wins", failureOf("spec", 4, 2)),
		expect("compare repaired-optimized paper-state --elements 1", holds),
		expect("check repaired-op --elements 1", holds),
		expect("check repaired-delta --ops 4 --elements 1 --network unordered --duplicates", holds),
	}
}

// faultRows has the seeded faults, each with the options that bring it out.
func faultRows() []expectation {
	return []expectation{
		expect("check faulty-dominant-clock", failureOf("spec", 3, 2)),
		expect("check faulty-early-remove --network fifo", failureOf("spec", 2, 3)),
		expect("check faulty-deferred-remove --network fifo", failureOf("spec", 2, 3)),
		expect("check faulty-remove-context --network fifo", failureOf("spec", 3, 3)),
		expect("check faulty-delta-gap --network unordered", failureOf("spec", 2, 2)),
		expect("check faulty-timestamp-tie", failureOf("spec", 2, 2)),
		expect("check faulty-stuck-buffer --network unordered", failureOf("spec", 2, 2)),
		expect("check faulty-restart --restarts 1", failureOf("error", 1, 1)),
		expect("check faulty-shared-state", failureOf("isolation", 2, 2)),
		expect("check faulty-join", failureOf("spec", 2, 2)),
		expect("check faulty-gather", failureOf("spec", 2, 2)),
		expect("check faulty-cleared-delta", failureOf("spec", 1, 2)),
		expect("check faulty-wrapping-counter", holds),
		expect("random faulty-wrapping-counter --seed 1", fails),
	}
}

// valueRows has the counters, flags, registers and maps. The counts come from an independent model.
func valueRows() []expectation {
	rows := []expectation{
		expect("check pn-counter --ops 4", passOf(5655)),
		expect("check mv-register", passOf(2363)),
		expect("check register-map --elements 1", passOf(1667)),
		expect("check lww-map --spec map(register)", failureOf("spec", 3, 2)),
		expect("check lww-set --ops 4 --skew 1 --elements 1", holds),
		expect("check set-map --ops 4 --elements 1", holds),
		expect("check faulty-equal-increments", failureOf("spec", 2, 2)),
		expect("check faulty-register-tie", failureOf("convergence", 2, 2)),
		expect("check faulty-winner-on-load --restarts 1", failureOf("convergence", 2, 2)),
		expect("check faulty-returning-value", failureOf("spec", 3, 2)),
	}
	for _, set := range []string{"g-counter", "reset-counter", "enable-wins", "disable-wins", "lww-register"} {
		rows = append(rows, expect("check "+set+" --ops 4 --property spec,convergence,sequential", holds))
	}
	for _, set := range []string{"lww-map", "counter-map", "nested-map"} {
		rows = append(rows, expect("check "+set+" --ops 3 --property spec,convergence,sequential", holds))
	}
	return rows
}

// listRows tells the list specifications apart. All but the last three rows are what an independent model says.
func listRows() []expectation {
	const forward, maximal = " --spec forward-non-interleaving", " --spec maximal-non-interleaving"
	return []expectation{
		expect("check fractional", holds),
		expect("check fractional"+forward, failureOf("spec", 3, 2)),
		expect("check rga", passOf(11_249)),
		expect("check rga"+maximal, failureOf("spec", 3, 2)),
		expect("check fugue", passOf(11_249)),
		expect("check fugue --replicas 2"+maximal, passOf(1812)),
		expect("check fugue"+maximal, failureOf("spec", 4, 3)),
		expect("check fugue-max", passOf(11_249)),
		expect("check jupiter --replicas 2 --ops 5", holds),
		expect("check rga-delta --ops 3 --network unordered --duplicates", holds),
		expect("check faulty-list-join", failureOf("spec", 2, 2)),
	}
}
