"""What the user says of a type."""

from __future__ import annotations

import enum
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Final, Generic, Literal, TypeVar

S = TypeVar("S")


class _Refusal(enum.Enum):
    REFUSED = enum.auto()


REFUSED: Final = _Refusal.REFUSED
"""Returned by `update` for an update that the library rejects or cannot express."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Update:
    """One update. Which of element, args, path, value and index it uses depends on the type."""

    op: str
    """The kind of update, such as "add", or the first word of one of `updates`."""
    tag: str
    """Unique in a history, such as "r2.1"."""
    time: int
    """A logical time, from 1."""
    replica: int
    """The replica that makes the update, from 0."""
    element: str = ""
    """What a set's update names."""
    args: tuple[str, ...] = ()
    """The further words of one of `updates`."""
    path: tuple[str, ...] = ()
    """The keys of a map's update, outermost first."""
    value: str = ""
    """What a write or an insert brings."""
    index: int = 0
    """Where a list changes."""


@dataclass(frozen=True, kw_only=True)
class Type(Generic[S]):
    """A replicated data type, whose replicas are objects of type S, which its functions change in place.

    It needs new, update, read or value, and a way to exchange: merge (or export and import_), deliver, or both.
    Any function may be async. An exception is a violation.
    """

    name: str | None = None
    spec: str | None = None
    """The specification that it claims, such as "add-wins". Without one, only convergence is checked."""
    kinds: Sequence[str] = ()
    """The kinds of update that it knows; by default, those of the specification."""
    updates: Sequence[str] = ()
    """The updates of a type of your own, such as "book 0", in place of spec and kinds."""

    new: Callable[[int, int], S | Awaitable[S]]
    """Makes an empty replica, given its number from 0 and the number of replicas."""
    update: Callable[[S, Update], object]
    """Changes a replica. Returns REFUSED, or, with deliver and without flush, the message for the others."""
    merge: Callable[[S, S], object] | None = None
    """Merges the second replica into the first."""
    deliver: Callable[[S, Any], object] | None = None
    """Applies another replica's message."""
    read: Callable[[S], Iterable[str | int] | Awaitable[Iterable[str | int]]] | None = None
    """The elements of a set, in any order."""
    value: Callable[[S], object] | None = None
    """In place of read, for any other type."""
    invariant: Callable[[S], str | None | Awaitable[str | None]] | None = None
    """Returns why the replica breaks an invariant, or None if it does not."""

    export: Callable[[S], object] | None = None
    """With import_, in place of merge: the state as it travels."""
    import_: Callable[[S, Any], object] | None = None
    flush: Callable[[S], object] | None = None
    """One message for all updates since the last flush, or None if there are none."""
    join: Callable[[Any, Any], object] | None = None
    """Combines two deltas of one replica, the earlier first."""
    restart: Callable[[S], S | Awaitable[S]] | None = None
    """Saves the replica with the library's own encoding, and returns it loaded again."""

    clone: Callable[[S], S | Awaitable[S]] | Literal[False] | None = None
    """An independent copy. The default copies every field; False does without."""
    dump: Callable[[S], object] | Literal[False] | None = None
    """Data that is equal only for states that behave alike. The default is every field; False does without."""
    show: Callable[[S], object] | None = None
    """The state for people, as text or as data to print."""
    ignore: Sequence[str] = ()
    """Attributes that are no part of the state, which copies share: "cache" of any class, or "Store.cache"."""
    ordered: bool = False
    """The order within dicts and sets matters, so dumps must keep it."""
    drop: Callable[[S], object] | None = None
    """Frees what the garbage collector does not."""

    clock: bool = False
    """Gives the library the checker's clock and repeatable random numbers."""
    symmetric: bool = False
    """Promises that renaming replicas or elements only renames the outcome. A false promise can hide a fault."""
    portable: bool = False
    """Promises that a state does not depend on the replica that holds it. A false promise can hide a fault."""
    omits_parked: bool = False
    """A state does not carry the messages that its replica has parked."""
    tolerates: Sequence[str] = ()
    """For sweep: the weakest network that the type claims, and "duplicates", "gaps" or "skew"."""
    build: str | None = None
    """Changes with your code, so that checkpoints of other versions are not used."""

    def __post_init__(self) -> None:
        __tracebackhide__ = True
        for fault in self._faults():
            raise TypeError(f"the type {fault}")

    def _faults(self) -> Iterable[str]:
        """An unused field would leave something unchecked, so each is an error."""
        for field in fields(self):
            value, annotation = getattr(self, field.name), str(field.type)
            if value is field.default or (value is False and "False" in annotation):
                continue
            if annotation.startswith("Callable"):
                shape, fits = "a function", callable(value)
            elif annotation.startswith("Sequence"):
                shape = "a list of strings"
                fits = isinstance(value, list | tuple) and all(isinstance(item, str) for item in value)
            elif annotation == "bool":
                shape, fits = "True or False", isinstance(value, bool)
            else:
                shape, fits = "a string", isinstance(value, str)
            if not fits:
                yield f"has a field {field.name} that is not {shape}"
        if bool(self.read) == bool(self.value):
            yield "needs either read, for a set, or value"
        if bool(self.export) != bool(self.import_):
            yield "needs both export and import_, or neither"
        if self.merge and self.export:
            yield "has merge as well as export and import_, which stand in for it"
        if not (self.merge or self.export or self.deliver):
            yield "needs merge, export and import_, or deliver"
        if self.flush and not self.deliver:
            yield "has flush, and so needs deliver"
        if self.join and style_of(self) != "delta":
            yield "has join, and so needs deliver as well as merge or import_"


def style_of(described: Type[Any]) -> str:
    if not described.deliver:
        return "state"
    return "delta" if described.merge or described.export else "op"
