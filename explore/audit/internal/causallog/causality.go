package causallog

import (
	"fmt"

	"github.com/crdtcheck/crdtcheck/history"
)

// checkProgress holds a line's clock to the earlier lines of its own replica.
func (p *parser) checkProgress(d *draft, clock Clock) error {
	for lost := range d.clock.Beyond(clock) {
		return fmt.Errorf("the clock of %s goes backwards: its count for %s is %d here and was %d on line %d",
			history.Quote(d.Name), history.Quote(p.drafts[lost.Replica].Name), lost.From, lost.To, d.line)
	}
	own, made, name := int(clock.Seq), len(d.Updates), d.Name
	switch {
	case own > made:
		return fmt.Errorf("the clock names update %d of %s, but the log has only %d of its updates up to here: a line is missing or out of order",
			own, history.Quote(name), made)
	case own == 0 && made > 0:
		return fmt.Errorf("the clock has no count for %s, the line's own replica: it must spell that name the same way, and count the line's own update", history.Quote(name))
	case own < made:
		return fmt.Errorf("this is update %d of %s, but its clock counts %d: the line is repeated, or the clock leaves out the line's own update",
			made, history.Quote(name), own)
	}
	return nil
}

// checkCausality holds each clock to the updates that it names, and returns
// the first line that fails.
func (log *Log) checkCausality() (firstLine int, firstErr error) {
	dense := make([]int, len(log.Replicas))
	for i, r := range log.Replicas {
		// Each count is checked only where it rises: clocks never go backwards.
		var previous Clock
		check := func(line int, clock Clock, ownPast int) {
			if firstErr != nil && firstLine < line {
				return
			}
			clear(dense)
			clock.Fill(dense)
			for news := range clock.Beyond(previous) {
				if news.Replica == i {
					continue
				}
				if err := log.checkSeen(i, dense, ownPast, news); err != nil {
					firstLine, firstErr = line, err
					return
				}
			}
			previous = clock
		}
		reads := r.Reads
		for made := 0; made <= len(r.Updates); made++ {
			for ; len(reads) > 0 && int(reads[0].Seq) == made; reads = reads[1:] {
				check(reads[0].Line, reads[0].Clock, made)
			}
			if made < len(r.Updates) {
				check(r.Updates[made].Line, r.Updates[made].Clock, made)
			}
		}
	}
	return firstLine, firstErr
}

// checkSeen checks the latest of the updates that a clock newly names. Its
// own replica made ownPast updates before that line.
func (log *Log) checkSeen(own int, clock []int, ownPast int, news Span) error {
	name := func(i int) string { return history.Quote(log.Replicas[i].Name) }
	updates := log.Replicas[news.Replica].Updates
	if news.To > len(updates) {
		return fmt.Errorf("the clock names update %d of %s, which is not in the log: it has %d of that replica's updates",
			news.To, name(news.Replica), len(updates))
	}
	seen := &updates[news.To-1]
	if seen.Of(own) > ownPast {
		return fmt.Errorf("the clocks form a cycle: this line has seen the update on line %d, which has seen update %d of %s, not yet made before this line",
			seen.Line, seen.Of(own), name(own))
	}
	// Only seen's own count differs in counts, and the clock has that one.
	for _, had := range seen.counts {
		if int(had.n) > clock[had.replica] {
			return fmt.Errorf("the clock is not causally closed: it has seen the update on line %d, but not update %d of %s, which that one had seen",
				seen.Line, had.n, name(int(had.replica)))
		}
	}
	return nil
}
