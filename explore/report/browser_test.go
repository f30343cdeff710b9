package report_test

import (
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/history"
)

func startBrowser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	if testing.Short() {
		t.Skip("starts a browser")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.WindowSize(1366, 900))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

type tab struct {
	*testing.T
	ctx context.Context
}

func (b tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func (b tab) open(name string, write func(io.Writer) error) {
	b.Helper()
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(put(b.T, b.TempDir(), name, render(b.T, write)))}
	b.do(chromedp.Navigate(address.String()))
}

func (b tab) click(selector string) { b.Helper(); b.do(chromedp.Click(chromedp.CSS(selector))) }

func (b tab) press(keys string) { b.Helper(); b.do(chromedp.KeyEvent(keys)) }

func (b tab) evaluate(script string) string {
	b.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script))
	if err != nil {
		b.Fatal(err)
	}
	return result
}

func (b tab) texts(selector string) string {
	b.Helper()
	return b.evaluate(fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent).join("|")`, selector))
}

func (b tab) shows(selector, want string) {
	b.Helper()
	if got := b.texts(selector); got != want {
		b.Errorf("%s shows %q, want %q", selector, got, want)
	}
}

// misplaced lists the texts and marks that overlap or leave their picture.
const misplaced = `[...document.querySelectorAll("svg:not(.heads)")].flatMap(svg => {
	const frame = svg.getBoundingClientRect();
	const boxes = [...svg.querySelectorAll("text, .ring, .cross")].map(e => [e.outerHTML, e.getBoundingClientRect()]);
	if (boxes.length < 10) return ["too little is drawn"];
	return boxes.filter(([, a], i) =>
		a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom ||
		boxes.slice(i + 1).some(([, b]) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
	).map(([html]) => html);
}).concat(document.body?.scrollWidth > innerWidth ? ["the page is too wide"] : []).join("\n")`

func TestPageInABrowser(t *testing.T) {
	ctx := startBrowser(t)
	for name, test := range map[string]func(tab){
		"failure": testFailurePage, "pass": testPassPage, "comparison": testComparisonPage,
		"awkward text": testAwkwardPage, "values": testValuesPage, "layout": testLayout,
	} {
		t.Run(name, func(t *testing.T) { test(tab{t, ctx}) })
	}
}

func testFailurePage(b tab) {
	r := failure(b.T)
	b.open("page.html", r.WriteHTML)
	b.shows(".position", "Step 5 of 5")
	b.shows(".failure dd", "{a}|{}")
	b.shows(".failure .summary, .argument li", strings.Join(r.Counterexample.Explanation, "|"))
	b.shows(".past .number", "1|2|3|4")
	b.shows(".mismatch", ", but r1 has it")
	b.shows(".acting .state", r.Counterexample.Trace.Events[4].State)
	b.shows(".acting .was", r.Counterexample.Trace.Events[0].State)
	b.shows(".seen", "r1.1, r2.1–3|r2.1–3")

	b.press(kb.ArrowLeft)
	b.shows(".now code", "r2 remove a")
	b.shows(".past .number", "2|3")
	b.shows(".reads del", "a")
	b.shows(".mismatch", "")

	b.click(".back")
	b.shows(".reads ins", "a")
	if added, state := b.texts(".acting .state ins"), b.texts(".acting .state"); added == "" || added == state {
		b.Errorf("%q is marked as new in %q", added, state)
	}

	b.press(kb.Home + kb.ArrowLeft)
	b.shows(".position", "Step 0 of 5")
	b.shows(".reads", "{}|{}")
	b.click(".next")
	b.shows(".reads", "{a}|{}")
	b.press(kb.End + kb.ArrowRight)
	b.shows(".position", "Step 5 of 5")
	b.click(`.event[data-event="2"] .step`)
	b.shows(".now code", "r2 add a")

	b.click(`.argument button[title="Go to step 2"]`)
	b.shows(".now code", "r2 removeWins a")
	b.evaluate(`document.querySelector('.argument button[title="Go to step 4"]').focus(), ""`)
	b.shows(".pointed .note", "r2.2|r2.3")
	b.click(".to-failure")
	b.shows(".position", "Step 5 of 5")

	b.open("page.html", failureAtTheStart(b.T).WriteHTML)
	b.shows(".position, .now, .reads", "Step 0 of 0|Before the first step|{ghost}")
}

func testPassPage(b tab) {
	b.open("page.html", pass(b.T).WriteHTML)
	b.shows(".verdict, .position, .failure", "PASS|Step 1 of 8")
	b.press(strings.Repeat(kb.ArrowRight, 5))
	b.shows(".past .number", "1|2|3|5")
	b.shows(".reason p", "a must be absent")

	// The page stores equal reasons once. Each step must still show its own.
	r := longRun(b.T, 3, 25, "a", "b")
	b.open("page.html", r.WriteHTML)
	for _, e := range r.Trace.Events {
		var claims []string
		for _, reason := range e.Reasons {
			for _, claim := range reason.Because {
				claims = append(claims, claim.Text)
			}
		}
		b.shows(".reason li", strings.Join(claims, "|"))
		b.press(kb.ArrowRight)
	}
}

func testComparisonPage(b tab) {
	r := comparison(b.T)
	b.open("page.html", r.WriteHTML)
	b.shows("h2", "paper-state|paper-op")
	first, second := r.Counterexample.Steps, r.Counterexample.Against.Steps
	b.shows(".now code", first[len(first)-1]+"|"+second[len(second)-1])
	b.press(kb.Home + kb.ArrowRight)
	b.shows(".now code", first[0]+"|"+first[0])
	if b.evaluate(`String(new Set([...document.querySelectorAll(".run")].map(e => e.offsetTop)).size)`) != "1" {
		b.Error("the runs are not side by side")
	}
}

func testAwkwardPage(b tab) {
	for _, r := range awkwardRuns(b.T) {
		b.open("page.html", r.WriteHTML)
		b.press(kb.Home + kb.ArrowRight)
		b.shows(".acting .reads", history.FormatSet([]string{awkwardElement}))
		before, after, _ := strings.Cut(awkward, "\n")
		b.shows(".acting .state", "1"+before+"\n"+report.Printable(after))
		b.shows(".failure .summary", report.Printable(r.Counterexample.Trace.Failure.Summary))
		contains(b.T, b.texts("h1"), report.Printable(awkward))
		if count := b.evaluate(`String(document.querySelectorAll("#injected, [src], [href]").length)`); count != "0" {
			b.Errorf("%s elements were injected or need a network", count)
		}
	}
}

func testValuesPage(b tab) {
	b.open("page.html", diverging(b.T, []int{1}, []int{1, 2}).WriteHTML)
	b.shows(".failure dd", "[1,2]|[1]")
	b.shows(".failure mark", ",2|")
	b.shows(".reads", "[1]|[1,2]")
	b.shows(".reads ins", ",2")

	for _, r := range awkwardValueRuns(b.T) {
		b.open("page.html", r.WriteHTML)
		b.shows(".acting .reads", string(r.Counterexample.Trace.Events[1].Value))
		b.shows(".failure .summary", report.Printable(r.Counterexample.Trace.Failure.Summary))
		if b.evaluate(`String(document.images.length)`) != "0" {
			b.Error("a value became markup")
		}
	}
}

func testLayout(b tab) {
	long := longRun(b.T, 5, 60, "a", "b c", strings.Repeat("long", 20))
	for _, r := range []*report.Report{failure(b.T), comparison(b.T), awkwardRuns(b.T)[0], awkwardValueRuns(b.T)[0], longValues(b.T), long} {
		for name, write := range map[string]func(io.Writer) error{"page.html": r.WriteHTML, "picture.svg": r.WriteSVG} {
			b.open(name, write)
			if found := b.evaluate(misplaced); found != "" {
				b.Errorf("%s of %q:\n%s", name, r.Set, found)
			}
		}
	}
	b.open("page.html", long.WriteHTML)
	b.press(kb.End)
	if b.evaluate(`String(document.querySelector(".band.current").getBoundingClientRect().bottom <= innerHeight)`) != "true" {
		b.Error("the last step was not scrolled into view")
	}
}
