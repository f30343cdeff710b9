"""The classes written in C whose whole state the kit can read and rebuild.

Each is reached through its own methods, never those of a subclass, which might leave something out.
"""

import array
import datetime
import functools
import random
import re
import threading
import types
import zoneinfo
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from typing import Any

from ._errors import Opaque

Parts = list[Any]


@dataclass(frozen=True)
class Native:
    """An object is made from its parts. If it has `fill`, it is made empty and filled later, as a cycle needs."""

    parts: Callable[[Any], Iterable[Any]]
    make: Callable[..., Any]
    fill: Callable[[Any, Parts], object] | None = None
    entry: int = 0
    """If its parts are hashed entries, how many parts each has."""
    sortable: bool = False
    """Whether equality disregards the order of its entries."""


def _pairs(base: Any, sortable: bool) -> Native:
    def fill(mapping: Any, parts: Parts) -> None:
        for key, value in zip(parts[::2], parts[1::2], strict=True):
            base.__setitem__(mapping, key, value)

    return Native(lambda mapping: chain.from_iterable(base.items(mapping)), base.__new__, fill, 2, sortable)


def _attributes(base: Any, names: str) -> Native:
    """A class whose constructor takes these attributes in order, and `fold` by name."""
    getters = [getattr(base, name).__get__ for name in names.split()]

    def make(cls: type, *parts: Any) -> Any:
        return base.__new__(cls, *parts[:-1], fold=parts[-1]) if "fold" in names else base.__new__(cls, *parts)

    return Native(lambda value: [get(value) for get in getters], make)


def _text(base: Any, write: Callable[[Any], str], read: Callable[[str], object] = str) -> Native:
    return Native(lambda value: [write(value)], lambda cls, text: base.__new__(cls, read(text)))


def _free(lock: Any) -> Parts:
    if "unlocked" not in repr(lock):
        raise Opaque("a lock that is held")
    return []


def _zone_key(zone: zoneinfo.ZoneInfo) -> Parts:
    if zone.key is None:
        raise Opaque("a time zone with no key")
    return [zone.key]


_Twister: Any = random.Random.__base__

NATIVES: dict[type, Native] = {
    object: Native(lambda _: (), object.__new__, lambda *_: None),
    types.SimpleNamespace: Native(lambda _: (), types.SimpleNamespace.__new__, lambda *_: None),
    types.EllipsisType: Native(lambda _: (), lambda _: ...),
    list: Native(list.__iter__, list.__new__, list.extend),
    tuple: Native(tuple.__iter__, lambda cls, *items: tuple.__new__(cls, items)),
    set: Native(set.__iter__, set.__new__, set.update, 1, True),
    frozenset: Native(frozenset.__iter__, lambda cls, *items: frozenset.__new__(cls, items), None, 1, True),
    dict: _pairs(dict, sortable=True),
    defaultdict: _pairs(defaultdict, sortable=True),
    OrderedDict: _pairs(OrderedDict, sortable=False),
    deque: Native(
        lambda queue: [vars(deque)["maxlen"].__get__(queue), *deque.__iter__(queue)],
        deque.__new__,
        lambda queue, parts: deque.__init__(queue, parts[1:], parts[0]),
    ),
    bytearray: Native(
        lambda data: [bytearray.hex(data)],
        bytearray.__new__,
        lambda data, parts: bytearray.extend(data, bytes.fromhex(parts[0])),
    ),
    array.array: Native(lambda items: [items.typecode, array.array.tobytes(items)], array.array.__new__),
    str: _text(str, str.__str__),
    bytes: _text(bytes, bytes.hex, bytes.fromhex),
    int: _text(int, int.__repr__),
    float: _text(float, float.__repr__),
    complex: _attributes(complex, "real imag"),
    Decimal: _text(Decimal, Decimal.__str__),
    range: _attributes(range, "start stop step"),
    slice: _attributes(slice, "start stop step"),
    datetime.date: _attributes(datetime.date, "year month day"),
    datetime.time: _attributes(datetime.time, "hour minute second microsecond tzinfo fold"),
    datetime.datetime: _attributes(datetime.datetime, "year month day hour minute second microsecond tzinfo fold"),
    datetime.timedelta: _attributes(datetime.timedelta, "days seconds microseconds"),
    datetime.tzinfo: Native(lambda _: (), datetime.tzinfo.__new__),
    datetime.timezone: Native(lambda zone: zone.__getinitargs__(), datetime.timezone.__new__),
    zoneinfo.ZoneInfo: Native(_zone_key, lambda cls, key: cls(key)),
    re.Pattern: Native(lambda pattern: [pattern.pattern, pattern.flags], lambda _, *parts: re.compile(*parts)),
    _Twister: Native(_Twister.getstate, _Twister.__new__, lambda source, parts: _Twister.setstate(source, (*parts,))),
    types.MethodType: _attributes(types.MethodType, "__func__ __self__"),
    types.BuiltinMethodType: Native(lambda method: [method.__self__, method.__name__], lambda _, *of: getattr(*of)),
    functools.partial: Native(
        lambda call: [call.func, call.args, call.keywords],
        lambda cls, function, args, keywords: functools.partial.__new__(cls, function, *args, **keywords),
    ),
    type(threading.Lock()): Native(_free, lambda _: threading.Lock(), lambda *_: None),
    type(threading.RLock()): Native(_free, lambda _: threading.RLock(), lambda *_: None),
}
