package causallog

import (
	"fmt"

	"github.com/crdtcheck/crdtcheck/history"
)

// checkProgress holds a line's clock to the earlier lines of its own replica.
func (p *parser) checkProgress(d *draft, l line) error {
	if len(d.lines) > 0 {
		previous := d.lines[len(d.lines)-1]
		for i, was := range previous.clock {
			if now := l.count(i); now < int(was) {
				return fmt.Errorf("the clock of %s goes backwards: its count for %s is %d here and was %d on line %d",
					history.Quote(d.name), history.Quote(p.drafts[i].name), now, was, previous.number)
			}
		}
	}
	own, name := l.count(d.index), d.name
	switch {
	case own > d.updates:
		return fmt.Errorf("the clock names update %d of %s, but the log has only %d of its updates up to here: a line is missing or out of order",
			own, history.Quote(name), d.updates)
	case own == 0 && d.updates > 0:
		return fmt.Errorf("the clock has no count for %s, the line's own replica: it must spell that name the same way, and count the line's own update", history.Quote(name))
	case own < d.updates:
		return fmt.Errorf("this is update %d of %s, but its clock counts %d: the line is repeated, or the clock leaves out the line's own update",
			d.updates, history.Quote(name), own)
	}
	return nil
}

// checkCausality holds each clock to the updates that it names, and returns
// the first line that fails.
func (log *Log) checkCausality() (firstLine int, firstErr error) {
	for i, r := range log.Replicas {
		// Each count is checked only where it rises: clocks never go backwards.
		previous := make([]int, len(log.Replicas))
		check := func(line int, clock []int, ownPast int) {
			if firstErr != nil && firstLine < line {
				return
			}
			for other, count := range clock {
				if other == i || count == previous[other] {
					continue
				}
				if err := log.checkSeen(i, clock, ownPast, other); err != nil {
					firstLine, firstErr = line, err
					return
				}
			}
			previous = clock
		}
		reads := r.Reads
		for made := 0; made <= len(r.Updates); made++ {
			for ; len(reads) > 0 && reads[0].Clock[i] == made; reads = reads[1:] {
				check(reads[0].Line, reads[0].Clock, made)
			}
			if made < len(r.Updates) {
				check(r.Updates[made].Line, r.Updates[made].Clock, made)
			}
		}
	}
	return firstLine, firstErr
}

// checkSeen checks the latest update of other that a clock of replica names.
// The replica made ownPast updates before that line.
func (log *Log) checkSeen(replica int, clock []int, ownPast, other int) error {
	name := func(i int) string { return history.Quote(log.Replicas[i].Name) }
	updates := log.Replicas[other].Updates
	if clock[other] > len(updates) {
		return fmt.Errorf("the clock names update %d of %s, which is not in the log: it has %d of that replica's updates",
			clock[other], name(other), len(updates))
	}
	seen := &updates[clock[other]-1]
	if seen.Clock[replica] > ownPast {
		return fmt.Errorf("the clocks form a cycle: this line has seen the update on line %d, which has seen update %d of %s, not yet made before this line",
			seen.Line, seen.Clock[replica], name(replica))
	}
	for i, count := range seen.Clock {
		if count > clock[i] {
			return fmt.Errorf("the clock is not causally closed: it has seen the update on line %d, but not update %d of %s, which that one had seen",
				seen.Line, count, name(i))
		}
	}
	return nil
}
