package coverset

import "github.com/crdtcheck/crdtcheck/impls/internal/dotstore"

// AppendBinary appends the encoding of s to b. Replicas that have seen the same
// updates give the same bytes. The error is always nil.
func (s *Set[E]) AppendBinary(b []byte) ([]byte, error) {
	return s.state.Encode(b, dotstore.CoverSet), nil
}

// MarshalBinary is [Set.AppendBinary] on a new slice.
func (s *Set[E]) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// UnmarshalBinary replaces s with the set encoded in data, which it does not
// keep. It accepts only what [Set.AppendBinary] could have written, and leaves s
// unchanged on an error. The memory it takes is proportional to len(data).
func (s *Set[E]) UnmarshalBinary(data []byte) error { return s.state.Decode(data, dotstore.CoverSet) }

// AppendBinary appends the encoding of d to b. The error is always nil.
func (d *Delta[E]) AppendBinary(b []byte) ([]byte, error) {
	return d.state.Encode(b, dotstore.CoverDelta), nil
}

// MarshalBinary is [Delta.AppendBinary] on a new slice.
func (d *Delta[E]) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

// UnmarshalBinary is like [Set.UnmarshalBinary], for a delta.
func (d *Delta[E]) UnmarshalBinary(data []byte) error {
	return d.state.Decode(data, dotstore.CoverDelta)
}
