"""The default copy and dump, and messages, on values whose state is easy to miss."""

import array
import datetime as dt
import enum
import functools
import gc
import io
import itertools
import json
import logging
import os
import random
import re
import subprocess
import sys
import threading
import uuid
import weakref
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path, PurePosixPath
from types import MappingProxyType, SimpleNamespace

import pytest
from crdtcheck import Type
from crdtcheck._catalog import Catalog
from crdtcheck._copy import Copier
from crdtcheck._dump import Dumper
from crdtcheck._errors import Misuse, Opaque
from crdtcheck._messages import Codec
from crdtcheck._subject import Subject
from crdtcheck._value import value_text


class Plain:
    def __init__(self, **fields):
        vars(self).update(fields)

    def method(self):
        return self


class Slotted:
    __slots__ = ("__private", "x")

    def __init__(self, private=None):
        if private is not None:
            self.__private = private


class Shadowing(Slotted):
    __slots__ = ("__dict__", "x")

    def __init__(self, below, above):
        Slotted.x.__set__(self, below)
        self.x = above


class Liar(Plain):
    __getstate__ = __reduce__ = __reduce_ex__ = __deepcopy__ = __repr__ = lambda *_: "nothing"
    __eq__ = lambda *_: True  # noqa: E731


class Secretive(dict):
    items = keys = values = __iter__ = lambda _: iter(())


class Attributes(dict):
    def __init__(self, **fields):
        super().__init__(fields)
        self.__dict__ = self


class Tagged(str):
    pass


class Row(tuple):
    pass


class Count(int):
    pass


@dataclass(frozen=True)
class Dot:
    replica: object
    count: int = 0


class Keyed:
    key = 0

    def __hash__(self):
        return self.key


class Owner:
    def __del__(self):
        pass


Pair = namedtuple("Pair", "a b")
Colour = enum.Enum("Colour", "RED GREEN")
Bits = enum.IntFlag("Bits", "A B")
MISSING, GONE, ROOT = object(), object(), Plain()


def having(value, **fields):
    for name, field in fields.items():
        setattr(value, name, field)
    return value


def twice(value):
    return [value, value]


def cycle(length):
    nodes = [Plain() for _ in range(length)]
    for at, node in enumerate(nodes):
        node.before = {nodes[at - 1]}
    return nodes[0]


def bound(to_itself):
    state = Plain()
    return having(state, call=(state if to_itself else Plain()).method)


def different_values():
    """No two of these are the same state."""
    noon = dt.datetime(2020, 1, 1, 12)
    return [
        *(None, 0, 0.0, -0.0, False, "0", b"0", "", "\ud800", 2**64, 2**64 + 1, float("inf"), 1j, Decimal(0), ...),
        *(Decimal("0.0"), Fraction(1, 2), Fraction(1, 3), range(2), range(3), slice(2), uuid.UUID(int=1)),
        *([], (), {}, set(), frozenset(), deque(), deque(maxlen=1), deque([1]), OrderedDict(), Counter(), [[]], ([],)),
        *([1, 2], [2, 1], ["1, 2"], (1,), {1}, {True}, {1.0}, {1: 1}, {"1": 1}, {1: True}, {(1,): 1}, {(1,), (2,)}),
        *({1: [], "a": [1]}, {1: [1], "a": []}, OrderedDict(a=1, b=2), OrderedDict(b=2, a=1), Counter(a=0)),
        *(defaultdict(int), defaultdict(set), defaultdict(lambda: 0), defaultdict(lambda: 1), defaultdict(int, a=1)),
        *(bytearray(b"0"), array.array("i", [1]), array.array("I", [1]), SimpleNamespace(a=1), SimpleNamespace(a=2)),
        *(noon, noon.replace(fold=1), noon.replace(tzinfo=dt.timezone.utc), noon.date(), noon.time(), dt.timedelta(1)),
        *(re.compile("a"), re.compile("a", re.I), random.Random(1), random.Random(2), PurePosixPath("a")),
        *(Colour.RED, Colour.GREEN, Bits.A, Bits.A | Bits.B, MISSING, GONE, ROOT, Plain, len, str.lower, json, twice),
        *(logging.getLogger("a"), logging.getLogger(), threading.Lock(), threading.RLock(), threading.Event()),
        *(Plain(), Plain(x=None), Plain(y=None), Slotted(), Slotted(1), having(Slotted(), x=1), Pair(1, 2), (1, 2)),
        *(Shadowing(1, 2), Shadowing(2, 2), having(Shadowing(2, 2), y=1), Liar(x=1), Liar(x=2), Dot(1), Dot([1])),
        *(Secretive(a=1), Secretive(a=2), having(Secretive(a=1), x=1), Attributes(a=1), Attributes(a=2)),
        *(Tagged("0"), having(Tagged("0"), x=1), Row([1]), having(Row([1]), x=1), Count(0), having(Count(0), x=1)),
        *(twice([]), [[], []], twice(Plain()), [Plain(), Plain()], twice(([],)), [([],), ([],)], twice(Dot([]))),
        *([Dot([]), Dot([])], cycle(1), cycle(2), bound(True), bound(False), [1].append, [2].append),
        *(functools.partial(twice, [1]), functools.partial(twice, value=[1]), {Dot(1): 1, Dot(2): 2}),
        *({Dot(1): 2, Dot(2): 1}, [Plain(x=(shared := {})), Plain(x=shared)], [Plain(x={}), Plain(x={})]),
    ]


