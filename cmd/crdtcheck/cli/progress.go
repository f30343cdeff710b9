package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

// progress draws a bar on a terminal, and otherwise writes an occasional line.
type progress struct {
	w     io.Writer
	width int // 0 if w is no terminal
	began time.Time
	next  time.Time
	drawn bool
}

func (a *app) newProgress() *progress {
	return &progress{w: a.stderr, width: terminalWidth(a.stderr), began: time.Now()}
}

// terminalWidth returns the columns of w, or 0 if it is no terminal.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return 0
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

func (p *progress) show(share float64, stage string) {
	const barEvery, firstLineAfter, longestPause = 150 * time.Millisecond, 5 * time.Second, 5 * time.Minute
	now := time.Now()
	if p.next.IsZero() && p.width == 0 {
		p.next = p.began.Add(firstLineAfter)
	} else if p.next.IsZero() {
		p.next = now.Add(barEvery)
	}
	elapsed := now.Sub(p.began)
	if now.Before(p.next) {
		return
	}
	text := fmt.Sprintf("%3.0f%% done, %s", 100*min(share, 0.99), report.Printable(stage))
	if share > 0 {
		text += ", " + roughly(elapsed.Seconds()*(1-share)/share) + " left"
	}
	if p.width == 0 {
		p.next = now.Add(min(elapsed, longestPause))
		fmt.Fprintln(p.w, strings.TrimSpace(text))
		return
	}
	const cells = 20
	full := int(min(max(share, 0), 1) * cells)
	line := []rune("[" + strings.Repeat("#", full) + strings.Repeat("-", cells-full) + "] " + text)
	fmt.Fprint(p.w, "\r", string(line[:min(len(line), p.width-1)]), "\x1b[K")
	p.next, p.drawn = now.Add(barEvery), true
}

// done wipes the bar.
func (p *progress) done() {
	if p.drawn {
		fmt.Fprint(p.w, "\r\x1b[K")
		p.drawn = false
	}
}

// roughly words a time in its largest unit that gives at least 2.
func roughly(seconds float64) string {
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"years", 365 * 86400}, {"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}} {
		if seconds >= 2*unit.seconds {
			return fmt.Sprintf("about %.0f %s", seconds/unit.seconds, unit.name)
		}
	}
	return "under 2 seconds"
}
