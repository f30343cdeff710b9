package model

import "iter"

// Law is one of the merge laws, as an equation over the states x, y and z.
type Law struct {
	Name, Left, Right string
	// Operands is how many of x, y and z it uses.
	Operands int
}

// Merger is how an engine merges and compares its states.
type Merger[S any] struct {
	// Merge returns a copy of into with each of from merged in turn.
	Merge          func(into S, from ...S) S
	Same, SameRead func(a, b S) bool
	// Portable states compare across replicas.
	Portable bool
}

// Triples yields each way to choose x, y and z.
func Triples[S any](states []S) iter.Seq[[3]S] {
	return func(yield func([3]S) bool) {
		for i, n := 0, len(states); i < n*n*n && yield([3]S{states[i/n/n], states[i/n%n], states[i%n]}); i++ {
		}
	}
}

// BrokenLaw returns a law that fails on the states, with its two sides, or
// nil. States that name their replica can be compared only at that replica, so
// the laws are stated as x sees them.
func (m Merger[S]) BrokenLaw(xyz [3]S) (law *Law, left, right S) {
	x, y, z := xyz[0], xyz[1], xyz[2]
	if left = m.Merge(x, x); !m.Same(left, x) {
		return &Law{"idempotent", "merge(x, x)", "x", 1}, left, x
	}
	left, right = m.Merge(x, y), m.Merge(y, x)
	if !m.SameRead(left, right) || m.Portable && !m.Same(left, right) {
		return &Law{"commutative", "merge(x, y)", "merge(y, x)", 2}, left, right
	}
	left, right = m.Merge(x, y, z), m.Merge(x, m.Merge(y, z))
	if !m.Same(left, right) {
		return &Law{"associative", "merge(merge(x, y), z)", "merge(x, merge(y, z))", 3}, left, right
	}
	if left = m.Merge(x, m.Merge(z, y)); !m.Same(left, right) {
		return &Law{"commutative", "merge(x, merge(z, y))", "merge(x, merge(y, z))", 3}, left, right
	}
	return nil, left, right
}
