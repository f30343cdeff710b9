// Package rwset is a replicated set in which each update chooses its conflict
// policy. An add wins over a concurrent [Set.Remove] and loses to a concurrent
// [Set.RemoveWins]: an element is present iff it has an add with no remove
// after it and every removeWins before it. A [Rank] extends that to any order.
//
// Replicas converge by exchanging whole states ([Set.Merge]), the [Delta] of
// each update ([Set.Apply]), or any mix of the two, in any order and any number
// of times. A merge visits every element of both sets, and a delta only those
// that it names.
//
// Package coverset is the smaller alternative, in which any later add cancels a
// removeWins. Neither depends on anything but the standard library.
//
// # Ranks
//
// The rank travels with the update, so replicas need no shared configuration.
// To turn an order of updates into ranks, start at 0 and add 1 wherever a remove
// follows an add:
//
//	remove < add               0, 0     add-wins
//	add < remove               0, 1     remove-wins
//	remove < add < removeWins  0, 0, 1  Add, Remove and RemoveWins
//	add < remove < addWins     0, 1, 1  the dual of that
//
// A remove above rank 0 matters even if its element is absent, because it may
// defeat an add that has not arrived.
//
// # Metadata
//
// A set stores three things, which [Set.Stats] counts:
//
//   - The ids of live adds: one for each present element, and up to one for each
//     replica and rank after concurrent adds. Any later remove frees an id, and
//     so does a later add of no lower rank.
//   - The adds that it has seen: one range for each replica that ever added, and
//     one for each gap that missing deltas leave, until they or a state arrive.
//   - The removes above rank 0 that it has seen: one counter for each element,
//     replica and rank. These are never freed, so each new replica id adds its own.
//
// The total is bounded by elements × replicas × ranks used, whatever the number
// of updates. A plain remove leaves nothing behind. Freed room is reused, and is
// not returned to the heap.
//
// # Encoding
//
// The encoding is canonical: a value has one encoding, and the decoder accepts no
// other. A number is an unsigned varint in its shortest form, as in encoding/binary.
// A list is its length, then its items. Format 1 has these fields:
//
//	magic         "RWS" for a set, "RWD" for a delta
//	format        one byte: 1
//	element type  one byte: 's' string, 'i' signed, 'u' unsigned
//	ids seen      a sorted list of (replica, first, last), with a gap between any two of one replica
//	entries       a list of (element, live ids, removes), sorted by element
//	checksum      CRC-32C of all the bytes before it; 4 bytes, little-endian
//
// A string is its length and its bytes, a signed element is a zigzag varint, and an
// unsigned one is a number. Live ids and removes are sorted lists of (replica, rank,
// count). Only a delta may have an entry with nothing in its lists.
//
// Decoding fails if the input is truncated, corrupt, or of another format or element
// type. It also fails on a length beyond the data, a count above 2^55, an element too
// large for its type, and extra bytes. It takes memory in proportion to the input, so
// limit the size of messages in your transport.
//
// # Why it is right at every size
//
// This is an argument on paper, and no tool has checked it.
//
// Take one element, and a replica that has seen the updates V, which include the
// causal past of each. Call an add good if every remove in V is before it, or is
// concurrent with it and has no higher rank. The element must be present iff some
// add is good. Call an add superseded if V has a later add of no lower rank. The
// replica maintains three facts:
//
//  1. Its ranges list exactly the adds in V.
//  2. Its counters give the number of removes in V for each replica and each rank
//     above 0. One replica's removes are in causal order, so a count identifies them.
//  3. Its live adds are exactly those that are good and not superseded.
//
// A remove that spoils an add also spoils every add that it supersedes. So if any
// add is good, one is good and not superseded, and fact 3 gives the right read. The
// facts hold for the empty set, and each step keeps them:
//
//   - A local update comes after all of V. A new add is good, and drops just the adds
//     that it supersedes. A remove spoils every add, and clears them.
//   - A merge gives V ∪ V′. Union and pointwise maximum keep facts 1 and 2. An add
//     that both sides have seen is good and not superseded in the union iff it is so
//     on both sides, and the merge keeps it iff both hold it.
//   - An add in V alone has nothing after it in V′, since V′ is causally closed. Only a
//     concurrent remove of higher rank can spoil it. If the add is live in V, all of
//     V's higher removes are before it, and one in V′ alone is not. By fact 2 there is
//     such a remove iff V′ has a larger counter at a higher rank, which is what the
//     merge tests.
//   - A delta holds the new add with its source's counters, or the new counter, and
//     names the adds that the update dropped. Applying it where its causal past has
//     arrived equals merging the source's state from just after the update.
//
// The state is therefore a function of V. Merging and applying are the join of one
// lattice, so order and repeats do not change the result.
package rwset