catalog = Catalog()
copy, dump, codec = Copier(catalog).copy, Dumper(catalog, ordered=False).dump, Codec(catalog)
ordered_dump = Dumper(catalog, ordered=True).dump


def changeable(root):
    """The ids of the containers that the garbage collector, which shares nothing with the kit, finds in a value."""
    found, waiting = {}, [root]
    while waiting:
        value = waiting.pop()
        constant = isinstance(value, type | type(json) | type(twice) | enum.Enum | logging.Logger) or value is ROOT
        if id(value) not in found and not constant:
            found[id(value)] = value
            waiting += gc.get_referents(value)
    return {key for key, value in found.items() if isinstance(value, list | dict | set | deque | Plain | Slotted)}


@pytest.mark.parametrize("write", [dump, ordered_dump, codec.pack])
def test_different_values_are_written_differently(write):
    assert [text for text, count in Counter(map(write, different_values())).items() if count > 1] == []


@pytest.mark.parametrize("again", [copy, lambda value: Codec(Catalog()).unpack(json.loads(codec.pack(value)))])
def test_copies_are_whole_and_independent(again):
    values = different_values()
    for value, other in zip(values, again(values), strict=True):
        assert type(other) is type(value)
        assert dump(other) == dump(value)
        assert not changeable(value) & changeable(other), dump(value)
        if type(value).__eq__ is not object.__eq__ and "Plain" not in dump(value) and not callable(value):
            assert other == value


def test_dumps_are_the_same_in_every_process():
    script = "from test_fields import *; print(ascii(dump([different_values(), set('abcdef'), set(map(Dot, 'abc'))])))"
    run = functools.partial(subprocess.check_output, [sys.executable, "-c", script], cwd=Path(__file__).parent)
    assert len({run(env={**os.environ, "PYTHONHASHSEED": seed}) for seed in "12"}) == 1


@pytest.mark.parametrize("entries", [[("a", 1), ("b", 2)], [("a", []), (1, [1])], [(Dot(1), []), (Dot(2), [1])]])
def test_only_the_ordered_dump_keeps_order(entries):
    for kind in (dict, functools.partial(defaultdict, list)):
        forward, backward = kind(entries), kind(entries[::-1])
        assert dump(forward) == dump(backward)
        assert ordered_dump(forward) != ordered_dump(backward)
        assert list(copy(backward)) == list(backward)


def test_who_shares_a_frozen_value_does_not_matter():
    assert dump(twice(Dot(1))) == dump([Dot(1), Dot(1)])


def test_values_that_share_values_stay_short():
    chains = [functools.reduce(lambda below, _: (below, below), range(60), (leaf,)) for leaf in (1, 2)]
    assert dump(chains[0]) != dump(chains[1])


def test_a_key_in_a_cycle_is_hashed_when_whole():
    key = Keyed()
    key.owner, key.key = {}, 5
    key.owner[key] = 1
    other = copy(key)
    assert other in other.owner


def test_globals_and_methods_keep_their_meaning():
    other = copy(having(bound(True), marks=[MISSING, ROOT, Colour.RED]))
    assert other.call() is other
    assert other.marks == [MISSING, ROOT, Colour.RED]


def test_ignored_fields_are_shared_and_not_dumped():
    ignore = ["file", "Slotted.x"]
    state = Plain(file=io.StringIO(), x=1, inner=having(Slotted(), x=iter([])))
    other, write = Copier(catalog, ignore).copy(state), Dumper(catalog, ignore, ordered=False).dump
    assert other.file is state.file and other.inner.x is state.inner.x
    assert write(having(other, file=None)) == write(state) != write(having(other, x=2))


