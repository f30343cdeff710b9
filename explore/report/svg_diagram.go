package report

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// Lengths in pixels. All text is in a fixed-width font of 13 pixels, so that
// it can be laid out without measuring it.
const (
	glyphWidth  = 8
	lineHeight  = 18
	rowPadding  = 16
	headHeight  = 36
	laneColours = 6
	// Messages in flight run down beside their source's lane, on one of a few tracks.
	firstTrack, trackPitch, tracksPerSide = 15, 6, 3
	// Lanes share lanesWidth, within these bounds.
	lanesWidth, narrowestLane, widestLane = 300, 64, 100
	// arrowGap keeps an arrow's head clear of the mark that it points at.
	arrowGap = 9
)

// svgDiagram is a space-time diagram as SVG elements, for the picture and for
// the page. Time runs down, and each step has a row to itself.
type svgDiagram struct {
	strings.Builder
	trace *Trace
	rows  []svgRow
	// tracks holds the message that last used each track.
	tracks map[track]flight

	lanesX, stepX, noteX, readX, crossX int
	lanePitch, width, height            int
}

type svgRow struct {
	top, height int
	step, read  []string
}

// y is the middle of the row's first line.
func (r svgRow) y() int { return r.top + (rowPadding+lineHeight)/2 }

type track struct{ replica, side, index int }

type flight struct{ source, arrival int }

func newSVGDiagram(t *Trace, leastWidth int) *svgDiagram {
	d := &svgDiagram{trace: t, tracks: map[track]flight{}}
	d.layOut()
	d.width = max(d.width, leastWidth)
	for i, row := range d.rows {
		d.printf(`<rect class="%s" data-event="%d" x="1" y="%d" width="%d" height="%d" rx="6"/>`,
			d.classes("band", i), i, row.top+1, d.width-2, row.height-2)
	}
	d.lanes()
	for i := range t.Events {
		d.arrows(i)
	}
	named := map[history.ID]bool{}
	if t.Failure != nil {
		for _, claim := range t.Failure.Argument {
			for _, id := range claim.Updates {
				named[id] = true
			}
		}
	}
	for i, e := range t.Events {
		d.event(i, e.Update != nil && named[e.Update.ID])
	}
	return d
}

func (d *svgDiagram) printf(format string, args ...any) { fmt.Fprintf(d, format+"\n", args...) }

func svgText(b *strings.Builder, class string, x, middle int, lines ...string) {
	const toBaseline = 4
	for i, line := range lines {
		fmt.Fprintf(b, "<text class=%q x=\"%d\" y=\"%d\">%s</text>\n", class, x, middle+toBaseline+i*lineHeight, html.EscapeString(line))
	}
}

func (d *svgDiagram) layOut() {
	const widestStep, widestRead = 34, 28
	stepColumns, noteColumns, readColumns := len("step"), 0, len("reads")
	d.height = headHeight
	for i, e := range d.trace.Events {
		row := svgRow{top: d.height, step: wrapHard(e.Step.String(), widestStep), read: wrapHard(e.shortRead(), widestRead)}
		row.height = rowPadding + lineHeight*max(len(row.step), len(row.read))
		stepColumns = max(stepColumns, widest(row.step))
		noteColumns = max(noteColumns, len(d.trace.note(i)))
		readColumns = max(readColumns, widest(row.read))
		d.rows = append(d.rows, row)
		d.height += row.height
	}
	d.lanesX = glyphWidth*len(stepNumber(0, len(d.rows))) - glyphWidth
	d.lanePitch = min(max(lanesWidth/max(len(d.trace.Initial), 1), narrowestLane), widestLane)
	d.stepX = d.lanesX + d.lanePitch*len(d.trace.Initial) + glyphWidth
	d.noteX = d.stepX + glyphWidth*(stepColumns+2)
	d.readX = d.noteX + glyphWidth*(noteColumns+2)
	d.crossX = d.readX + glyphWidth*(readColumns+1)
	d.width = d.crossX + glyphWidth*3
	d.height += rowPadding / 2
}

func widest(lines []string) int { return slices.Max(convert(lines, columns)) }

func (d *svgDiagram) laneX(replica int) int { return d.lanesX + d.lanePitch*replica + d.lanePitch/2 }

func laneClass(replica int) string { return fmt.Sprintf("lane%d", replica%laneColours) }

func (d *svgDiagram) classes(base string, event int) string {
	if d.trace.failsAt(event) {
		return base + " failing"
	}
	return base
}

func (d *svgDiagram) lanes() {
	for replica := range d.trace.Initial {
		d.printf(`<path class="lane %s" d="M%d %dV%d"/>`, laneClass(replica), d.laneX(replica), headHeight-6, d.height)
	}
}

