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
	// Replicas is how many replicas the run had, idle ones included.
	Replicas int
	// Keys lists the keys that the steps name, in order of first use.
	Keys []int
}

// Finding returns the finding that these steps make.
func (p *Problem) Finding(broken Property, steps []history.Step) *Finding {
	f := &Finding{Property: broken, Steps: steps, Side: p.Side, Replicas: p.Replicas}
	for _, step := range steps {
		if step.Verb != history.Apply {
			continue
		}
		update, _ := p.Type.Number(step) // a step that was taken has one
		for _, key := range p.Type.Alphabet().Updates[update].Keys {
			if !slices.Contains(f.Keys, key) {
				f.Keys = append(f.Keys, key)
			}
		}
	}
	return f
}

// Size is what makes one finding smaller than another, most significant first.
type Size struct {
	Updates, Replicas, Keys int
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
	size.Replicas, size.Keys = len(replicas), len(f.Keys)
	return size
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
		cmp.Compare(s.Keys, t.Keys), cmp.Compare(s.Steps, t.Steps), cmp.Compare(s.HighestReplica, t.HighestReplica))
}

// Compare is a total order on findings, the smallest first, so that the one
// reported does not depend on the order in which they were found. Ties prefer low keys.
func (f *Finding) Compare(g *Finding) int {
	if order := f.Size().Compare(g.Size()); order != 0 {
		return order
	}
	highest := func(keys []int) int { return slices.Max(append([]int{0}, keys...)) }
	byText := func(a, b history.Step) int { return cmp.Compare(a.String(), b.String()) }
	return cmp.Or(cmp.Compare(highest(f.Keys), highest(g.Keys)), slices.CompareFunc(f.Steps, g.Steps, byText),
		slices.CompareFunc(f.Against, g.Against, byText), cmp.Compare(f.Side, g.Side))
}

// Outcome is all that the runs of one history can do.
type Outcome struct {
	// Reached: some run makes all the updates.
	Reached bool
	// Refused holds the updates that some run refuses, and Barred those that one may not try.
	Refused, Barred Mask
	// Reads holds each read of a replica that has seen the whole history, with
	// a shortest schedule that gives it.
	Reads map[Read][]history.Step
	// Violation is a shortest run that breaks a property. If there is one, the
	// other fields may be incomplete.
	Violation *Finding
}

// AddRead records a read, unless an earlier schedule gave it.
func (o *Outcome) AddRead(read Read, schedule func() []history.Step) {
	if o.Reads == nil {
		o.Reads = map[Read][]history.Step{}
	}
	if _, known := o.Reads[read]; !known {
		o.Reads[read] = schedule()
	}
}

// MostIdleChanges is how often in a row a state may change, without a new
// update, before a search gives up on finding its fixed point.
const MostIdleChanges = 12

// Unfinished is a reason why a search cannot reach a verdict.
type Unfinished string

func (u Unfinished) Error() string { return string(u) }

// The reasons, which package words spells out.
const (
	NoFixedPoint     Unfinished = "no fixed point"
	TooLarge         Unfinished = "too many systems"
	Nondeterministic Unfinished = "nondeterministic"
	NothingAccepted  Unfinished = "nothing accepted"
	NothingShown     Unfinished = "nothing shown"
	Upset            Unfinished = "upset by shared memory"
	// Hung ends a search at the first call that hangs: each other would take as long.
	Hung     Unfinished = "hung"
	SlowCall Unfinished = "slow once"
)

// Unconfirmed is a finding that did not show again on fresh replicas.
type Unconfirmed struct{ *Finding }

func (Unconfirmed) Error() string { return "unconfirmed" }
