package fast

import (
	"math/bits"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
)

// cover is single for a set whose states cannot be told apart. It builds one state
// for each slot, runs every edge into the new views, and compares the reads. That
// transition cover finds each wrong merge or delivery that shows at once.
type cover struct {
	single
	// off[i]: the first i updates make a history that gets no cover, or in which a call failed.
	off [model.MaxOps + 1]bool
	// keys[i] has a bit for each key that they name.
	keys [model.MaxOps + 1]uint8
}

func (c *cover) compile() int {
	if !c.p.Covers(c.shape.Size, 0) {
		return 1
	}
	return c.single.compile()
}

func (c *cover) start() bool {
	c.off[0] = !c.p.Covers(c.shape.Size, 0) || !c.single.start()
	return true
}

func (c *cover) extend(i int) (extension, model.Read) {
	c.keys[i+1] = c.keys[i] | c.p.Type.Alphabet().Updates[c.shape.Labels[i].Update].KeySet()
	if c.off[i+1] = c.off[i] || !c.p.Covers(c.shape.Size, bits.OnesCount8(c.keys[i+1])); c.off[i+1] {
		return accepted, noRead
	}
	result, read := c.single.extend(i)
	if c.off[i+1] = result == stuck; c.off[i+1] {
		return accepted, noRead
	}
	return result, read
}

func (c *cover) source(i int) model.Read {
	if c.off[i+1] {
		return noRead
	}
	return c.single.source(i)
}

func (c *cover) conclude() (conclusion, model.Read) {
	if !c.off[c.shape.Size] {
		if verdict, read := c.single.conclude(); c.machine.Settle() && verdict == oneRead {
			return oneRead, read
		}
	}
	return suspect, noRead
}
