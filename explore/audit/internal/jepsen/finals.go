package jepsen

import "slices"

// Finals is the reads with which a test ends.
type Finals struct {
	// Marked says that the history marks them itself.
	Marked bool
	// Reads holds those that succeeded, in order of invocation.
	Reads []*Operation
	// Failed counts the others.
	Failed int
	// Crashed counts the unmarked reads that would be final, had their outcome
	// been known. Jepsen retires such a process, and may go on under a new number.
	Crashed int
}

// Finals finds the final reads. If none is marked, a read is final if it began
// after the last update and is its process's last operation on the set. It is
// not if the process crashed or the nemesis acted after it, and the test then
// went on reading.
func (h *History) Finals() Finals {
	f := Finals{Marked: h.run.marked}
	lastUpdate, lastRead, lastFault := h.ends()
	wentOn := map[int]bool{}
	for i := len(h.Operations) - 1; i >= 0; i-- {
		op := &h.Operations[i]
		crash, crashed := h.run.crashes[op.Process]
		overtaken := op.Return < lastFault || crashed && op.Call < crash && crash < lastRead
		last := op.Function == Read && op.Call > lastUpdate && !wentOn[op.Process] && !overtaken
		wentOn[op.Process] = true
		switch {
		case !op.Final && (f.Marked || !last):
		case op.Outcome == OK:
			f.Reads = append(f.Reads, op)
		case op.Outcome == Unknown && !f.Marked:
			f.Crashed++
		default:
			f.Failed++
		}
	}
	slices.Reverse(f.Reads)
	return f
}

// ends gives the positions of the last update, of the last read, and of the
// last that the nemesis did before that read. Any may be -1.
func (h *History) ends() (lastUpdate, lastRead, lastFault int) {
	lastUpdate, lastRead, lastFault = -1, -1, -1
	for _, op := range h.Operations {
		switch {
		case op.Function == Read:
			lastRead = op.Call
		case op.Outcome == OK:
			lastUpdate = max(lastUpdate, op.Return)
		case op.Outcome == Unknown:
			lastUpdate = max(lastUpdate, op.Call)
		}
	}
	if n, _ := slices.BinarySearch(h.run.nemesis, lastRead); n > 0 {
		lastFault = h.run.nemesis[n-1]
	}
	return lastUpdate, lastRead, lastFault
}
