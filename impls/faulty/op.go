package faulty

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
)

// earlyRemove has no buffer: a remove finds nothing to remove, and is forgotten.
func earlyRemove() impls.Type[*design.Buffered] {
	return design.BufferedORSet((*design.Buffered).Apply)
}

// stuckBuffer never looks at its buffer again.
func stuckBuffer() impls.Type[*design.Buffered] {
	return design.BufferedORSet((*design.Buffered).Receive)
}
