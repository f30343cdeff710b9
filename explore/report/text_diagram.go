package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// laneStyles leave out red, which marks the failure.
var laneStyles = []string{"34", "35", "36", "33", "32"}

var stepMarks = map[history.Verb]string{
	history.Apply: "●", history.Send: "◇", history.Merge: "○", history.Deliver: "○",
	history.Restart: "↻", history.Expect: "?", history.Flush: "◇",
}

const failureMark = "  ✗"

// textDiagram is a space-time diagram in characters. Time runs down, so that
// each step has a line for its text however long the run is.
type textDiagram struct {
	*terminal
	trace *Trace
	// margin is the width of the step numbers, and pitch that of a lane: 0 if
	// the lanes do not fit.
	margin, pitch int
	// room is what the lanes leave for the three columns of text.
	room                 int
	stepWidth, noteWidth int
}

func newTextDiagram(t *terminal, trace *Trace) *textDiagram {
	const comfortableRoom, leastRoom, leastReadWidth = 40, 24, 12
	d := &textDiagram{terminal: t, trace: trace, margin: len(stepNumber(0, len(trace.Events)))}
	roomAt := func(pitch int) int { return t.width - d.margin - pitch*len(trace.Initial) - 1 }
	switch {
	case roomAt(4) >= comfortableRoom:
		d.pitch = 4
	case roomAt(2) >= leastRoom:
		d.pitch = 2
	case roomAt(1) >= leastRoom:
		d.pitch = 1
	}
	d.room, d.stepWidth = roomAt(d.pitch), len("step  ")
	for i := range trace.Events {
		if note := trace.note(i); note != "" {
			d.noteWidth = max(d.noteWidth, len(note)+2)
		}
	}
	// A long step must not push every other step's read off the line.
	for _, e := range trace.Events {
		if width := columns(e.Step.String()) + 2; width+d.noteWidth+leastReadWidth <= d.room {
			d.stepWidth = max(d.stepWidth, width)
		}
	}
	return d
}

func (d *textDiagram) draw() {
	d.header()
	for i := range d.trace.Events {
		d.event(i)
	}
}

func laneStyle(replica int) string { return laneStyles[replica%len(laneStyles)] }

// header names the lanes, from the top down if they are too narrow for "r16".
func (d *textDiagram) header() {
	names := make([]string, len(d.trace.Initial))
	rows := 1
	for replica := range names {
		names[replica] = history.ReplicaName(replica)
		if d.pitch == 1 || d.pitch == 2 {
			names[replica], rows = fmt.Sprintf("r%2d", replica+1), 3
		}
	}
	for row := range rows {
		line := strings.Repeat(" ", d.margin)
		for replica, name := range names {
			if rows > 1 {
				name = name[row : row+1]
			}
			if d.pitch > 0 {
				line += d.paint(laneStyle(replica), name) + strings.Repeat(" ", d.pitch-len(name))
			}
		}
		if row == rows-1 {
			line += " " + d.paint(dim, pad("step", d.stepWidth+d.noteWidth)+"reads")
		}
		d.line(strings.TrimRight(line, " "))
	}
}

func (d *textDiagram) event(i int) {
	e := d.trace.Events[i]
	style, mark := plain, ""
	if d.trace.failsAt(i) {
		style, mark = red, failureMark
	}
	step, note, read := e.Step.String(), d.trace.note(i), e.shortRead()
	start := d.paint(dim, stepNumber(i, len(d.trace.Events))) + d.lanes(d.eventCells(i))

	left, right := pad(step+"  ", d.stepWidth), pad(note+"  ", d.noteWidth)
	if note == "" {
		left, right = pad(left, d.stepWidth+d.noteWidth), ""
	}
	if columns(left+right+read+mark) <= d.room {
		d.line(start + d.paint(style, left) + d.paint(dim, right) + d.paint(style, read+mark))
		return
	}

	// The step is never broken, so that it can be copied into a schedule.
	if columns(step) <= d.room {
		d.line(start + d.paint(style, step))
	} else {
		d.line(strings.TrimRight(start, " "))
		d.line(strings.Repeat(" ", d.margin) + d.paint(style, step))
	}
	if note != "" {
		note += ", "
	}
	idle := strings.Repeat(" ", d.margin) + d.lanes(d.idleCells()) + "  "
	for _, line := range wrapHard(note+"reads "+read+mark, d.room-2) {
		d.line(idle + d.paint(style, line))
	}
}

// cell is one character of the lanes.
type cell struct{ glyph, style string }

func (d *textDiagram) lanes(cells []cell) string {
	return strings.Join(convert(cells, func(c cell) string { return d.paint(c.style, c.glyph) }), "") + " "
}

func (d *textDiagram) idleCells() []cell {
	cells := make([]cell, d.pitch*len(d.trace.Initial))
	for x := range cells {
		cells[x] = cell{" ", plain}
		if x%d.pitch == 0 {
			cells[x] = cell{"│", laneStyle(x / d.pitch)}
		}
	}
	return cells
}

func (d *textDiagram) eventCells(i int) []cell {
	if d.pitch == 0 {
		return nil
	}
	e, cells := d.trace.Events[i], d.idleCells()
	stroke := "╌"
	if e.mergesPresent() {
		stroke = "─"
	}
	to := e.Step.Replica * d.pitch
	senders := d.trace.senders(i)
	for _, sender := range senders {
		from, style := sender*d.pitch, laneStyle(sender)
		if from == to {
			continue
		}
		tail, head, direction := "├", "→", 1
		if from > to {
			tail, head, direction = "┤", "←", -1
		}
		for x := from; x != to; x += direction {
			if x%d.pitch != 0 || !slices.Contains(senders, x/d.pitch) {
				cells[x] = cell{stroke, style}
			}
		}
		cells[to-direction] = cell{head, style}
		cells[from] = cell{tail, style}
	}
	cells[to] = cell{stepMarks[e.Step.Verb], laneStyle(e.Step.Replica)}
	if e.Refused {
		cells[to].glyph = "×"
	}
	if d.trace.failsAt(i) {
		cells[to].style = red
	}
	return cells
}
