package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

var (
	//go:embed assets/page.html
	pageHTML string
	//go:embed assets/page.css
	pageCSS string
	//go:embed assets/diff.js
	diffJS string
	//go:embed assets/page.js
	pageJS string
)

// page fills assets/page.html. Every string in it is printable.
type page struct {
	Verdict, Label, Headline, Summary string
	Assumptions                       []string
	Runs                              []pageRun
	Style                             template.CSS
	Script                            template.JS
	ScriptHash                        string
}

// The fields with JSON names are the types at the top of assets/page.js.
type pageRun struct {
	Set      string        `json:"-"`
	Spec     string        `json:"-"`
	Legend   string        `json:"-"`
	Schedule string        `json:"-"`
	Diagram  template.HTML `json:"-"`
	Heads    template.HTML `json:"-"`
	Width    int           `json:"-"`
	Height   int           `json:"-"`

	Initial []pageView   `json:"initial"`
	Events  []pageEvent  `json:"events"`
	Failure *pageFailure `json:"failure"`
	// Reasons holds each reason once, since most last for many steps.
	Reasons []pageReason `json:"reasons"`
}

type pageView struct {
	Read  []string `json:"read"`
	Value string   `json:"value"`
	State string   `json:"state"`
}

type pageEvent struct {
	pageView
	Replica int    `json:"replica"`
	Text    string `json:"text"`
	Tag     string `json:"tag"`
	Time    int    `json:"time"`
	Refused bool   `json:"refused"`
	Sources []int  `json:"sources"`
	Seen    string `json:"seen"`
	Judged  bool   `json:"judged"`
	Reasons []int  `json:"reasons"`
}

type pageReason struct {
	Element string      `json:"element"`
	Present bool        `json:"present"`
	Because []pageClaim `json:"because"`
}

type pageClaim struct {
	Text   string `json:"text"`
	Events []int  `json:"events"`
}

type pageFailure struct {
	Summary string      `json:"-"`
	Reads   []namedRead `json:"-"`

	Event    int         `json:"event"`
	Replica  int         `json:"replica"`
	Read     []string    `json:"read"`
	Value    string      `json:"value"`
	Compared bool        `json:"compared"`
	Argument []pageClaim `json:"argument"`
}

// WriteHTML writes a page that steps through the run, or through the two runs
// of a comparison. It is one file and needs no network.
func (r *Report) WriteHTML(w io.Writer) error {
	traces := r.traces()
	if traces == nil {
		return errNoTrace
	}
	// A browser hashes the script with plain newlines, whatever a checkout made of them.
	script := strings.ReplaceAll(diffJS+pageJS, "\r\n", "\n")
	hash := sha256.Sum256([]byte(script))
	p := page{
		Verdict: Printable(string(r.Verdict)), Label: r.Verdict.label(), Headline: r.headline(),
		Summary: Printable(r.Summary), Assumptions: convert(r.Assumptions, Printable),
		Style: template.CSS(diagramCSS + pageCSS), Script: template.JS(script),
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
		Runs:       convert(traces, newPageRun),
	}
	if c := r.Counterexample; c != nil {
		p.Runs[0].Schedule = printableLines(c.Text)
		if len(p.Runs) > 1 {
			p.Runs[1].Schedule = printableLines(c.Against.Text)
		}
	}
	return template.Must(template.New("page").Parse(pageHTML)).Execute(w, p)
}

// convert never returns nil, which JSON would turn into null.
func convert[From, To any](items []From, f func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = f(item)
	}
	return converted
}

func newPageRun(t *Trace) pageRun {
	diagram := newSVGDiagram(t, 0)
	updates := t.updateEvents()
	newClaim := func(c spec.Claim) pageClaim {
		claim := pageClaim{Text: Printable(c.Text), Events: []int{}}
		for _, id := range c.Updates {
			if event, made := updates[id]; made {
				claim.Events = append(claim.Events, event)
			}
		}
		return claim
	}
	run := pageRun{
		Set: Printable(t.Set), Legend: t.legend(),
		Diagram: template.HTML(diagram.String()), Heads: template.HTML(diagram.heads()),
		Width: diagram.width, Height: diagram.height,
		Initial: convert(t.Initial, newPageView),
		Reasons: []pageReason{},
	}
	indexes := map[string]int{}
	reasonIndex := func(r spec.Reason) int {
		key := fmt.Sprintf("%q %t %q", r.Element, r.Present, convert(r.Because, func(c spec.Claim) string { return c.Text }))
		if _, known := indexes[key]; !known {
			indexes[key] = len(run.Reasons)
			run.Reasons = append(run.Reasons, pageReason{Element: history.Quote(r.Element), Present: r.Present, Because: convert(r.Because, newClaim)})
		}
		return indexes[key]
	}
	run.Events = convert(t.Events, func(e Event) pageEvent { return newPageEvent(e, convert(e.Reasons, reasonIndex)) })
	if slices.ContainsFunc(t.Events, func(e Event) bool { return e.Judged }) {
		run.Spec = Printable(t.Spec)
	}
	if f := t.Failure; f != nil {
		const widestValue = 600
		run.Failure = &pageFailure{
			Summary: Printable(f.Summary), Reads: f.reads(widestValue),
			Event: f.Event, Replica: f.Replica, Read: convert(f.Read, history.Quote), Value: Printable(string(f.Value)), Compared: f.Compared,
			Argument: convert(f.Argument, newClaim),
		}
	}
	return run
}

func newPageView(o Observation) pageView {
	return pageView{Read: convert(o.Read, history.Quote), Value: Printable(string(o.Value)), State: printableLines(o.State)}
}

func newPageEvent(e Event, reasons []int) pageEvent {
	event := pageEvent{
		pageView: newPageView(e.Observation), Replica: e.Step.Replica, Text: e.Step.String(), Refused: e.Refused,
		Sources: append([]int{}, e.Sources...), Seen: tagRanges(e.Seen), Judged: e.Judged, Reasons: reasons,
	}
	if e.Update != nil {
		event.Tag, event.Time = e.Update.String(), e.Update.Time
	}
	return event
}

// tagRanges writes updates as "r1.1–3, r2.2", which keeps a long run's page small.
func tagRanges(ids []history.ID) string {
	ids = slices.SortedFunc(slices.Values(ids), func(a, b history.ID) int {
		return slices.Compare([]int{a.Replica, a.Seq}, []int{b.Replica, b.Seq})
	})
	var ranges []string
	for len(ids) > 0 {
		first, n := ids[0], 1
		for n < len(ids) && ids[n] == (history.ID{Replica: first.Replica, Seq: first.Seq + n}) {
			n++
		}
		text := first.String()
		if n > 1 {
			text += fmt.Sprint("–", ids[n-1].Seq)
		}
		ranges, ids = append(ranges, text), ids[n:]
	}
	return strings.Join(ranges, ", ")
}