// heads gives the names of the lanes and columns apart from the rest, so that
// the page can keep them in view.
func (d *svgDiagram) heads() string {
	const y = 14
	var b strings.Builder
	for replica := range d.trace.Initial {
		svgText(&b, "name "+laneClass(replica), d.laneX(replica), y, history.ReplicaName(replica))
	}
	svgText(&b, "faint", d.stepX, y, "step")
	svgText(&b, "faint", d.readX, y, "reads")
	return b.String()
}

// arrows draws what arrives at an event. The last stretch of each is level,
// in the event's own row, where no other mark can be in its way.
func (d *svgDiagram) arrows(i int) {
	e := d.trace.Events[i]
	toX, y := d.laneX(e.Step.Replica), d.rows[i].y()
	draw := func(sender int, class, path string, comesFromX int) {
		direction := sign(toX - comesFromX)
		tip := toX - direction*arrowGap
		d.printf(`<g class="arrow %s" data-event="%d"><path class="%s" d="%sH%d"/><path class="head" d="M%d %dl%d -4v8z"/></g>`,
			laneClass(sender), i, class, path, tip-direction*6, tip, y, -direction*7)
	}
	if e.mergesPresent() {
		if x := d.laneX(e.Step.From); x != toX {
			draw(e.Step.From, "wire", fmt.Sprintf("M%d %dQ%d %d %d %d", x, y-12, x, y, x+12*sign(toX-x), y), x)
		}
		return
	}
	for _, source := range e.Sources {
		sender := d.trace.Events[source].Step.Replica
		fromX, fromY := d.laneX(sender), d.rows[source].y()
		side := sign(toX - fromX)
		offset := firstTrack + trackPitch*d.freeTrack(sender, side, source, i)
		if fromX == toX {
			offset += arrowGap // room to turn back
		}
		x := fromX + side*offset
		path := fmt.Sprintf("M%d %dQ%d %d %d %dV%dQ%d %d %d %d",
			fromX, fromY, x, fromY, x, fromY+12, y-8, x, y, x+8*sign(toX-x), y)
		draw(sender, "wire late", path, x)
	}
}

// sign counts 0 as positive, so that there is always a side.
func sign(n int) int {
	if n < 0 {
		return -1
	}
	return 1
}

// freeTrack picks the track that this message already uses, or else the
// nearest one that is free, or else the one that has been free the longest.
func (d *svgDiagram) freeTrack(replica, side, source, arrival int) int {
	busyUntil := func(index int) int {
		last := d.tracks[track{replica, side, index}]
		if last.source == source && last.arrival > 0 {
			return -1
		}
		return max(last.arrival, source)
	}
	best := 0
	for index := range tracksPerSide {
		if busyUntil(index) < busyUntil(best) {
			best = index
		}
	}
	d.tracks[track{replica, side, best}] = flight{source, arrival}
	return best
}

// event draws a step's mark and text. The updates that the argument names get a ring.
func (d *svgDiagram) event(i int, named bool) {
	e, row := d.trace.Events[i], d.rows[i]
	x, y := d.laneX(e.Step.Replica), row.y()
	class := d.classes("event "+laneClass(e.Step.Replica), i)
	if named {
		class += " named"
	}
	d.printf(`<g class="%s" data-event="%d">`, class, i)
	d.printf(`<circle class="ring" cx="%d" cy="%d" r="10"/>`, x, y)
	switch {
	case e.Refused:
		d.printf(`<path class="hollow" d="M%d %dl10 10m0 -10l-10 10"/>`, x-5, y-5)
	case e.Step.Verb == history.Apply:
		d.printf(`<circle class="solid" cx="%d" cy="%d" r="6"/>`, x, y)
	case e.Step.Verb == history.Send, e.Step.Verb == history.Flush:
		d.printf(`<path class="hollow" d="M%d %dl6 6l-6 6l-6 -6z"/>`, x, y-6)
	case e.Step.Verb == history.Merge, e.Step.Verb == history.Deliver:
		d.printf(`<circle class="hollow" cx="%d" cy="%d" r="5"/>`, x, y)
	default:
		d.printf(`<rect class="hollow" x="%d" y="%d" width="9" height="9"/>`, x-4, y-4)
	}
	svgText(&d.Builder, "faint number", d.lanesX, y, fmt.Sprint(i+1))
	svgText(&d.Builder, "step", d.stepX, y, row.step...)
	if note := d.trace.note(i); note != "" {
		svgText(&d.Builder, "faint note", d.noteX, y, note)
	}
	svgText(&d.Builder, "read", d.readX, y, row.read...)
	if d.trace.failsAt(i) {
		d.printf(`<path class="cross" d="M%d %dl8 8m0 -8l-8 8"/>`, d.crossX, y-4)
	}
	d.printf("</g>")
}
