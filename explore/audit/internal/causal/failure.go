package causal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/causallog"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

// Past these, a schedule would not parse or would explain nothing.
const mostUpdates, mostReplicas = 100, 64

// failure is the part of a log that shows one element going wrong.
type failure struct {
	property string
	summary  string
	element  entry.Element
	seen     int // the updates of the element that the reads have seen
	updates  []*update
	reads    []shownRead // the last is the wrong one
}

type shownRead struct {
	*read
	has, expected bool
}

func (f failure) report(log *causallog.Log, s *spec.Spec, r *report.Report) {
	reads, updates, _ := coverage(log)
	r.Verdict, r.Summary = report.Fail, fmt.Sprintf("The log has %s and %s. The failure shows on line %d.",
		words.Count(reads, "read"), words.Count(updates, "update"), f.reads[len(f.reads)-1].Line)
	lanes := f.lanes(log, s)
	if len(f.updates) > mostUpdates || len(lanes) > mostReplicas {
		r.Anomalies = []report.Anomaly{f.anomaly()}
		return
	}
	d := draw(log, f, s, lanes)
	trace := &report.Trace{Set: r.Set, Spec: s.Name, Initial: make([]report.Observation, len(lanes)), Events: d.events, Names: namesOf(log, lanes)}
	last := d.events[len(d.events)-1]
	trace.Failure = &report.Failure{
		Property: f.property, Event: len(d.events) - 1, Replica: last.Step.Replica,
		Read: last.Read, Expected: last.Step.Elements, Compared: true,
		Summary: f.summary, Argument: f.argument(d),
	}

	c := &report.Counterexample{
		Property: f.property, Replicas: len(lanes), Updates: len(f.updates), Elements: 1,
		Explanation: []string{f.summary}, Schedule: history.Schedule{Spec: s.Name}, Trace: trace,
	}
	for _, event := range d.events {
		c.Schedule.Steps, c.Steps = append(c.Schedule.Steps, event.Step), append(c.Steps, event.Step.String())
	}
	for _, claim := range trace.Failure.Argument {
		c.Explanation = append(c.Explanation, claim.Text)
	}
	c.Text = c.Schedule.String()
	r.Counterexample = c
}

// lanes lists the replicas of the log that become r1, r2 and so on. Those that
// take no part are left out, unless a specification could tell, or a replica
// called r3 in the log would turn into r2.
func (f failure) lanes(log *causallog.Log, s *spec.Spec) []int {
	var used []int
	for _, u := range f.updates {
		used = append(used, int(u.Replica))
	}
	for _, r := range f.reads {
		used = append(used, int(r.Replica))
	}
	slices.Sort(used)
	used = slices.Compact(used)

	const mostWithIdle = 8
	last := used[len(used)-1]
	if s.Symmetric && (last >= mostWithIdle || log.Replicas[last].Name != history.ReplicaName(last)) {
		return used
	}
	all := make([]int, last+1)
	for i := range all {
		all[i] = i
	}
	return all
}

// namesOf gives nil if the log already calls the lanes r1, r2 and so on.
func namesOf(log *causallog.Log, lanes []int) (names []string) {
	renamed := false
	for lane, replica := range lanes {
		names = append(names, log.Replicas[replica].Name)
		renamed = renamed || names[lane] != history.ReplicaName(lane)
	}
	if !renamed {
		return nil
	}
	return names
}

// argument gives the specification's reasons, and ties the schedule to the log.
func (f failure) argument(d *drawing) (claims []spec.Claim) {
	last := d.events[len(d.events)-1]
	for _, reason := range last.Reasons {
		claims = append(claims, reason.Because...)
	}
	if f.seen == 0 {
		return []spec.Claim{{Text: fmt.Sprintf("No update of %s has been seen.", f.element)}}
	}
	if f.property == "spec" && d.spec.Allows != nil && len(f.updates) > 0 {
		if err := d.spec.Allows(d.within(d.clocks[last.Step.Replica]), f.reads[0].has); err != nil {
			claims = append(claims, spec.Claim{Text: err.Error()})
		}
	}
	var where spec.Claim
	var places []string
	for _, event := range d.events {
		if u := event.Update; u != nil {
			places = append(places, fmt.Sprintf("%s %s is line %d", u.Kind, u.ID, d.lines[u.ID]))
			where.Updates = append(where.Updates, u.ID)
		}
	}
	if places != nil {
		where.Text = "In the log, " + strings.Join(places, ", ") + "."
		claims = append(claims, where)
	}
	otherReads := "are what the specification gives"
	if d.spec.Present == nil {
		otherReads = "are not known, and are left empty"
	}
	return append(claims, spec.Claim{Text: fmt.Sprintf(
		"The steps show %d of the %s of %s that had been seen, and no other element. Merges are inferred from the clocks. Reads at and just before an expect step come from the log; the others %s.",
		len(f.updates), words.Count(f.seen, "update"), f.element, otherReads)})
}

// anomaly stands in for a schedule that would be too long.
func (f failure) anomaly() report.Anomaly {
	const mostLines = 10
	var lines []int
	for _, u := range f.updates {
		lines = append(lines, u.Line)
	}
	slices.Sort(lines)
	lines = lines[max(0, len(lines)-mostLines):]
	text := fmt.Sprintf("%s It rests on %s, which is too large to draw", f.summary, words.Count(len(f.updates), "update"))
	if len(lines) > 0 {
		text += "; the last are on " + words.Lines(lines...)
	}
	for _, r := range f.reads {
		lines = append(lines, r.Line)
	}
	return report.Anomaly{Kind: f.property, Element: f.element.Name, Lines: lines, Text: text + "."}
}
