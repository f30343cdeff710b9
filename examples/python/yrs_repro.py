"""Without the checker: a peer that has applied every update lacks a key, or a letter."""

from typing import Any

from pycrdt import Doc, Map, Text


def pair() -> tuple[Doc[Any], list[bytes], Doc[Any]]:
    source: Doc[Any] = Doc()
    updates: list[bytes] = []
    source.observe(lambda event: updates.append(event.update))
    return source, updates, Doc()


source, updates, peer = pair()
for key in "aab":
    source.get("keys", type=Map)[key] = True
for number in (1, 2, 0):
    peer.apply_update(updates[number])

assert sorted(source.get("keys", type=Map)) == ["a", "b"]
assert sorted(peer.get("keys", type=Map)) == ["b"]
print("a, a and b were set; a peer that applied the updates in the order 2, 3, 1 lacks a")

source, updates, peer = pair()
for index, letter in [(0, "p"), (1, "q"), (2, "r"), (0, "s")]:
    source.get("text", type=Text).insert(index, letter)
for number in (0, 2, 3, 1):
    peer.apply_update(updates[number])

assert (str(source.get("text", type=Text)), str(peer.get("text", type=Text))) == ("spqr", "spq")
print("pqr was typed, and s before it; a peer that applied the updates in the order 1, 3, 4, 2 lacks r")
