// Package report holds the outcome of a run as data, and renders it.
package report

import (
	"encoding/json"

	"github.com/crdtcheck/crdtcheck/history"
)

// Format is the version of the JSON form of a [Report].
const Format = 1

// Verdict is the outcome of a run. Incomplete is never a pass.
type Verdict string

// The three verdicts.
const (
	Pass       Verdict = "pass"
	Fail       Verdict = "fail"
	Incomplete Verdict = "incomplete"
)

// Report is the outcome of one run.
type Report struct {
	Format int `json:"format"`
	// Command is check, compare, replay, random, sweep or audit.
	Command string  `json:"command"`
	Verdict Verdict `json:"verdict"`
	// Set is the set that was checked, or the file that was audited.
	Set string `json:"set"`
	// Against is the second set of a comparison.
	Against    string   `json:"against,omitempty"`
	Spec       string   `json:"spec,omitempty"`
	Properties []string `json:"properties,omitempty"`
	Bounds     *Bounds  `json:"bounds,omitempty"`
	// Engine is fast or plain.
	Engine   string `json:"engine,omitempty"`
	Symmetry bool   `json:"symmetry"`

	// Exhaustive is false if a pass rests on fewer schedules than its bounds allow. Only searches set it.
	Exhaustive *bool `json:"exhaustive,omitempty"`

	// Histories counts the distinct histories covered, the empty one included.
	// Unless the verdict is a pass, it counts those of at most CompletedOps updates.
	// In a sweep, both are those of the largest check on the default network.
	Histories uint64 `json:"histories"`
	// CompletedOps is the largest bound on updates that was searched to the
	// end and held, or -1.
	CompletedOps int `json:"completed_ops"`
	// LeftOut counts the histories that only one set of a comparison accepts.
	LeftOut uint64 `json:"left_out"`
	// Updates counts, by kind, the distinct updates tried, each with its causal past.
	Updates map[string]Tally `json:"updates,omitempty"`

	// Summary says in a sentence or two what was covered, or why the run is incomplete.
	Summary string `json:"summary"`
	// Saved, if counterexamples are kept in a folder, says which file holds this one.
	Saved string `json:"saved,omitempty"`
	// Assumptions lists all that the verdict rests on.
	Assumptions []string `json:"assumptions"`

	// Counterexample is set when a failure has a schedule.
	Counterexample *Counterexample `json:"counterexample,omitempty"`
	// Others holds further distinct counterexamples, if they were asked for.
	Others []*Counterexample `json:"other_counterexamples,omitempty"`
	// Anomalies lists what an audit found wrong where there is no schedule to show.
	Anomalies []Anomaly `json:"anomalies,omitempty"`
	// Reads describes the reads of a Jepsen history. If that has a set for each key, Keys is set instead.
	Reads *Reads `json:"reads,omitempty"`
	Keys  []Key  `json:"keys,omitempty"`

	// Hazards is the table of a sweep, and Reach the option that repeats its coverage.
	Hazards []Hazard `json:"hazards,omitempty"`
	Reach   string   `json:"reach,omitempty"`
	// Meets lists the specifications that held in the sweep of a type that claims none.
	Meets []string `json:"meets,omitempty"`

	Sample *Sample `json:"sample,omitempty"`
	Shard  *Shard  `json:"shard,omitempty"`

	// Trace is the run of a replayed schedule, whatever its verdict, or one that shows why there is none.
	Trace *Trace `json:"-"`
}

// Bounds are the limits that a verdict holds within.
type Bounds struct {
	Replicas     int      `json:"replicas"`
	Ops          int      `json:"ops"`
	Elements     int      `json:"elements"`
	ElementNames []string `json:"element_names"`
	Network      string   `json:"network"`
	Duplicates   bool     `json:"duplicates"`
	Restarts     int      `json:"restarts"`
	Skew         int      `json:"skew"`
	// Merges bounds merges and deliveries together; 0 means no bound.
	Merges int `json:"merges"`
	// Setup is the updates that came before every history, as a schedule.
	Setup string `json:"setup,omitempty"`
}

// Tally counts the updates of one kind.
type Tally struct {
	Accepted uint64 `json:"accepted"`
	Refused  uint64 `json:"refused"`
}

