"""What a read gives, as JSON text. Values that differ stay different, which json.dumps does not see to."""

import dataclasses
import datetime
import enum
import json
import math
import uuid
from collections import OrderedDict, deque
from collections.abc import Iterable, Mapping, Set, ValuesView
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._errors import Misuse

_TOLD_BY_TEXT = (Decimal, Fraction, complex, uuid.UUID, datetime.date, datetime.time, datetime.timedelta)


def value_text(whole: object, own: bool) -> str:
    """`own` is for a type of the user's own. Any other has a specification, which wants a list of a set or a tuple."""
    enclosing: list[int] = []

    def tagged(name: str, text: str) -> str:
        return f"{{{json.dumps('$' + name)}:{text}}}"

    def listed(texts: Iterable[str]) -> str:
        return f"[{','.join(texts)}]"

    def fields(entries: Iterable[tuple[str, object]]) -> str:
        escaped = (("$" + key if own and key.startswith("$") else key, value) for key, value in entries)
        return f"{{{','.join(sorted(f'{json.dumps(key)}:{text(value)}' for key, value in escaped))}}}"

    def text(value: Any) -> str:
        if isinstance(value, float) and not math.isfinite(value):
            return tagged("float", f'"{value}"')
        if value is None or isinstance(value, str | int | float):
            return json.dumps(int(value) if isinstance(value, float) and value.is_integer() else value)
        if id(value) in enclosing:
            raise _unfit("a cycle")
        enclosing.append(id(value))
        result = object_text(value)
        enclosing.pop()
        return result

    def object_text(value: Any) -> str:
        name = type(value).__qualname__
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            return tagged(
                name, fields((f.name, getattr(value, f.name)) for f in dataclasses.fields(value) if f.compare)
            )
        if isinstance(value, list | tuple | deque | ValuesView):
            items = listed(map(text, value))
            return tagged(name, items) if own and not isinstance(value, list) else items
        if isinstance(value, Set):
            members = listed(sorted(map(text, value)))
            return tagged("set", members) if own else members
        if own and isinstance(value, OrderedDict):
            return tagged(name, listed(map(text, value.items())))
        if isinstance(value, Mapping):
            if all(isinstance(key, str) for key in value):
                return fields(value.items())
            return tagged("dict", listed(sorted(listed(map(text, entry)) for entry in value.items())))
        if isinstance(value, bytes | bytearray):
            return tagged("bytes", f'"{value.hex()}"')
        if isinstance(value, enum.Enum):
            return tagged(name, json.dumps(value.name or repr(value)))
        if type(value) in (*_TOLD_BY_TEXT, datetime.datetime):
            return tagged(name, json.dumps(str(value)))
        raise _unfit(f"an instance of {name}")

    return text(whole)


def _unfit(what: str) -> Misuse:
    return Misuse(
        f"a read holds {what}, which cannot be compared: return lists, dicts, sets or dataclasses of its data"
    )
