"""Where the instances of a class keep their state. __getstate__, __reduce__ and __deepcopy__ are never asked."""

import array
import enum
import functools
import logging
import struct
import types
import uuid
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from ._errors import Opaque
from ._natives import NATIVES, Native

T = TypeVar("T")


class Slot(enum.Enum):
    UNSET = enum.auto()


# Each of these exists once, so it is looked up and not made.
_MEMBER = Native(
    lambda member: [member._value_ if isinstance(member, enum.Flag) else member._name_],
    lambda cls, key: cls(key) if issubclass(cls, enum.Flag) else cls[key],
)
_LOGGER = Native(lambda logger: [logger.name], lambda _, name: logging.getLogger(name))


class PerClass(dict[type, T]):
    """What `derive` gives for each class, worked out when first needed."""

    def __init__(self, derive: Callable[[type], T]) -> None:
        self._derive = derive

    def __missing__(self, cls: type) -> T:
        self[cls] = derived = self._derive(cls)
        return derived


class Layout:
    """An instance is the parts of its native base class, its slots and its __dict__. Any other class is Opaque."""

    def __init__(self, cls: type, ignore: Sequence[str] = ()) -> None:
        self.slots: dict[str, Any] = {}
        """The descriptors of the slots."""
        self.attributes: Any = None
        """The descriptor of __dict__, if there is one."""
        self.ignored = {
            name
            for owner, _, name in (entry.rpartition(".") for entry in ignore)
            if not owner or any(owner == base.__name__ for base in cls.__mro__)
        }
        self.unique = issubclass(cls, enum.Enum | logging.Logger)
        self.has_identity = False
        """Whether it can change, so that it matters who shares it."""
        if self.unique:
            self.native = _MEMBER if issubclass(cls, enum.Enum) else _LOGGER
            return
        base = next(base for base in cls.__mro__ if base in NATIVES)
        self.native = NATIVES[base]
        for owner in cls.__mro__:
            if "__slots__" in vars(owner) or owner is defaultdict:
                for name, member in vars(owner).items():
                    if type(member) is types.MemberDescriptorType and member.__objclass__ is owner:
                        self.slots[f"{owner.__name__}.{name}" if name in self.slots else name] = member
        if cls.__basicsize__ > _explained_size(cls, base, len(self.slots) - issubclass(cls, defaultdict)):
            raise Opaque(f"a {cls.__module__}.{cls.__qualname__}, whose state is native".replace("builtins.", ""))
        if hasattr(cls, "__del__"):
            raise Opaque(f"a {cls.__qualname__}, whose __del__ suggests state outside it")
        if cls.__dictoffset__:
            self.attributes = _dict_descriptor(cls)
        changes = self.native.fill or self.slots or self.attributes or base in (array.array, functools.partial)
        self.has_identity = bool(changes) and not (base is object and _is_frozen(cls))

    def slot_values(self, instance: object) -> Iterable[Any]:
        for slot in self.slots.values():
            try:
                yield slot.__get__(instance)
            except AttributeError:
                yield Slot.UNSET

    def set_slots(self, instance: object, values: Iterable[Any]) -> None:
        for slot, value in zip(self.slots.values(), values, strict=True):
            if value is not Slot.UNSET:
                slot.__set__(instance, value)

    def set_attributes(self, instance: object, attributes: dict[str, Any]) -> None:
        try:
            self.attributes.__set__(instance, attributes)
        except AttributeError:  # a SimpleNamespace keeps the dict that it was made with
            self.attributes.__get__(instance).update(attributes)


def deny_side_tables(instance: object) -> None:
    """A WeakKeyDictionary, a WeakSet and weakref.finalize each keep something of an object outside it."""
    for reference in weakref.getweakrefs(instance):
        if type(reference) is weakref.ref and reference.__callback__ is not None:
            raise Opaque(f"a {type(instance).__qualname__} with state in a weak table or a finalizer")


def _explained_size(cls: type, base: type, slots: int) -> int:
    """The bytes of an instance that Python code accounts for. Any more belong to an extension."""
    inline_dict = cls.__dictoffset__ > 0 or (cls.__dictoffset__ < -1 and cls.__itemsize__ > 0)
    pointers = slots + (inline_dict and not base.__dictoffset__)
    pointers += cls.__weakrefoffset__ > 0 and not base.__weakrefoffset__
    return base.__basicsize__ + pointers * struct.calcsize("P")


def _dict_descriptor(cls: type) -> object:
    for owner in cls.__mro__:
        descriptor = vars(owner).get("__dict__")
        if isinstance(descriptor, types.GetSetDescriptorType | types.MemberDescriptorType):
            return descriptor
    raise Opaque(f"a {cls.__qualname__}, which hides its __dict__")


def _is_frozen(cls: type) -> bool:
    options = vars(cls).get("__dataclass_params__")
    return cls in (uuid.UUID, Fraction) or bool(options and options.frozen and options.eq)
