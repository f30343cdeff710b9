package search

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/fast"
)

// Position is how far a search has come.
type Position struct {
	Levels []fast.Tally `json:"levels"`
	// Done counts the first jobs of the next level, and Partial holds their sum.
	Done    int        `json:"done"`
	Partial fast.Tally `json:"partial"`
	// ShortcutUpTo is the size of the smallest history known to hold two states at a view.
	ShortcutUpTo int `json:"shortcut_up_to"`
}

// Histories counts those checked so far.
func (p *Position) Histories() uint64 {
	histories := p.Partial.Histories
	for _, level := range p.Levels {
		histories += level.Histories
	}
	return histories
}

// tracker adds up the jobs in the order that they were handed out, so that its
// position is always one from which a search can resume.
type tracker struct {
	mu sync.Mutex
	Position
	early map[int]fast.Tally
	// timed holds the levels that this process has begun, by size.
	timed map[int]*timing
}

type timing struct {
	began, ended time.Time
	// resumed counts the shapes that an earlier process checked.
	resumed uint64
}

// openLevel starts the clock of the next size.
func (l *tracker) openLevel() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.timed[len(l.Levels)] = &timing{began: time.Now(), resumed: l.Partial.Shapes}
}

// cost returns the time of a level so far, and the shapes that it was resumed after.
func (l *tracker) cost(size int) levelCost {
	l.mu.Lock()
	defer l.mu.Unlock()
	if t := l.timed[size]; t != nil {
		return levelCost{seconds: cmp.Or(t.ended, time.Now()).Sub(t.began).Seconds(), resumed: float64(t.resumed)}
	}
	return levelCost{}
}

func (l *tracker) record(number int, level fast.Tally) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.early[number] = level
	for next, ok := l.early[l.Done]; ok; next, ok = l.early[l.Done] {
		delete(l.early, l.Done)
		l.Partial.Add(next)
		l.Done++
	}
}

// closeLevel moves on to the next size. Once there is a finding, levels no longer count as having held.
func (l *tracker) closeLevel(failed bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.timed[len(l.Levels)].ended = time.Now(); !failed {
		l.Levels = append(l.Levels, l.Partial)
	}
	l.Done, l.Partial = 0, fast.Tally{}
}

func (l *tracker) position() Position {
	l.mu.Lock()
	defer l.mu.Unlock()
	position := l.Position
	position.Levels = slices.Clone(l.Levels)
	return position
}

func (l *tracker) shortcutUpTo() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ShortcutUpTo
}

// endShortcut notes that a history of this size holds two states at a view.
// Others of the same size rest only on smaller ones, so they may still use it.
func (l *tracker) endShortcut(size int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ShortcutUpTo = min(l.ShortcutUpTo, size)
}
