"""Messages and exports as JSON that stands alone. Whatever is not a JSON scalar is an array that its class leads."""

import json
from typing import Any

from ._catalog import Catalog, is_code
from ._dump import Dumper
from ._errors import Opaque
from ._layout import Layout, PerClass
from ._natives import NATIVES

_EARLIER, _NAMED = "@", "="


class Codec:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._layouts = PerClass(Layout)
        self._rank = Dumper(catalog, ordered=False).dump

    def pack(self, message: object) -> str:
        try:
            return json.dumps(self._encode(message, {}), separators=(",", ":"))
        except RecursionError:
            raise Opaque("nested too deeply") from None

    def unpack(self, data: Any) -> Any:
        try:
            return self._decode(data, [])
        except Opaque:
            raise
        except Exception as error:
            raise Opaque(f"impossible to rebuild ({error!r})") from None

    def _encode(self, value: Any, numbers: dict[int, int]) -> object:
        cls = type(value)
        if value is None or cls is str or cls is bool or (cls is int and abs(value) < 2**53):
            return value
        if is_code(value) or (cls not in NATIVES or cls is object) and id(value) in self._catalog.globals:
            return [_NAMED, self._catalog.name(value)]
        if cls is object:
            raise Opaque("a bare object(), which only its address tells from another")
        if id(value) in numbers:
            return [_EARLIER, numbers[id(value)]]
        layout = self._layouts[cls]
        if layout.has_identity:
            numbers[id(value)] = len(numbers)
        parts = list(layout.native.parts(value))
        if layout.native.entry == 1:  # the order of a set does not survive anyway
            parts.sort(key=self._rank)
        parts += layout.slot_values(value)
        if layout.attributes:
            attributes = layout.attributes.__get__(value)
            parts.append(attributes if layout.has_identity else tuple(attributes.items()))
        return [self._catalog.name(cls), *[self._encode(part, numbers) for part in parts]]

    def _decode(self, data: Any, objects: list[Any]) -> Any:
        if type(data) is not list:
            return data
        if data[0] == _NAMED:
            return self._catalog.find(data[1])
        if data[0] == _EARLIER:
            if objects[data[1]] is None:
                raise Opaque("a cycle through something that must be made whole")
            return objects[data[1]]
        cls = self._catalog.find(data[0])
        layout, number = self._layouts[cls], len(objects)
        native = layout.native
        value = native.make(cls) if native.fill else None
        if layout.has_identity:
            objects.append(value)
        end = len(data) - len(layout.slots) - bool(layout.attributes)
        parts = [self._decode(part, objects) for part in data[1:end]]
        if native.fill:
            native.fill(value, parts)
        else:
            value = native.make(cls, *parts)
            if layout.has_identity:
                objects[number] = value
        fields = [self._decode(field, objects) for field in data[end:]]
        if layout.attributes:
            layout.set_attributes(value, fields.pop() if layout.has_identity else dict(fields.pop()))
        layout.set_slots(value, fields)
        return value
