"""The types of python3-crdt. The argument picks one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from crdtcheck import REFUSED, Type, Update, serve
from py3crdt.gcounter import GCounter
from py3crdt.gset import GSet
from py3crdt.lww import LWWElementSet
from py3crdt.orset import ORSet
from py3crdt.pncounter import PNCounter
from py3crdt.sequence import Sequence
from py3crdt.twopset import TwoPSet

LETTERS = {"1": "a", "2": "b", "3": "a"}  # a sequence's user picks the ids, which give the order


def change_set(state: Any, update: Update) -> object:
    tag = [update.tag] if isinstance(state, ORSet) and update.op == "add" else []
    return getattr(state, update.op)(update.element, *tag)


def a_set(cls: Any, spec: str, added: Callable[[Any], list[str]], clock: bool = False) -> Type[Any]:
    """The sets cannot list their elements, so each that was added is looked up."""
    return Type(
        spec=spec,
        new=lambda replica, _: cls(replica),
        update=change_set,
        merge=cls.merge,
        read=lambda state: set(filter(state.query, added(state))),
        clock=clock,
    )


def a_counter(cls: Any, spec: str) -> Type[Any]:
    def new(replica: int, replicas: int) -> Any:
        counter = cls(replica)
        for node in range(replicas):
            counter.add_new_node(node)
        return counter

    def update(counter: Any, update: Update) -> None:
        (counter.inc if update.op == "increment" else counter.dec)(update.replica)

    return Type(spec=spec, new=new, update=update, merge=cls.merge, value=cls.query)


def misspelt(sequence: Any) -> str | None:
    text = "".join(letter for key, letter in LETTERS.items() if sequence.query(key))
    return None if sequence.get_seq() == text else f"its ids spell {text}"


or_set = a_set(ORSet, "add-wins", lambda state: [item["elem"] for item in state.A])

serve(
    {
        "GSet": a_set(GSet, "grow-only", lambda state: state.payload),
        "TwoPSet": a_set(TwoPSet, "two-phase", lambda state: state.A.payload),
        "ORSet": or_set,
        # Steers clear of the first fault of ORSet, which hides the second.
        "ORSet-guarded": replace(or_set, update=lambda s, u: change_set(s, u) if s.A or u.op == "add" else REFUSED),
        "LWWElementSet": a_set(LWWElementSet, "lww-remove", lambda state: [item["elem"] for item in state.A], True),
        "GCounter": a_counter(GCounter, "grow-counter"),
        "PNCounter": a_counter(PNCounter, "counter"),
        "Sequence": Type(
            updates=[f"{op} {key}" for op in ("add", "remove") for key in LETTERS],
            new=lambda replica, _: Sequence(replica),
            update=lambda s, u: s.add(LETTERS[u.args[0]], u.args[0]) if u.op == "add" else s.remove(u.args[0]),
            merge=Sequence.merge,
            value=Sequence.get_seq,
            invariant=misspelt,
        ),
    }
)
