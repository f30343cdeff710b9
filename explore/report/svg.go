package report

import (
	_ "embed"
	"fmt"
	"html"
	"io"
	"strings"
)

//go:embed assets/diagram.css
var diagramCSS string

// picture stacks paragraphs and diagrams in one column.
type picture struct {
	strings.Builder
	width, y int
}

// WriteSVG writes the run as a picture, with the failing read and the
// argument; the two runs of a comparison stand side by side. The picture has
// its own background, light or dark as the viewer prefers.
func (r *Report) WriteSVG(w io.Writer) error {
	const margin, gap, leastWidth = 20, 32, 704
	traces := r.traces()
	if traces == nil {
		return errNoTrace
	}
	var runs []*picture
	head := &picture{width: -gap}
	for _, t := range traces {
		diagram := newSVGDiagram(t, leastWidth/len(traces))
		run := &picture{width: diagram.width}
		if len(traces) > 1 {
			run.paragraph("strong", "", Printable(t.Set))
		}
		fmt.Fprintf(run, "<g transform=\"translate(0 %d)\">\n%s%s</g>\n", run.y, diagram.String(), diagram.heads())
		run.y += diagram.height
		run.explain(t)
		runs = append(runs, run)
		head.width += gap + run.width
	}
	label := r.Verdict.label()
	svgText(&head.Builder, "strong verdict-"+html.EscapeString(Printable(string(r.Verdict))), 0, lineHeight/2, label)
	head.paragraph("strong", strings.Repeat(" ", len(label)+2), r.headline())
	head.y += lineHeight / 2

	x, height := 0, 0
	for _, run := range runs {
		fmt.Fprintf(head, "<g transform=\"translate(%d %d)\">\n%s</g>\n", x, head.y, run.String())
		x, height = x+run.width+gap, max(height, head.y+run.y)
	}
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" class="diagram" role="img" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d">
<title>%[3]s</title>
<style>
%[4]s</style>
<rect class="paper" x="0.5" y="0.5" width="%[5]d" height="%[6]d" rx="8"/>
<g transform="translate(%[7]d %[7]d)">
%[8]s</g>
</svg>
`, head.width+2*margin, height+2*margin, html.EscapeString(label+" "+r.headline()), diagramCSS,
		head.width+2*margin-1, height+2*margin-1, margin, head.String())
	return err
}

// paragraph wraps printable text to the right of a prefix.
func (p *picture) paragraph(class, prefix, text string) {
	lines := wrapHard(text, p.width/glyphWidth-columns(prefix))
	if strings.TrimSpace(prefix) != "" {
		svgText(&p.Builder, "faint", 0, p.y+lineHeight/2, prefix)
	}
	svgText(&p.Builder, class, glyphWidth*columns(prefix), p.y+lineHeight/2, lines...)
	p.y += lineHeight*len(lines) + 2
}

func (p *picture) explain(t *Trace) {
	const space = lineHeight * 2 / 3
	if legend := t.legend(); legend != "" {
		p.y += space
		p.paragraph("faint", "", legend)
	}
	f := t.Failure
	if f == nil {
		return
	}
	p.y += space
	if reads := f.reads(p.width/glyphWidth - columns("‹›")); reads != nil {
		for _, read := range reads {
			p.paragraph("strong verdict-"+string(read.Verdict), read.Label, read.bracketed())
		}
		p.y += space
	}
	p.paragraph("prose", "", Printable(f.Summary))
	for _, claim := range f.Argument {
		p.paragraph("prose", "• ", Printable(claim.Text))
	}
}
