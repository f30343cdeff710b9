package report

// The captions that several renderers share. All that they return is printable.

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
)

var errNoTrace = errors.New("the report holds no run to draw: replay its schedule to get one")

// traces returns the runs to draw: one, two for a comparison, or none.
func (r *Report) traces() []*Trace {
	c := r.Counterexample
	switch {
	case c != nil && c.Trace != nil && c.Against != nil && c.Against.Trace != nil:
		return []*Trace{c.Trace, c.Against.Trace}
	case c != nil && c.Trace != nil:
		return []*Trace{c.Trace}
	case r.Trace != nil:
		return []*Trace{r.Trace}
	}
	return nil
}

func (v Verdict) label() string { return Printable(strings.ToUpper(string(v))) }

// headline follows the verdict: the set, the property and the size.
func (r *Report) headline() string {
	line := r.Set
	if r.Against != "" {
		line += " against " + r.Against
	}
	var size string
	switch c, b := r.Counterexample, r.Bounds; {
	case c != nil && c.Against != nil:
		line, size = r.Set+" and "+r.Against+" break "+c.Property, c.size()
	case c != nil:
		line += " " + words.Offence(c.Property, r.Spec)
		size = c.size()
	case len(r.Properties) > 0:
		line += ": " + words.Properties(r.Spec, r.Properties...)
		fallthrough
	default:
		if r.Trace != nil && r.Command == "replay" {
			size = words.Count(len(r.Trace.Events), "step")
		} else if b != nil {
			size = words.Size(b.Ops, b.Replicas, b.Elements)
		}
	}
	if r.Verdict == Pass && r.Exhaustive != nil && !*r.Exhaustive {
		line += words.Partial
	}
	if size != "" {
		line += "; " + size
	}
	return Printable(line)
}

func (c *Counterexample) size() string { return words.Size(c.Updates, c.Replicas, c.Elements) }

// title heads one of several counterexamples.
func (c *Counterexample) title(number int, spec string) string {
	return fmt.Sprintf("Counterexample %d %s; %s", number, words.Offence(c.Property, spec), c.size())
}

// namedRead is one side of a failure's comparison.
type namedRead struct {
	// Marked is the part of a value that the other lacks. Read comes before it, and After after.
	Label, Read, Marked, After string
	IsValue                    bool
	// Verdict gives the colour. It is empty where either read may be the wrong one.
	Verdict Verdict
}

// reads gives the read and the expected read with labels of one width, or nothing.
// A value is cut to fit so many columns with its label.
func (f *Failure) reads(room int) []namedRead {
	if !f.Compared {
		return nil
	}
	var wrong, right Verdict
	label, isRight := words.OtherRead(f.Property)
	if isRight {
		wrong, right = Fail, Pass
	}
	own := history.ReplicaName(f.Replica) + " reads"
	width := max(len(own), len(label)) + 2
	reads := []namedRead{
		{Label: pad(own, width), Read: history.FormatSet(f.Read), Verdict: wrong},
		{Label: pad(label, width), Read: history.FormatSet(f.Expected), Verdict: right},
	}
	if f.Value == "" {
		return reads
	}
	before, marked, after := words.Difference(f.Value, f.ExpectedValue)
	// Long values show only the difference and its surroundings.
	if room -= width; max(columns(string(f.Value)), columns(string(f.ExpectedValue))) > room {
		before, after = clipValue(before, room/3, slices.Backward), clipValue(after, room/4, slices.All)
		room -= columns(before + after)
		marked = [2]string{clipValue(marked[0], room, slices.All), clipValue(marked[1], room, slices.All)}
	}
	for i := range reads {
		reads[i].Read, reads[i].Marked, reads[i].After = Printable(before), Printable(marked[i]), Printable(after)
		reads[i].IsValue = true
	}
	return reads
}

// difference gives a line for each of two values, and nothing for sets.
func (f *Failure) difference() (lines []string) {
	const room = 64
	for _, r := range f.reads(room) {
		if r.IsValue {
			lines = append(lines, strings.TrimSpace(r.Label)+" "+r.bracketed())
		}
	}
	return lines
}

// clipValue keeps what fits in some columns, going through the characters in the given order.
func clipValue(text string, room int, order func([]string) iter.Seq2[int, string]) string {
	if columns(text) <= room {
		return text
	}
	characters, cut := words.Characters(text), false
	for i, character := range order(characters) {
		if room -= columns(character); cut {
			characters[i] = ""
		} else if cut = room < 1; cut {
			characters[i] = "…"
		}
	}
	return strings.Join(characters, "")
}

// bracketed marks the difference in the line itself, for outputs whose font may not line up carets.
func (r namedRead) bracketed() string {
	if !r.IsValue {
		return r.Read
	}
	return r.Read + "‹" + r.Marked + "›" + r.After
}

func (t *Trace) failsAt(event int) bool { return t.Failure != nil && t.Failure.Event == event }

// legend ties r1, r2, ... to the names that a recorded log gave them.
func (t *Trace) legend() string {
	if len(t.Names) == 0 {
		return ""
	}
	pairs := make([]string, len(t.Names))
	for i, name := range t.Names {
		pairs[i] = history.ReplicaName(i) + " = " + history.Quote(name)
	}
	return "Replicas: " + strings.Join(pairs, ", ")
}

// note is what an event's step and read leave unsaid: the tag of its update,
// or the step whose snapshot or message arrives.
func (t *Trace) note(event int) string {
	switch e := t.Events[event]; {
	case e.Refused:
		return "refused"
	case e.Update != nil:
		return e.Update.String()
	case len(e.Sources) == 1 && !e.mergesPresent():
		return fmt.Sprintf("from %d", e.Sources[0]+1)
	}
	return ""
}

// shortRead is the read for a diagram's row, which a large set would swamp.
func (e Event) shortRead() string {
	const most, widestValue = 12, 80
	if e.Value != "" {
		return Printable(clipValue(string(e.Value), widestValue, slices.All))
	}
	if len(e.Read) <= most {
		return history.FormatSet(e.Read)
	}
	return strings.TrimSuffix(history.FormatSet(e.Read[:most]), "}") + ", … " + words.Number(len(e.Read)-most) + " more}"
}

// mergesPresent reports whether the event takes in a replica's state as it is now.
func (e Event) mergesPresent() bool { return e.Step.Verb == history.Merge && e.Step.Snapshot == "" }

// senders lists the replicas whose state or message arrives at an event.
func (t *Trace) senders(event int) []int {
	e := t.Events[event]
	if e.mergesPresent() {
		return []int{e.Step.From}
	}
	replicas := convert(e.Sources, func(source int) int { return t.Events[source].Step.Replica })
	slices.Sort(replicas)
	return slices.Compact(replicas)
}

// updateEvents maps each update to the event that made it.
func (t *Trace) updateEvents() map[history.ID]int {
	events := map[history.ID]int{}
	for i, e := range t.Events {
		if e.Update != nil {
			events[e.Update.ID] = i
		}
	}
	return events
}

// caption gives a whole event on one line: its number, step, note and read.
func (t *Trace) caption(event int) string {
	e := t.Events[event]
	text := fmt.Sprintf("%d. %s", event+1, e.Step)
	if note := t.note(event); note != "" {
		text += " (" + note + ")"
	}
	return text + " → " + e.shortRead()
}
