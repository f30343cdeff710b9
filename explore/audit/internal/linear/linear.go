// Package linear asks porcupine whether a Jepsen history is linearizable.
package linear

import (
	"context"
	"fmt"
	"io"

	"github.com/anishathalye/porcupine"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/jepsen"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/explore/report"
)

// Check fills in r with the verdict on h, and writes porcupine's page to view
// unless that is nil. No search takes more than memory bytes. If ctx ends
// first, it returns ctx's error.
func Check(ctx context.Context, h *jepsen.History, memory int, view io.Writer, r *report.Report) error {
	return (&checker{h: h, view: view, report: r, wholeMemory: memory, elementMemory: memory}).check(ctx)
}

type checker struct {
	h                          *jepsen.History
	view                       io.Writer
	report                     *report.Report
	wholeMemory, elementMemory int
}

func (c *checker) check(ctx context.Context) error {
	r := c.report
	r.Assumptions = append(r.Assumptions,
		"The set starts empty, and the order of the history's entries is their order in real time.",
		"An update of unknown outcome may take effect at any later time, or never.")
	updates, reads := relevant(c.h)
	if len(reads) == 0 {
		r.Verdict, r.Summary = report.Incomplete, "The history has no successful read, so nothing was checked."
		return nil
	}
	scope := words.Count(len(updates), "update") + " and " + words.Count(len(reads), "read")

	var whole *problem
	result := porcupine.Unknown
	if calls := len(updates) + len(reads); calls <= mostSteps(c.wholeMemory, calls, len(c.h.Elements)) {
		whole = wholeProblem(c.h.Elements, updates, reads)
		result = whole.search(ctx, c.wholeMemory)
	}
	if result == porcupine.Ok {
		r.Verdict, r.Summary = report.Pass, fmt.Sprintf("The history is linearizable, with each read taken whole: %s.", scope)
		if c.view == nil {
			return nil
		}
		return c.show(whole.inspect(ctx, c.wholeMemory))
	}

	// One element that fails is also the clearest account of a whole that does.
	illegal, undecided := c.searchElements(ctx, updates, reads)
	switch {
	case illegal != nil:
		return c.fail(ctx, illegal, report.Anomaly{Kind: "nonlinearizable", Element: illegal.names[0].Name},
			"No order of the updates of "+illegal.names[0].String())
	case result == porcupine.Illegal && undecided == nil:
		return c.fail(ctx, whole, report.Anomaly{Kind: "nonatomic"}, "Each element by itself is linearizable, but no single order of all updates")
	case result == porcupine.Illegal:
		return c.fail(ctx, whole, report.Anomaly{Kind: "nonlinearizable"}, "No order of the updates")
	case ctx.Err() != nil:
		return ctx.Err()
	case undecided != nil:
		r.Verdict, r.Summary = report.Incomplete, fmt.Sprintf("The search for an order of the operations on %s was stopped at the most steps that are sure to fit in %d MiB. Allow more with --memory, or record a shorter history or one with fewer operations at once.",
			undecided.names[0], c.elementMemory>>20)
		return nil
	}
	r.Verdict, r.Summary = report.Pass, fmt.Sprintf("Each element by itself is linearizable: %s. The atomicity of reads was not checked.", scope)
	r.Assumptions = append(r.Assumptions, "Whole reads were too much to search, so reads were split per element and their atomicity was not checked.")
	return c.show(nil)
}

// searchElements returns the first element that is not linearizable, or else one that was left undecided.
func (c *checker) searchElements(ctx context.Context, updates, reads []*jepsen.Operation) (illegal, undecided *problem) {
	byElement := make([][]*jepsen.Operation, len(c.h.Elements))
	for _, op := range updates {
		byElement[op.Element] = append(byElement[op.Element], op)
	}
	for element, name := range c.h.Elements {
		p := elementProblem(int32(element), name, byElement[element], reads)
		switch result := p.search(ctx, c.elementMemory); {
		case result == porcupine.Illegal:
			return p, nil
		case ctx.Err() != nil:
			return nil, p
		case result == porcupine.Unknown:
			undecided = p
		}
	}
	return nil, undecided
}

func (c *checker) fail(ctx context.Context, p *problem, anomaly report.Anomaly, noOrder string) error {
	anomaly.Text = noOrder + " fits the reads."
	in := p.inspect(ctx, c.elementMemory)
	if in != nil {
		stuck := in.stuckAt()
		anomaly.Lines = []int{stuck.Line}
		anomaly.Text += fmt.Sprintf(" The longest legal order stops at line %d: %s.", stuck.Line, p.describeCall(stuck))
	}
	c.report.Verdict, c.report.Summary, c.report.Anomalies = report.Fail, "The history is not linearizable.", []report.Anomaly{anomaly}
	return c.show(in)
}

// show writes the page, if one was asked for, or says why there is none.
func (c *checker) show(in *inspection) error {
	switch {
	case c.view == nil:
		return nil
	case in == nil:
		c.report.Summary += " The search was too large to draw."
		return nil
	}
	return porcupine.Visualize(in.model(func() bool { return true }), in.info, c.view)
}
