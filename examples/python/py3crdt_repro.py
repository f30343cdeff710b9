"""Without the checker: the faults of python3-crdt."""

from py3crdt.orset import ORSet
from py3crdt.pncounter import PNCounter

empty = ORSet(1)
empty.remove("a")
try:
    empty.query("a")
    raise AssertionError("the query worked")
except TypeError:
    print("ORSet: after a remove on an empty set, a query raises TypeError")

first, second = ORSet(1), ORSet(2)
first.add("a", "tag 1")
second.merge(first)
first.remove("a")
assert not first.query("a")
second.add("a", "tag 2")
assert first.query("a")
print("ORSet: after a merge, an add at one replica shows at the other, with no exchange")

try:
    PNCounter(1)
    raise AssertionError("the counter was made")
except RecursionError:
    print("PNCounter: its constructor calls itself for ever")
