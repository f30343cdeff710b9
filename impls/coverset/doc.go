// Package coverset is a replicated set with two removes. An add wins over a
// concurrent [Set.Remove]. A [Set.RemoveWins] hides the element, whatever was
// added concurrently, until an add that has seen it covers it. An element is
// present iff some add has no remove after it, and each removeWins has some add
// after it.
//
// Replicas converge by exchanging whole states ([Set.Merge]), the [Delta] of
// each update ([Set.Apply]), or any mix of the two, in any order and any number
// of times. A merge visits every element of both sets, and a delta only those
// that it names.
//
// Package [rwset] is the stricter alternative, in which an add that lost to a
// removeWins never counts again. Neither depends on anything but the standard library.
//
// # Metadata
//
// Each add and each removeWins has an id, and replaces all the ids of its element
// that it has seen. A set stores two things, which [Set.Stats] counts:
//
//   - Live ids: one for each element that is present or has an uncovered removeWins,
//     and up to one for each replica after concurrent updates. A later add or
//     removeWins frees an id, and a later remove frees that of an add.
//   - The ids that it has seen: one range for each replica that ever made one, and
//     one for each gap that missing deltas leave, until they or a state arrive.
//
// The total is bounded by elements × replicas, whatever the number of updates. A
// plain remove leaves nothing behind. Freed room is reused, and is not returned to
// the heap.
//
// # Encoding
//
// Format 1 is that of package [rwset], with three differences. The magic is "CVS" for
// a set and "CVD" for a delta. An entry is (element, live ids), with no list of
// removes. The rank of a live id is 0 for an add and 1 for a removeWins.
//
// # Why it is right at every size
//
// This is an argument on paper, and no tool has checked it. It is made for the
// algorithms of Rijo, Ferreira and Preguiça with Russell Brown's repair, which
// docs/findings.md shows.
//
// Take one element, and a replica that has seen the updates V, which include the
// causal past of each. It holds the ids R of some removeWins and A of some adds, reads
// the element as present iff R is empty and A is not, and maintains two facts:
//
//  1. R holds exactly the removeWins in V with no add after them.
//  2. A holds exactly the adds in V with no remove or removeWins after them.
//
// A local update comes after all of V, and clears just what the facts ask. A delivered
// operation clears what its source held; anything else before it was cleared by its
// causal past, which has arrived. A merge keeps an id iff each side that has seen it
// still holds it, and a side that has not seen it has nothing after it.
//
// So R is empty iff each removeWins has an add after it. Suppose that it is empty. An
// add in A has no remove after it. Conversely, if some adds have no remove after them,
// take a latest one. A removeWins after it would have an add after it, which would be
// a later one, so it is in A. Thus the read follows the rule above.
//
// The state is a function of V, and a merge gives the union of two such V. Hence
// replicas converge and the merge laws hold. This package keeps only the latest ids
// of R and of A, which leaves each empty in the same cases.
package coverset
