"""The default clone: a copy of every field, with its classes, order, sharing and cycles."""

import types
from collections.abc import Callable, Sequence
from typing import Any
from weakref import getweakrefcount

from ._catalog import ATOMS, CODE, Catalog, is_code
from ._errors import Opaque
from ._layout import Layout, PerClass, deny_side_tables
from ._natives import NATIVES, Parts


class Copies(dict[int, Any]):
    """By id, the copy of each object met so far."""

    unfilled: tuple[tuple[Callable[[Any, Parts], object], object, Parts], ...] = ()
    """Hashed containers, which are filled last because in a cycle a key may not be whole yet."""


Rule = Callable[[Any, Copies], Any]

_flat = ATOMS.issuperset


class Copier:
    def __init__(self, catalog: Catalog, ignore: Sequence[str] = ()) -> None:
        self._catalog = catalog
        self._ignore = ignore
        self._rules: PerClass[Rule] = PerClass(self._rule_for)
        self._rules.update(dict.fromkeys(ATOMS, lambda atom, _: atom))
        self._general = {cls: self._rule_for(cls) for cls in (dict, set, tuple)}
        self._rules.update({dict: self._dict, list: self._list, set: self._set, tuple: self._tuple})

    def copy(self, value: object) -> Any:
        copies = Copies()
        try:
            copy = self._rules[type(value)](value, copies)
            for fill, container, parts in copies.unfilled:
                fill(container, parts)
        except Opaque:
            raise
        except Exception as error:  # such as too deep a nesting, or a __hash__ that needs what is not there yet
            raise Opaque(f"impossible to copy ({error!r})") from None
        return copy

    # These four do for the commonest classes what _rule_for would, with the loops over atoms left to C.

    def _dict(self, mapping: dict[Any, Any], copies: Copies) -> Any:
        if id(mapping) in copies or not _flat(map(type, mapping)):
            return self._general[dict](mapping, copies)
        copies[id(mapping)] = copy = mapping.copy()
        for key, value in mapping.items():
            if type(value) not in ATOMS:
                copy[key] = self._rules[type(value)](value, copies)
        return copy

    def _list(self, items: list[Any], copies: Copies) -> Any:
        if id(items) in copies:
            return copies[id(items)]
        copies[id(items)] = copy = items.copy()
        if not _flat(map(type, items)):
            copy[:] = [self._rules[type(item)](item, copies) for item in items]
        return copy

    def _set(self, members: set[Any], copies: Copies) -> Any:
        if id(members) in copies or not _flat(map(type, members)):
            return self._general[set](members, copies)
        copies[id(members)] = copy = members.copy()
        return copy

    def _tuple(self, items: tuple[Any, ...], copies: Copies) -> Any:
        return items if _flat(map(type, items)) else self._general[tuple](items, copies)

    def _code(self, code: object, _: Copies) -> object:
        self._catalog.name(code)  # which a closure does not have
        return code

    def _rule_for(self, cls: type) -> Rule:
        if issubclass(cls, CODE):
            return self._code
        layout, rules = Layout(cls, self._ignore), self._rules
        self._catalog.name(cls)  # which a class that is made for each replica does not have
        if layout.unique:
            return lambda unique, _: unique
        native, ignored = layout.native, layout.ignored
        # A library may compare with a global by `is`. A global container is more likely a template.
        known = {} if native.entry or cls is tuple else self._catalog.globals
        bare = native is NATIVES[object]
        attributes_of = layout.attributes and layout.attributes.__get__

        def field(name: str, value: object, copies: Copies) -> object:
            return value if name in ignored else rules[type(value)](value, copies)

        def rule(original: object, copies: Copies) -> object:
            key = id(original)
            if key in copies:
                return copies[key]
            if key in known or (cls is types.BuiltinFunctionType and is_code(original)):
                return original
            if cls is object:
                raise Opaque("a bare object()")
            if getweakrefcount(original):
                deny_side_tables(original)
            if native.fill:
                copies[key] = copy = native.make(cls)
                if not bare:
                    parts = [rules[type(part)](part, copies) for part in native.parts(original)]
                    if native.entry and not _flat(map(type, parts[:: native.entry])):
                        copies.unfilled += ((native.fill, copy, parts),)
                    else:
                        native.fill(copy, parts)
            else:
                parts = [rules[type(part)](part, copies) for part in native.parts(original)]
                if key in copies:  # through a cycle
                    return copies[key]
                copies[key] = copy = native.make(cls, *parts)
            if layout.slots:
                slots = zip(layout.slots, layout.slot_values(original), strict=True)
                layout.set_slots(copy, [field(name, value, copies) for name, value in slots])
            if attributes_of and ignored:
                attributes = attributes_of(original).items()
                layout.set_attributes(copy, {name: field(name, value, copies) for name, value in attributes})
            elif attributes_of:
                attributes = attributes_of(original)
                layout.set_attributes(copy, rules[type(attributes)](attributes, copies))
            return copy

        return rule
