"""Without the checker: a peer that has applied every update lacks a key."""

from typing import Any

from pycrdt import Doc, Map

source: Doc[Any] = Doc()
updates: list[bytes] = []
source.observe(lambda event: updates.append(event.update))
for key in "aab":
    source.get("keys", type=Map)[key] = True

peer: Doc[Any] = Doc()
for number in (1, 2, 0):
    peer.apply_update(updates[number])

assert sorted(source.get("keys", type=Map)) == ["a", "b"]
assert sorted(peer.get("keys", type=Map)) == ["b"]
print("a, a and b were set; a peer that applied the updates in the order 2, 3, 1 lacks a")
