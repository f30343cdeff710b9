// Package budget bounds the memory of an audit. What will be kept is paid for
// as it is read, so that a history too large to check is refused before the
// check begins, and at the same line on every run.
package budget

import (
	"fmt"
	"math"
)

// Default is the memory of an audit whose options name none.
const Default = 1 << 30

// Budget is the memory that an audit may still fill.
type Budget struct{ total, left int64 }

// New leaves three eighths of total to garbage and to the runtime.
func New(total int64) *Budget { return &Budget{total, total / 8 * 5} }

// Spend fails once more has been spent than there is.
func (b *Budget) Spend(bytes int) error {
	b.left -= int64(bytes)
	return b.Afford(0)
}

// Afford is Spend for memory that is soon given back.
func (b *Budget) Afford(bytes int64) error {
	if bytes <= b.left {
		return nil
	}
	return fmt.Errorf("the history is too large to audit in %.6g MiB of memory; allow more with --memory, or record a shorter run", float64(b.total)/(1<<20))
}

// Left is what has not been spent.
func (b *Budget) Left() int { return int(min(b.left, math.MaxInt)) }
