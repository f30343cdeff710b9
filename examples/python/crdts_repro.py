"""Without the checker: the faults of PyPI's crdts."""

from typing import Any

from crdts import CausalTree, FIArray, LWWMap, LWWRegister, MVMap, ScalarClock, StrWrapper


def pair(cls: Any, **fields: str) -> tuple[Any, Any]:
    return cls(clock=ScalarClock(uuid=b"shared"), **fields), cls(clock=ScalarClock(uuid=b"shared"), **fields)


def exchange(first: Any, second: Any) -> None:
    for receiver, history in [(first, second.history()), (second, first.history())]:
        for update in history:
            receiver.update(update)


try:
    exchange(*pair(LWWRegister, name="register"))
    raise AssertionError("the exchange worked")
except TypeError:
    print("LWWRegister: the history of an unwritten register raises TypeError at another")

first, second = pair(LWWMap)
write, unset = first.set("a", "x", 1), second.unset("a", 2)
first.update(unset)
second.update(write)
assert (first.read(), second.read()) == ({"a": None}, {"a": "x"})
print("LWWMap: after a concurrent set and unset, one replica reads None and the other x")

first, second = pair(MVMap)
key = StrWrapper("a")
first.set(key, StrWrapper("x"))
second.unset(key)
exchange(first, second)
assert (len(first.read()[key]), len(second.read()[key])) == (2, 1)
print("MVMap: after a concurrent set and unset, one replica reads two values and the other one")

first, second = pair(FIArray)
first.put_first("x", 1)
second.put_first("p", 2)
exchange(first, second)
first.put_after("y", 1, first.read_full()[0])
assert first.read() == ("p", "x", "y")
print("FIArray: y, put after p in px, lands after x")

tree = CausalTree()
tree.put_first("x", 1)
earlier = tree.history()
tree.delete(tree.read_full()[0], 1)
assert tree.read() == ()
tree.update(earlier[0])
assert tree.read() == ("x",)
print("CausalTree: an old update, applied again, brings a deleted item back")
