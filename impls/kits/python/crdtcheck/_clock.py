"""The checker's clock and repeatable random numbers. Outside a call, and in other threads, all is as it always was."""

import contextlib
import datetime
import functools
import gc
import hashlib
import os
import random
import sys
import threading
import time
import types
import uuid
from collections.abc import Callable, Iterator
from typing import Any

_EPOCH = 1_893_456_000  # the start of 2030; a tick is a second, since some libraries keep no fractions


class Moment:
    """The time and the random numbers of one call. The seed is asked for at the first draw."""

    def __init__(self, ticks: int, seed: Callable[[], str]) -> None:
        self.seconds = _EPOCH + ticks
        self._seed = seed
        self._drawn: Any = None

    def draw(self, size: int) -> bytes:
        self._drawn = self._drawn or hashlib.shake_256(self._seed().encode(errors="surrogatepass"))
        self._drawn.update(b"+")
        return bytes(self._drawn.digest(size))

    def bits(self, count: int) -> int:
        return int.from_bytes(self.draw((count + 7) // 8), "big") >> (-count % 8)

    def __enter__(self) -> None:
        _present.moment = self

    def __exit__(self, *_: object) -> None:
        _present.moment = None


class _Present(threading.local):
    moment: Moment | None = None


_present = _Present()


class Source:
    """Stands in for a function that tells the time or draws. Like a built-in, it does not bind as a method."""

    __slots__ = ("_fake", "_name", "real")

    def __init__(self, real: Any, fake: Callable[..., object]) -> None:
        self.real, self._fake, self._name = real, fake, real.__qualname__

    def __call__(self, *args: object, **keywords: object) -> object:
        moment = _present.moment
        return self._fake(moment, *args, **keywords) if moment else self.real(*args, **keywords)

    def __repr__(self) -> str:
        return f"<the checker's {self._name}>"


@functools.cache
def install() -> None:
    """Puts a Source wherever the program keeps one of the real functions."""
    fakes: dict[Any, Callable[..., object]] = {
        os.urandom: Moment.draw,
        random.random: lambda now: now.bits(53) / 2**53,
        random.getrandbits: Moment.bits,
        uuid.uuid1: _uuid1,
        datetime.datetime.now: lambda now, tz=None: datetime.datetime.fromtimestamp(now.seconds, tz),
        datetime.datetime.utcnow: lambda now: datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=now.seconds),
    }
    for name in ("time", "monotonic", "perf_counter", "clock_gettime"):
        if hasattr(time, name):
            fakes[getattr(time, name)] = lambda now, *_: float(now.seconds)
            fakes[getattr(time, f"{name}_ns")] = lambda now, *_: now.seconds * 10**9
    for convert in (time.gmtime, time.localtime, time.ctime):
        fakes[convert] = lambda now, at=None, convert=convert: convert(now.seconds if at is None else at)
    sources = {real: Source(real, fake) for real, fake in fakes.items()}
    generator = vars(random)["_inst"]  # behind randint, choice and the rest
    generator.random, generator.getrandbits = sources[random.random], sources[random.getrandbits]
    _patch_datetime(sources[datetime.datetime.now], sources[datetime.datetime.utcnow])
    _patch_seeding()
    _replace_references(sources)


def _uuid1(now: Moment, node: int | None = None, clock_seq: int | None = None) -> uuid.UUID:
    stamp = (now.seconds + 12_219_292_800) * 10**7  # in tenths of a microsecond since 1582
    sequence = now.bits(14) if clock_seq is None else clock_seq
    times = stamp & 0xFFFFFFFF, stamp >> 32 & 0xFFFF, stamp >> 48
    rest = sequence >> 8 & 0x3F, sequence & 0xFF, now.bits(48) if node is None else node
    return uuid.UUID(fields=(*times, *rest), version=1)


def _patch_seeding() -> None:
    real = random.Random.seed

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        real(self, _present.moment.bits(128) if a is None and _present.moment else a, version)

    random.Random.seed = seed  # type: ignore[method-assign]


def _patch_datetime(*sources: Source) -> None:
    """The class is changed in place, which only its C side allows: a subclass would break `type(x) is datetime`."""
    import ctypes

    (members,) = gc.get_referents(vars(datetime.datetime))

    def patch(name: str, source: Source) -> None:
        real = members[name]

        def method(cls: Any, /, *args: Any, **keywords: Any) -> object:
            if not _present.moment:
                return real(cls, *args, **keywords)
            told: Any = source(*args, **keywords)
            return cls.combine(told.date(), told.timetz())

        members[name] = classmethod(method)

    for source in sources:
        patch(source.real.__name__, source)
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(datetime.datetime))


def _replace_references(sources: dict[Any, Source]) -> None:
    """Reaches `from time import time`, default arguments, default factories and attributes."""
    callables = (types.BuiltinFunctionType, types.FunctionType)

    def replaced(value: Any) -> Any:
        return sources.get(value, value) if type(value) in callables else value

    everything = gc.get_objects()
    reals = [value for value in everything if replaced(value) is not value]
    spared = {id(sources), *map(id, _own_clock_keepers())}
    for value in everything:
        if type(value) is types.FunctionType and value.__defaults__ and value.__module__ != __name__:
            if any(replaced(default) is not default for default in value.__defaults__):
                value.__defaults__ = tuple(map(replaced, value.__defaults__))
        elif issubclass(type(value), type):
            for name, held in list(vars(value).items()):
                if replaced(held) is not held:
                    type.__setattr__(value, name, replaced(held))
    for holder in gc.get_referrers(*reals):
        if type(holder) is types.CellType:
            holder.cell_contents = replaced(holder.cell_contents)
        elif id(holder) not in spared and not issubclass(type(holder), type):
            with contextlib.suppress(AttributeError):
                entries = holder if type(holder) is dict else object.__getattribute__(holder, "__dict__")
                entries.update({key: replaced(held) for key, held in entries.items() if replaced(held) is not held})


def _own_clock_keepers() -> Iterator[object]:
    """The modules whose timeouts would never end on a clock that stands still."""
    return (vars(sys.modules[name]) for name in ("threading", "queue", "subprocess") if name in sys.modules)


monotonic = Source(time.monotonic, lambda _: None)
"""Its `real` is out of the reach of install."""
