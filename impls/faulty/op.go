package faulty

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/design"
)

// earlyRemove has no buffer: a remove finds nothing to remove, and is forgotten.
func earlyRemove() impls.Type[*design.Buffered] {
	set := design.BufferedORSet()
	set.Deliver = func(s *design.Buffered, message any) error {
		s.Apply(message.(design.Operation))
		return nil
	}
	return set
}

// stuckBuffer never looks at its buffer again.
func stuckBuffer() impls.Type[*design.Buffered] {
	set := design.BufferedORSet()
	set.Deliver = func(s *design.Buffered, message any) error {
		s.Receive(message.(design.Operation))
		return nil
	}
	return set
}
