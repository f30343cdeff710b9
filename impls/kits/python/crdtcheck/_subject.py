"""A described type with its defaults filled in."""

import contextlib
from collections.abc import Callable
from typing import Any

from . import _clock
from ._catalog import ATOMS, Catalog
from ._copy import Copier
from ._description import Type, style_of
from ._dump import Dumper
from ._errors import Misuse, Opaque, Stopped
from ._messages import Codec


class Subject:
    def __init__(self, described: Type[Any]) -> None:
        if described.clock:
            _clock.install()
        self.type = described
        catalog = Catalog()
        self.copy = Copier(catalog, described.ignore).copy
        self.sorted_fields = Dumper(catalog, described.ignore, ordered=described.ordered).dump
        self.ordered_fields = Dumper(catalog, described.ignore, ordered=True).dump
        self._data_text = Dumper(catalog, ordered=described.ordered).dump
        self._codec = Codec(catalog)
        self._loop: Any = None
        self._hides = (described.dump is None or described.clone is None) and self._probe()
        # An export leaves out what is still to be flushed.
        self._by_export = self._hides and described.dump is None and described.export and not described.flush
        self.stand_in = described.export if self._by_export else described.dump or None
        """The user's function whose result stands for a state, if any."""

    def hello(self) -> dict[str, object]:
        described = self.type
        # With nothing to stand in, the defaults are offered even so: their first answer tells the user what is hidden.
        by_fields = described.dump is None and not self._by_export
        clones_fields = described.clone is None and not (self._hides and self.stand_in)
        dumps = by_fields or self.stand_in
        can = {
            "batch": True,
            "clone": described.clone or clones_fields,
            "dump": dumps,
            "ordered": by_fields and not described.ordered,
            "show": dumps or described.show,
            **{verb: getattr(described, verb) for verb in ("restart", "join", "export", "flush")},
        }
        told = "name spec kinds updates clock symmetric portable omits_parked tolerates build".split()
        fields = "some fields" if described.ignore else "fields"
        answer = {
            "protocol": 1,
            "style": style_of(described),
            "can": [verb for verb, able in can.items() if able],
            "cloned_by": clones_fields and "fields",
            "dumped_by": fields if by_fields else self._by_export and "export",
            **{field: getattr(described, field) for field in told},
        }
        return {field: value for field, value in answer.items() if value}

    def _probe(self) -> bool:
        """Whether a new replica hides state."""
        hides = False
        try:
            with _clock.Moment(0, str) if self.type.clock else contextlib.nullcontext():
                state = self.settle(self.type.new(0, 2))
                hides = self.fields_or_none(state) is None
                if self.type.drop:
                    self.settle(self.type.drop(state))
        except (Stopped, KeyboardInterrupt):
            raise
        except BaseException:
            pass  # the checker meets the same fault, and reports it with a schedule
        return hides

    def settle(self, result: Any) -> Any:
        """The result of one of the user's functions, awaited if need be."""
        if not hasattr(type(result), "__await__"):
            return result
        if not self._loop:
            import asyncio  # slow to import, and seldom needed

            self._loop = asyncio.new_event_loop()
            self._loop.time = _clock.monotonic.real  # or a sleep would never end

        async def wait() -> Any:
            return await result

        return self._loop.run_until_complete(wait())

    def close(self) -> None:
        if self._loop:
            self._loop.close()

    def replica(self, maker: str, *args: object) -> Any:
        state = self.settle(getattr(self.type, maker)(*args))
        if type(state) in ATOMS or type(state) is frozenset:
            raise Misuse(f"{maker} returned {state!r}, but must return a replica: an object that the others change")
        return state

    def fields_or_none(self, state: object) -> str | None:
        try:
            return self.sorted_fields(state)
        except Opaque:
            return None

    def dump_by_stand_in(self, state: object) -> str:
        assert self.stand_in
        # An export keeps its order, as it does when it travels.
        convert = self._codec.pack if self._by_export else self._data_text
        return str(_usable("a dump", convert, self.settle(self.stand_in(state))))

    def show(self, state: object) -> str:
        view = self.type.show or self.stand_in
        shown = self.settle(view(state)) if view else state
        if isinstance(shown, str | bytes):
            return shown if isinstance(shown, str) else shown.hex()
        return self.fields_or_none(shown) or repr(shown)

    def pack(self, message: object) -> str:
        return str(_usable("a message or an export", self._codec.pack, message))

    def unpack(self, data: object) -> Any:
        return _usable("a message or an export", self._codec.unpack, data)


def _usable(what: str, convert: Callable[[Any], Any], value: object) -> Any:
    try:
        return convert(value)
    except Opaque as hidden:
        advice = "return data instead, such as the library's own encoding"
        raise Misuse(f"in {what}, {hidden.explain('something')}: {advice}") from None