// Counterexample is a schedule that breaks a property.
type Counterexample struct {
	// Property is spec, convergence, merge-laws, sequential or gaps; agreement for a
	// comparison; or one that is always checked: refusal, error, hang,
	// isolation, invariant, expect.
	Property string `json:"property"`
	// Replicas, Updates and Elements count what the steps use; the last two leave out a set-up.
	Replicas int      `json:"replicas"`
	Updates  int      `json:"updates"`
	Elements int      `json:"elements"`
	Steps    []string `json:"steps"`
	// Explanation is the failure's summary followed by its argument.
	Explanation []string `json:"explanation"`
	// Values are the two that differ, if the type reads values and the failure compares two.
	Values []json.RawMessage `json:"values,omitempty"`
	// Text is the schedule as a file, header included.
	Text string `json:"schedule"`
	// Against is the second set's run of the same history, in a comparison.
	Against *Counterexample `json:"against,omitempty"`

	Schedule history.Schedule `json:"-"`
	// Trace is nil in a report that was read back from JSON.
	Trace *Trace `json:"-"`
}

// Anomaly is one finding of an audit.
type Anomaly struct {
	// Kind is, for example, lost, unexpected, revived or disagreement.
	Kind    string `json:"kind"`
	Key     string `json:"key,omitempty"`
	Element string `json:"element,omitempty"`
	// Lines are the lines of the audited file that show it.
	Lines []int  `json:"lines,omitempty"`
	Text  string `json:"text"`
}

// Reads is what the reads of one set show in a Jepsen history, apart from anomalies.
type Reads struct {
	// Final counts the final reads, and FailedFinal those of them that gave no result.
	Final       int `json:"final"`
	FailedFinal int `json:"failed_final"`
	// NeverRead and Stale list elements, as Jepsen's set-full checker does.
	NeverRead []string `json:"never_read"`
	Stale     []string `json:"stale"`
}

// Key is the verdict on one set of a Jepsen history of [key value] pairs.
type Key struct {
	Key     string  `json:"key"`
	Verdict Verdict `json:"verdict"`
	Summary string  `json:"summary"`
	Reads   *Reads  `json:"reads,omitempty"`
}

// Hazard is how a type fared under one thing that a sweep tries, such as restarts.
type Hazard struct {
	Name string `json:"name"`
	// Claimed is false if the verdict here is only information, and no part of the sweep's.
	Claimed bool    `json:"claimed"`
	Verdict Verdict `json:"verdict"`
	// Completed holds the largest bounds that held on every schedule, and Partial larger ones that held
	// on some schedules only. Unreached holds the smallest of those that neither covers.
	Completed []Bounds `json:"completed,omitempty"`
	Partial   []Bounds `json:"partial,omitempty"`
	Unreached []Bounds `json:"unreached,omitempty"`
	// Runs counts the random runs that passed.
	Runs int `json:"runs"`
	// Note says what failed, or why there is no verdict.
	Note string `json:"note,omitempty"`
}

// Sample describes a random search.
type Sample struct {
	Seed uint64 `json:"seed"`
	Runs int    `json:"runs"`
}

// Shard is what one part of a split search adds to the whole.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
	// Build identifies the code of the checker and of the set.
	Build string `json:"build"`
	// Levels holds the shard's share of each completed size, from 0 updates up.
	Levels []Level `json:"levels"`
	// ShortcutUpTo is the largest size at which the shard took each smaller
	// history to have one state per view.
	ShortcutUpTo int `json:"shortcut_up_to"`
	// GaveUp names what the shard found wanting and did without, such as "the dump of or-set".
	GaveUp []string `json:"gave_up,omitempty"`
	// OwnBound: the bound on merges was not asked for, and follows from what the shard had to do without.
	OwnBound bool `json:"own_bound,omitempty"`
	// Work counts the steps that the shard checked.
	Work uint64 `json:"work"`
}

// Level counts the histories of one size.
type Level struct {
	Histories uint64           `json:"histories"`
	LeftOut   uint64           `json:"left_out,omitempty"`
	Updates   map[string]Tally `json:"updates,omitempty"`
}
