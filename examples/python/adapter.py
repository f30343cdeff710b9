"""A crdtcheck adapter that needs only the standard library.

Replace OrSet with calls into your own set, and make HELLO say what it can do:

    crdtcheck check "exec:python3 adapter.py"

The argument "op" or "delta" checks the same set in that style.
"""

from __future__ import annotations

import copy
import json
import sys
from dataclasses import dataclass, field
from typing import Any

HELLO: dict[str, Any] = {
    "protocol": 1,
    "name": "OR-set in Python",
    "style": sys.argv[1] if len(sys.argv) > 1 else "state",
    "spec": "add-wins",
    "can": ["clone", "dump", "restart", "join"],  # each is optional
}


@dataclass
class OrSet:
    """An add-wins set with tombstones. A delta is a small set of the same type."""

    adds: dict[str, str] = field(default_factory=dict)  # tag -> element
    removed: set[str] = field(default_factory=set)  # tags

    def update(self, op: str, element: str, tag: str) -> OrSet:
        """Apply an update and return its delta."""
        if op == "add":
            delta = OrSet(adds={tag: element})
        else:
            delta = OrSet(removed={t for t, e in self.adds.items() if e == element})
        self.merge(delta)
        return delta

    def merge(self, other: OrSet) -> None:
        self.removed |= other.removed
        self.adds = {t: e for t, e in {**self.adds, **other.adds}.items() if t not in self.removed}

    def read(self) -> set[str]:
        return set(self.adds.values())

    def save(self) -> dict[str, Any]:
        """The whole state as JSON, sorted so that equal states look equal."""
        return {"adds": dict(sorted(self.adds.items())), "removed": sorted(self.removed)}

    @staticmethod
    def load(saved: dict[str, Any]) -> OrSet:
        return OrSet(dict(saved["adds"]), set(saved["removed"]))


def respond(sets: dict[int, OrSet], request: dict[str, Any]) -> dict[str, Any]:
    verb = request["do"]
    if verb == "hello":
        return HELLO
    if verb == "join":
        earlier, later = map(OrSet.load, request["messages"])
        earlier.merge(later)
        return {"message": earlier.save()}

    handle = request["handle"]
    if verb == "new":
        sets[handle] = OrSet()  # request["replica"] counts from 0
    elif verb == "update":
        delta = sets[handle].update(request["op"], request["element"], request["tag"])
        if HELLO["style"] != "state":
            return {"message": delta.save()}
    elif verb == "merge":
        sets[handle].merge(sets[request["from"]])
    elif verb == "deliver":
        sets[handle].merge(OrSet.load(request["message"]))
    elif verb == "read":
        return {"elements": list(sets[handle].read())}
    elif verb == "drop":
        sets.pop(handle, None)
    elif verb == "clone":
        sets[handle] = copy.deepcopy(sets[request["from"]])
    elif verb == "dump":
        return {"state": sets[handle].save()}
    elif verb == "restart":
        sets[handle] = OrSet.load(json.loads(json.dumps(sets[handle].save())))
    else:
        raise ValueError(f"unknown request {verb}")
    return {}


def main() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr  # so that print() is safe for debugging
    sets: dict[int, OrSet] = {}
    for line in sys.stdin.buffer:
        try:
            answer = respond(sets, json.loads(line))
        except Exception as error:  # the checker reports it, with the schedule that led here
            answer = {"error": f"{type(error).__name__}: {error}"}
        answers.write(json.dumps(answer) + "\n")
        answers.flush()


if __name__ == "__main__":
    main()
