"""Names, the same in every process, for what belongs to the program: classes, functions and module-level objects."""

import gc
import hashlib
import sys
import types
import weakref
from collections.abc import Iterator
from typing import Any

from ._clock import Source
from ._errors import Opaque

ATOMS: frozenset[type] = frozenset({str, int, float, bool, bytes, type(None)})
"""Values that never change, and whose repr tells them apart."""

CODE = (type, types.FunctionType, types.ModuleType, types.MethodDescriptorType, Source)


def digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=16).hexdigest()


def is_code(value: object) -> bool:
    if type(value) is types.BuiltinFunctionType:
        return value.__self__ is None or type(value.__self__) is types.ModuleType
    return issubclass(type(value), CODE)


class Catalog:
    def __init__(self) -> None:
        self.globals: dict[int, str] = {}
        """By id, the objects that modules and their classes held before any replica was made."""
        self._class_names: dict[type, str] = {}
        self._early_classes = weakref.WeakValueDictionary({id(cls): cls for cls in _classes()})
        self._late_names: set[str] = set()
        self._named: dict[str, Any] = {}
        for name, value in _globals():
            if type(value) not in ATOMS and self._named.setdefault(name, value) is value:
                self.globals.setdefault(id(value), name)

    def name(self, value: Any) -> str:
        """The name of a class, a function, a module or a global."""
        if issubclass(type(value), type):
            name = self._class_names.get(value) or self._class_name(value)
        elif type(value) is types.ModuleType:
            name = f"<module {value.__name__}>"
        elif id(value) in self.globals:
            name = self.globals[id(value)]
        elif type(value) is types.FunctionType:
            name = self._function_name(value)
        elif type(value) is types.BuiltinFunctionType:
            name = f"<{value.__module__}.{value.__qualname__}>"
        else:
            name = repr(value)
        self._named.setdefault(name, value)
        return name

    def find(self, name: str) -> Any:
        """What has this name, which may have been given in another process."""
        if name not in self._named:
            for cls in _classes():
                if name.partition("#")[0] == _qualified(cls):
                    self.name(cls)
        if name not in self._named:
            for value in filter(is_code, gc.get_objects()):
                if not isinstance(value, type):
                    try:
                        self.name(value)
                    except Opaque:
                        continue
        if name not in self._named:
            raise Opaque(f"{name}, which another process does not have")
        return self._named[name]

    def _class_name(self, cls: type) -> str:
        name = _qualified(cls)
        if id(cls) not in self._early_classes:
            # One may come from a late import. A second shows that each may hold something of its own.
            if name in self._late_names:
                raise Opaque(f"a {cls.__qualname__}, whose class is made as the program runs")
            self._late_names.add(name)
        if place := _namesakes(cls).index(cls):
            gc.collect()  # an earlier test's class may be garbage, which another process has collected already
            place = _namesakes(cls).index(cls)
        self._class_names[cls] = name = f"{name}#{place}" if place else name
        return name

    def _function_name(self, function: types.FunctionType) -> str:
        """A function made at run time is told by its code, provided that it carries nothing that can change."""
        try:
            captured = [cell.cell_contents for cell in function.__closure__ or ()]
        except ValueError:
            raise Opaque("a closure") from None
        defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        if not all(issubclass(type(value), (type, types.ModuleType)) for value in captured):
            raise Opaque("a closure")
        if vars(function) or not ATOMS.issuperset(map(type, defaults)):
            raise Opaque("a function that carries data")
        body = digest(repr([_instructions(function.__code__), defaults, [self.name(value) for value in captured]]))
        return f"<{function.__module__}.{function.__qualname__} {body}>"


def _instructions(code: types.CodeType) -> list[object]:
    constants = [_instructions(value) if type(value) is types.CodeType else value for value in code.co_consts]
    return [code.co_firstlineno, code.co_code, code.co_names, constants]


def _qualified(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}".removeprefix("builtins.")


def _namesakes(cls: type) -> list[type]:
    return [other for other in _classes() if other.__name__ == cls.__name__ and _qualified(other) == _qualified(cls)]


def _classes() -> list[type]:
    found: list[type] = [object]
    known = set()
    for cls in found:
        subclasses: list[type] = type.__subclasses__(cls)
        for subclass in subclasses:
            if id(subclass) not in known:
                known.add(id(subclass))
                found.append(subclass)
    return found


def _globals() -> Iterator[tuple[str, object]]:
    for module_name, module in sorted(sys.modules.items()):
        if module_name.partition(".")[0] in sys.stdlib_module_names or type(module) is not types.ModuleType:
            continue
        for name, value in list(vars(module).items()):
            yield f"<{module_name}.{name}>", value
            if issubclass(type(value), type) and vars(value).get("__module__") == module_name:
                for attribute, held in list(vars(value).items()):
                    yield f"<{module_name}.{name}.{attribute}>", held
