package bench

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
)

// Chart is an SVG file.
type Chart struct {
	Name string
	SVG  []byte
}

// Charts draws the paper's three figures, each with time on the left and
// metadata on the right.
func (r *Report) Charts() []Chart {
	where := func(keep func(Scenario) bool) []Scenario {
		return slices.DeleteFunc(slices.Clone(r.Scenarios), func(s Scenario) bool { return !keep(s) })
	}
	evenMix := where(func(s Scenario) bool { return s.AddPercent == 50 })
	merging := where(func(s Scenario) bool { return s.MergeEvery > 0 })
	absolute := [2]measure{
		{"Time per client (ms)", func(x Result) float64 { return x.Seconds * 1000 }},
		{"Metadata per client (KiB)", func(x Result) float64 { return x.Size.Bytes / kibibyte }},
	}
	ratios := [2]measure{
		{"Time ÷ the OR-set's", func(x Result) float64 { return x.TimeRatio }},
		{"Metadata ÷ the OR-set's", func(x Result) float64 { return x.Size.Ratio }},
	}
	return []Chart{
		{"bench-merging.svg", figure("How often clients merge", evenMix, absolute)},
		{"bench-mix.svg", figure("The share of adds and removes", merging, absolute)},
		{"bench-ratios.svg", figure("Cost against the OR-set", r.Scenarios, ratios)},
	}
}

// measure is what one panel shows.
type measure struct {
	title string
	of    func(Result) float64
}

const (
	panelWidth, figureHeight = 500.0, 390.0
	plotLeft, plotWidth      = 60.0, 420.0
	plotBottom, plotHeight   = 305.0, 215.0
)

// colours has one for each contender; they stay distinct in colour blindness.
var colours = []string{"#999999", "#e69f00", "#0072b2", "#009e73"}

type canvas struct{ bytes.Buffer }

func (c *canvas) text(x, y float64, size int, anchor, text string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" font-size="%d" text-anchor="%s">%s</text>`+"\n", x, y, size, anchor, html.EscapeString(text))
}

func (c *canvas) rect(x, y, width, height float64, colour string) {
	fmt.Fprintf(c, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`+"\n", x, y, width, height, colour)
}

func figure(title string, scenarios []Scenario, panels [2]measure) []byte {
	var c canvas
	fmt.Fprintf(&c, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]g %[2]g" width="%[1]g" height="%[2]g"`+
		` role="img" font-family="sans-serif" fill="#222222">`+"\n<title>%[3]s</title>\n", 2*panelWidth, figureHeight, html.EscapeString(title))
	c.rect(0, 0, 2*panelWidth, figureHeight, "#ffffff")
	c.text(panelWidth, 28, 18, "middle", title)
	for i, m := range panels {
		c.panel(float64(i)*panelWidth+plotLeft, scenarios, m)
	}
	const legendItem = 130.0
	for i, set := range contenders {
		x := panelWidth + (float64(i)-float64(len(contenders))/2)*legendItem + 20
		c.rect(x, figureHeight-28, 13, 13, colours[i])
		c.text(x+19, figureHeight-17, 13, "start", set.name)
	}
	c.WriteString("</svg>\n")
	return c.Bytes()
}

// panel draws a group of bars for each scenario, on an axis that starts at zero.
func (c *canvas) panel(left float64, scenarios []Scenario, m measure) {
	highest := 0.0
	for _, s := range scenarios {
		for _, x := range s.Results {
			highest = max(highest, m.of(x))
		}
	}
	step := tickStep(highest)
	ticks := math.Ceil(highest / step)
	scale := plotHeight / (ticks * step)

	c.text(left+plotWidth/2, 62, 14, "middle", m.title)
	for tick := 0.0; tick <= ticks; tick++ {
		y := plotBottom - tick*step*scale
		c.rect(left, y-0.5, plotWidth, 1, "#dddddd")
		c.text(left-8, y+4, 11, "end", withDigits(tick*step, step, 1))
	}
	group := plotWidth / float64(len(scenarios))
	for i, s := range scenarios {
		middle, bar := left+(float64(i)+0.5)*group, 0.88*group/float64(len(s.Results))
		for j, x := range s.Results {
			value, barLeft := m.of(x), middle+(float64(j)-float64(len(s.Results))/2)*bar
			c.rect(barLeft+1, plotBottom-value*scale, bar-2, value*scale, colours[j])
			c.text(barLeft+bar/2, plotBottom-value*scale-5, 10, "middle", withDigits(value, highest, 3))
		}
		c.text(middle, plotBottom+18, 12, "middle", s.mix())
		c.text(middle, plotBottom+34, 11, "middle", s.merging())
	}
}

// tickStep is the least 1, 2 or 5 times a power of ten that reaches highest in five ticks.
func tickStep(highest float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(highest/5)))
	for _, factor := range []float64{1, 2, 5} {
		if 5*factor*power >= highest {
			return factor * power
		}
	}
	return 10 * power
}

// withDigits gives value as many decimals as like needs to show that many digits.
func withDigits(value, like float64, digits int) string {
	decimals := max(0, digits-1-int(math.Floor(math.Log10(like))))
	return grouped(fmt.Sprintf("%%.%df", decimals), value)
}
