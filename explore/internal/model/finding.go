package model

import (
	"cmp"
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

// Finding is a schedule that breaks a property.
type Finding struct {
	Property Property
	Steps    []history.Step
	// Side is the set that runs Steps: 1 only for the second of a comparison.
	Side int
	// Against is the second set's run of the same history, if the two disagree.
	Against []history.Step
}

// Size is what makes one finding smaller than another, most significant first.
type Size struct {
	Updates, Replicas, Elements int
	// Steps counts a late state as two, its send and its merge.
	Steps int
	// HighestReplica prefers r1 and r2 to r2 and r3.
	HighestReplica int
}

// Size measures the finding.
func (f *Finding) Size() Size {
	var size Size
	replicas, merged := map[int]bool{}, map[string]bool{}
	for i, step := range slices.Concat(f.Steps, f.Against) {
		size.Steps++
		replicas[step.Replica] = true
		switch {
		case step.Verb == history.Apply && i < len(f.Steps):
			size.Updates++
		case step.Verb == history.Merge && step.Snapshot == "":
			replicas[step.From] = true
		case step.Verb == history.Merge:
			if merged[step.Snapshot] {
				size.Steps++
			}
			merged[step.Snapshot] = true
		}
	}
	size.HighestReplica = max(HighestReplica(f.Steps...), HighestReplica(f.Against...))
	size.Replicas, size.Elements = len(replicas), len(ElementsOf(f.Steps))
	return size
}

// ElementsOf lists the elements that the steps update, in order of first use.
func ElementsOf(steps []history.Step) []string {
	var elements []string
	seen := map[string]bool{}
	for _, step := range steps {
		if step.Verb == history.Apply && !seen[step.Element] {
			seen[step.Element], elements = true, append(elements, step.Element)
		}
	}
	return elements
}

// HighestReplica returns the highest replica that the steps name.
func HighestReplica(steps ...history.Step) (highest int) {
	for _, step := range steps {
		highest = max(highest, step.Replica, step.From)
		for _, id := range step.Messages {
			highest = max(highest, id.Replica)
		}
	}
	return highest
}

// Compare orders sizes, the smallest first.
func (s Size) Compare(t Size) int {
	return cmp.Or(cmp.Compare(s.Updates, t.Updates), cmp.Compare(s.Replicas, t.Replicas),
		cmp.Compare(s.Elements, t.Elements), cmp.Compare(s.Steps, t.Steps), cmp.Compare(s.HighestReplica, t.HighestReplica))
}

// Compare is a total order on findings, the smallest first, so that the one
// reported does not depend on the order in which they were found. Ties prefer
// the elements that come first in elements.
func (f *Finding) Compare(g *Finding, elements []string) int {
	if order := f.Size().Compare(g.Size()); order != 0 {
		return order
	}
	highest := func(steps []history.Step) (index int) {
		for _, step := range steps {
			if step.Verb == history.Apply {
				index = max(index, slices.Index(elements, step.Element))
			}
		}
		return index
	}
	byText := func(a, b history.Step) int { return cmp.Compare(a.String(), b.String()) }
	return cmp.Or(cmp.Compare(highest(f.Steps), highest(g.Steps)), slices.CompareFunc(f.Steps, g.Steps, byText),
		slices.CompareFunc(f.Against, g.Against, byText), cmp.Compare(f.Side, g.Side))
}

// Outcome is all that the runs of one history can do.
type Outcome struct {
	// Reached: some run makes all the updates.
	Reached bool
	// Refused holds the updates that some run refuses.
	Refused Mask
	// Reads holds each read of a replica that has seen the whole history, with
	// a shortest schedule that gives it.
	Reads map[Read][]history.Step
	// Violation is a shortest run that breaks a property. If there is one, the
	// other fields may be incomplete.
	Violation *Finding
}

// AddRead records a read, unless an earlier schedule gave it.
func (o *Outcome) AddRead(read Read, schedule func() []history.Step) {
	if _, known := o.Reads[read]; known {
		return
	}
	if o.Reads == nil {
		o.Reads = map[Read][]history.Step{}
	}
	o.Reads[read] = schedule()
}

// MostIdleChanges is how often in a row a state may change, without a new
// update, before a search gives up on finding its fixed point.
const MostIdleChanges = 12

// Unfinished is a reason why a search cannot reach a verdict.
type Unfinished string

func (u Unfinished) Error() string { return string(u) }

// NoFixedPoint is why a search without a bound on merges would never end.
const NoFixedPoint Unfinished = "the set's states have no fixed point: they keep changing under merges that bring no new update, " +
	"or depend on the order of arrival in too many ways. Bound the merges with --merges, or leave counters and order out of the dump"

// Hung is why a search ends at the first call that hangs: each other would take as long.
const Hung Unfinished = "a call into the set did not return"

// Learnt ends a search whose method does not suit a trait that just showed.
type Learnt struct {
	Side int
	Traits
}

func (Learnt) Error() string { return "the set does not behave the same way twice" }
