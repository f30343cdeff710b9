"""The default dump: text that holds every field of an object, with its classes, sharing and cycles."""

import types
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from weakref import getweakrefcount

from ._catalog import ATOMS, CODE, Catalog, digest, is_code
from ._errors import Opaque
from ._layout import Layout, PerClass, deny_side_tables
from ._natives import NATIVES


class Seen(dict[int, int]):
    """By id, the number of each changeable object met so far."""

    long: Mapping[int, tuple[str, object]] = {}
    """By id, the hash that stands for each long value, and the value, lest its id be used again."""


class Sketch(Seen):
    """Marks a walk that only ranks a key among others."""


Writer = Callable[[Any, Seen], str]

_LONGEST_VALUE = 2000  # values that share values can be exponentially long
_flat = ATOMS.issuperset


class Dumper:
    def __init__(self, catalog: Catalog, ignore: Sequence[str] = (), *, ordered: bool) -> None:
        self._catalog = catalog
        self._ignore = ignore
        self._ordered = ordered
        self._writers: PerClass[Writer] = PerClass(self._writer_for)
        self._writers.update(dict.fromkeys(ATOMS, lambda atom, _: repr(atom)))
        self._writers.update({dict: self._dict, list: self._list, set: self._set, tuple: self._tuple})

    def dump(self, value: object) -> str:
        try:
            return self._writers[type(value)](value, Seen())
        except RecursionError:
            raise Opaque("nested too deeply") from None
        except ValueError as error:  # an integer with too many digits
            raise Opaque(f"impossible to write ({error})") from None

    def _write(self, value: object, seen: Seen) -> str:
        return self._writers[type(value)](value, seen)

    # These four do for the commonest classes what _writer_for would, with the loops over atoms left to C.

    def _dict(self, mapping: dict[Any, Any], seen: Seen) -> str:
        if id(mapping) in seen:
            return f"@{seen[id(mapping)]}"
        seen[id(mapping)] = len(seen)
        return self._entries(mapping, seen) if mapping else "{}"

    def _list(self, items: list[Any], seen: Seen) -> str:
        if id(items) in seen:
            return f"@{seen[id(items)]}"
        seen[id(items)] = len(seen)
        if _flat(map(type, items)):
            return repr(items)
        return f"[{', '.join([self._writers[type(item)](item, seen) for item in items])}]"

    def _set(self, members: set[Any], seen: Seen) -> str:
        if id(members) in seen:
            return f"@{seen[id(members)]}"
        seen[id(members)] = len(seen)
        if not members:
            return "set()"
        if not _flat(map(type, members)):
            return f"{{{self._parts(list(members), 1, seen)}}}"
        return repr(members) if self._ordered else f"{{{', '.join(sorted(map(repr, members)))}}}"

    def _tuple(self, items: tuple[Any, ...], seen: Seen) -> str:
        if _flat(map(type, items)):
            return repr(items)
        return self._value(items, seen, lambda items, seen: f"({self._parts(list(items), 0, seen)},)")

    def _entries(self, mapping: dict[Any, Any], seen: Seen) -> str:
        if not _flat(map(type, mapping)):
            return f"dict({self._parts([part for entry in mapping.items() for part in entry], 2, seen)})"
        writers, texts = self._writers, []
        for key, value in mapping.items():
            if type(value) not in ATOMS:
                break
            texts.append(f"{key!r}: {value!r}")
        else:
            if not self._ordered:
                texts.sort()
            return f"{{{', '.join(texts)}}}"
        texts = []
        try:
            for key in mapping if self._ordered else sorted(mapping, key=repr):
                value = mapping[key]
                texts.append(f"{key!r}: {writers[type(value)](value, seen)}")
        except Opaque as hidden:
            hidden.path.insert(0, str(key))
            raise
        return f"{{{', '.join(texts)}}}"

    def _parts(self, parts: list[Any], entry: int, seen: Seen) -> str:
        """The parts of a container, which are entries to be sorted if `entry` gives their length."""
        if entry and not self._ordered and len(parts) > entry:
            if type(seen) is Sketch:
                return ", ".join(sorted(repr(key) for key in parts[::entry] if type(key) in ATOMS))
            # Objects are numbered as they are met, so the order must be settled first, by a sketch of each key.
            starts = sorted(range(0, len(parts), entry), key=lambda at: self._write(parts[at], Sketch()))
            parts = [part for at in starts for part in parts[at : at + entry]]
        return ", ".join([self._writers[type(part)](part, seen) for part in parts])

    def _value(self, value: object, seen: Seen, write: Writer) -> str:
        """Something that cannot change, whose text is the same whoever shares it."""
        if id(value) in seen.long:
            return seen.long[id(value)][0]
        before = len(seen)
        text = write(value, seen)
        if len(text) > _LONGEST_VALUE:
            text = f"#{digest(text)}"
            if len(seen) == before:  # otherwise it reads differently next time, with numbers for what it holds
                seen.long = {**seen.long, id(value): (text, value)}
        return text

    def _writer_for(self, cls: type) -> Writer:
        catalog = self._catalog
        if issubclass(cls, CODE):
            return lambda code, _: catalog.name(code)
        layout, name = Layout(cls, self._ignore), catalog.name(cls)
        native, ignored, known = layout.native, layout.ignored, catalog.globals
        entry = native.entry if native.sortable else 0
        bare = native is NATIVES[object]
        attributes_of = layout.attributes and layout.attributes.__get__

        def contents(instance: object, seen: Seen) -> str:
            texts = [] if bare else [self._parts(list(native.parts(instance)), entry, seen)]
            if layout.slots:
                slots = zip(layout.slots, layout.slot_values(instance), strict=True)
                texts.append(self._entries({key: value for key, value in slots if key not in ignored}, seen))
            if attributes_of:
                attributes = attributes_of(instance)
                if ignored or not layout.has_identity:
                    texts.append(self._entries({k: v for k, v in attributes.items() if k not in ignored}, seen))
                else:
                    texts.append(self._dict(attributes, seen))
            return f"{name}({'; '.join(texts)})"

        def changeable(instance: object, seen: Seen) -> str:
            key = id(instance)
            if key in seen:
                return f"@{seen[key]}"
            seen[key] = len(seen)
            if key in known:
                return known[key] + contents(instance, seen)
            if cls is object:
                raise Opaque("a bare object(), which only its address tells from another")
            if getweakrefcount(instance):
                deny_side_tables(instance)
            return contents(instance, seen)

        def value(instance: object, seen: Seen) -> str:
            if cls is types.BuiltinFunctionType and is_code(instance):
                return catalog.name(instance)
            return known.get(id(instance), "") + self._value(instance, seen, contents)

        return changeable if layout.has_identity else value
