package causal

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// hashedRead stands for a read's elements by the XOR of their 128-bit hashes,
// which follows from the previous read's and what changed.
type hashedRead struct {
	*read
	hash xxh3.Uint128
}

// checkConvergence checks that reads with equal clocks are equal, and nothing else.
func checkConvergence(ctx context.Context, log *causallog.Log, s *spec.Spec, r *report.Report) error {
	compared, across, err := compareEqualClocks(ctx, log, s, r)
	if err != nil || r.Verdict == report.Fail {
		return err
	}
	reads, _, _ := coverage(log)
	if compared == 0 {
		r.Verdict, r.Summary = report.Incomplete, fmt.Sprintf("The log has %s, but no two with the same clock, so nothing was checked.", words.Count(reads, "read"))
		return nil
	}
	r.Verdict, r.Summary = report.Pass, fmt.Sprintf("Reads with the same clock are the same: %s among %s, %d of them between two replicas.",
		words.Count(compared, "comparison"), words.Count(reads, "read"), across)
	r.Assumptions = append(r.Assumptions, "Reads were compared with each other by a 128-bit hash, and with no specification.")
	return nil
}

// compareEqualClocks makes r a failure if two reads with the same clock differ. It
// counts the comparisons, and those of them across two replicas.
func compareEqualClocks(ctx context.Context, log *causallog.Log, s *spec.Spec, r *report.Report) (compared, across int, err error) {
	reads := hashReads(log)
	slices.SortFunc(reads, func(a, b hashedRead) int { return compareReads(a.read, b.read) })
	for i := 1; i < len(reads); i++ {
		a, b := reads[i-1], reads[i]
		switch {
		case ctx.Err() != nil:
			return compared, across, ctx.Err()
		case a.Compare(b.Clock) != 0:
		case a.hash != b.hash:
			explainDivergence(log, s, a.read, b.read, r)
			return compared, across, nil
		case a.Replica == b.Replica:
			compared++
		default:
			compared, across = compared+1, across+1
		}
	}
	return compared, across, nil
}

func hashReads(log *causallog.Log) []hashedRead {
	count, _, _ := coverage(log)
	reads := make([]hashedRead, 0, count)
	for _, replica := range log.Replicas {
		var hash xxh3.Uint128
		var number [4]byte
		for n := range replica.Reads {
			for _, element := range replica.Reads[n].Changed {
				binary.LittleEndian.PutUint32(number[:], uint32(element))
				h := xxh3.Hash128(number[:])
				hash.Hi, hash.Lo = hash.Hi^h.Hi, hash.Lo^h.Lo
			}
			reads = append(reads, hashedRead{&replica.Reads[n], hash})
		}
	}
	return reads
}

// contents tells for each element whether the read has it.
func contents(log *causallog.Log, r *read) []bool {
	has := make([]bool, len(log.Elements))
	reads := log.Replicas[r.Replica].Reads
	for i := range reads {
		for _, element := range reads[i].Changed {
			has[element] = !has[element]
		}
		if &reads[i] == r {
			break
		}
	}
	return has
}

func explainDivergence(log *causallog.Log, s *spec.Spec, a, b *read, r *report.Report) {
	inA, inB := contents(log, a), contents(log, b)
	element := -1
	for i, e := range log.Elements {
		if inA[i] != inB[i] && (element < 0 || e.Name < log.Elements[element].Name) {
			element = i
		}
	}
	// With no specification to say which updates matter, show all, or else the latest.
	const fewUpdates = 12
	seen := seenOf(log, int32(element), a.Clock)
	shown := seen
	if len(seen) > fewUpdates {
		shown = keepEach(keepLatest, seen)
	}
	name := func(r *read) string { return history.Quote(log.Replicas[r.Replica].Name) }
	failure{
		property: "convergence", element: log.Elements[element], seen: len(seen), updates: shown,
		reads: []shownRead{{a, inA[element], inA[element]}, {b, inB[element], inA[element]}},
		summary: fmt.Sprintf("The read of %s on line %d %s %s and the read of %s on line %d %s it, though both have seen the same updates.",
			name(a), a.Line, words.Has(inA[element]), log.Elements[element], name(b), b.Line, words.Has(inB[element])),
	}.report(log, s, r)
}