def test_hidden_state_is_noticed():
    items, held = [], threading.Lock()
    held.acquire()
    hidden = [lambda: items, lambda kept=items: kept, having(lambda: 0, calls=0), (x for x in items), iter(items)]
    hidden += [io.StringIO(), sys.__stdin__, itertools.count(), weakref.ref(ROOT), MappingProxyType({}), object(), held]
    hidden += [memoryview(b""), {}.keys(), Owner(), ValueError(), threading.local(), functools.cache(twice)]
    hidden += [type("Wrapped", (io.BytesIO,), {})(), type("Wrapped", (itertools.count,), {"__slots__": ()})()]
    for value in hidden:
        state = Plain(store={"inner": [value]})
        with pytest.raises(Opaque) as noticed:
            dump(state)
        assert noticed.value.explain("").startswith("the field store.inner is a")
        for convert in (copy, codec.pack):
            pytest.raises(Opaque, convert, state)


@pytest.mark.parametrize("keep", [weakref.WeakKeyDictionary().setdefault, lambda key: weakref.finalize(key, int)])
def test_state_in_a_weak_table_is_noticed(keep):
    state = Plain(inner=Plain())
    watcher = weakref.ref(state.inner)
    assert dump(copy(state)) == dump(state)
    keep(watcher())
    for convert in (copy, dump):
        pytest.raises(Opaque, convert, state).match("weak table")


def test_a_class_for_each_replica_is_noticed():
    def new():
        class Replica:
            count = 0

        return Replica()

    for convert in (Copier(Catalog()).copy, Dumper(Catalog(), ordered=False).dump):
        pytest.raises(Opaque, convert, [new(), new()]).match("made as the program runs")


def test_a_class_keeps_its_name_when_its_namesake_is_collected():
    gc.disable()
    try:
        local = [type("Local", (), {}) for _ in range(2)][1]  # as when a test that defines one runs twice
        message = json.loads(Codec(Catalog()).pack(local()))
    finally:
        gc.enable()
    gc.collect()
    assert type(Codec(Catalog()).unpack(message)) is local


def test_random_graphs_are_copied_and_sent_as_deepcopy_copies_them():
    dice = random.Random(1)

    def graph(depth, made):
        if not depth or dice.random() < 0.25:
            return dice.choice([*made, 0, "0", "@", "=", 0.5, 2**60, None])
        make = dice.choice([list, dict, deque, OrderedDict, Plain, Slotted, tuple, Dot])
        if make in (tuple, Dot):
            return make((graph(depth - 1, made),))
        made.append(value := make())
        for key in dice.sample("xyz", dice.randrange(3)):
            child = graph(depth - 1, made)
            if isinstance(value, list | deque):
                value.append(child)
            elif isinstance(value, dict):
                value[key] = child
            else:
                setattr(value, key if make is Plain else "x", child)
        return value

    for _ in range(500):
        original = graph(4, [])
        for other in (copy(original), codec.unpack(json.loads(codec.pack(original)))):
            assert ordered_dump(other) == ordered_dump(deepcopy(original))
            assert not changeable(original) & changeable(other)


@pytest.mark.parametrize("ordered", [False, True])
def test_ordered_holds_for_ones_own_dump(ordered):
    described = Type(new=lambda *_: {}, update=print, merge=print, value=dict, dump=dict, ordered=ordered)
    write = Subject(described).dump_by_stand_in
    assert (write({1: 0, 2: 0}) != write({2: 0, 1: 0})) == ordered


def test_deep_nesting_is_given_up():
    for convert in (copy, dump, codec.pack):
        pytest.raises(Opaque, convert, functools.reduce(lambda inner, _: [inner], range(5000), []))


def test_different_reads_stay_different():
    values = [None, 1, 1.5, "1", b"1", [1], (1,), {1}, {1: 1}, {"1": 1}, {"$set": [1]}, float("nan"), float("inf")]
    values += [Decimal(1), Dot(1), Dot(2), Colour.RED, Colour.GREEN, uuid.UUID(int=1), dt.date.min, 2**64, 2**64 + 1]
    assert len({json.dumps(json.loads(value_text(value, own=True))) for value in values}) == len(values)
    assert value_text({"b": {2, 1}, "a": (1.0,)}, own=False) == '{"a":[1],"b":[1,2]}'
    with pytest.raises(Misuse, match="an instance of Plain"):
        value_text([Plain()], own=True)
