"""Each request as a function of its two handles, which gives the answer as JSON text."""

import json
from collections.abc import Callable
from json.encoder import encode_basestring_ascii as _quoted
from typing import Any

from ._catalog import digest
from ._clock import Moment
from ._description import REFUSED, Update
from ._errors import Misuse, Opaque
from ._subject import Subject
from ._value import value_text

Call = Callable[[int, int], str]
Request = dict[str, Any]

_DONE, _REFUSED = "{}", '{"refused":true}'
_MOST_REMEMBERED = 32 << 20  # characters
_RETURNED_ANOTHER = (
    "returned another replica, but must change its first argument. If it does, return None; "
    "if the library's values never change, keep each in a list or an attribute, and replace it there"
)


class _States(dict[int, Any]):
    def __missing__(self, handle: int) -> Any:
        raise LookupError(f"handle {handle} holds no replica")


class _DumpAnswers(dict[str, str]):
    """The answers for recent dumps, so that only a new state is hashed."""

    size = 0

    def __missing__(self, dump: str) -> str:
        self.size += len(dump) + 200
        if self.size > _MOST_REMEMBERED:
            self.clear()
            self.size = 0
        self[dump] = answer = f'{{"state":"{digest(dump)}"}}'
        return answer


class Replicas:
    """One session's replicas."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._states = _States()
        self._dumps = _DumpAnswers()
        self._origins: dict[int, str] = {}
        """With the clock: for each handle, the tag of its last update, or else its replica's name."""

    def prepare(self, request: Request) -> Call:
        call = self._call_for(request)
        return self._clocked(request, call) if self._subject.type.clock else call

    def _clocked(self, request: Request, call: Call) -> Call:
        verb, origins = request["do"], self._origins
        origin = f"r{request['replica'] + 1}" if verb == "new" else request.get("tag")

        def seed(handle: int) -> str:
            """A tag is unique in a history. Any other call is told from its like by the state, if that can be seen."""
            last = origins.get(handle, "")
            return (
                origin
                or f"{verb} {last.split('.')[0]} {self._subject.fields_or_none(self._states.get(handle)) or last}"
            )

        def clocked(handle: int, source: int) -> str:
            if verb == "clone":
                origins[handle] = origins.get(source, "")
            with Moment(request.get("time", 0), lambda: seed(handle)):
                answer = call(handle, source)
            if origin and answer != _REFUSED:
                origins[handle] = origin
            return answer

        return clocked

    def _call_for(self, request: Request) -> Call:
        subject, states, dumps = self._subject, self._states, self._dumps
        described: Any = subject.type
        settle, pack, unpack = subject.settle, subject.pack, subject.unpack

        def new(handle: int, _: int) -> str:
            states.pop(handle, None)
            states[handle] = subject.replica("new", request["replica"], request["replicas"])
            return _DONE

        def clone(handle: int, source: int) -> str:
            state = states[source]
            try:
                states[handle] = subject.replica("clone", state) if described.clone else subject.copy(state)
            except BaseException as error:
                states.pop(handle, None)
                if not isinstance(error, Opaque):
                    raise
                subject.sorted_fields(state)  # which names the field
                raise
            return _DONE

        def restart(handle: int, _: int) -> str:
            states[handle] = subject.replica("restart", states[handle])
            return _DONE

        def drop(handle: int, _: int) -> str:
            state = states[handle]
            del states[handle]
            if described.drop:
                settle(described.drop(state))
            return _DONE

        def in_place(verb: str, state: object, result: object) -> str:
            """Replicas that never change would converge, and pass."""
            if type(result := settle(result)) is type(state) and result is not state:
                raise Misuse(f"{verb} {_RETURNED_ANOTHER}")
            return _DONE

        def merge(handle: int, source: int) -> str:
            state = states[handle]
            result = described.merge(state, states[source])
            return _DONE if result is None else in_place("merge", state, result)

        def deliver(handle: int, _: int) -> str:
            settle(described.deliver(states[handle], unpack(request["message"])))
            return _DONE

        def import_(handle: int, _: int) -> str:
            state = states[handle]
            return in_place("import_", state, described.import_(state, unpack(request["state"])))

        def flush(handle: int, _: int) -> str:
            message = settle(described.flush(states[handle]))
            return _DONE if message is None else self._sending(message)

        match request["do"]:
            case "update":
                return self._update(request)
            case "dump":
                fields = subject.ordered_fields if request.get("ordered") else subject.sorted_fields
                dump = subject.dump_by_stand_in if subject.stand_in else fields
                return lambda handle, _: dumps[dump(states[handle])]
            case "export":
                return lambda handle, _: f'{{"state":{pack(settle(described.export(states[handle])))}}}'
            case "join":
                return lambda *_: self._sending(settle(described.join(*map(unpack, request["messages"]))))
            case "show":
                return lambda handle, _: json.dumps({"state": subject.show(states[handle])})
            case verb:
                calls: dict[str, Call] = {"new": new, "clone": clone, "restart": restart, "drop": drop, "merge": merge}
                calls |= {"deliver": deliver, "import": import_, "flush": flush, "read": self._read}
                return calls.get(verb, lambda *_: json.dumps({"error": f"unknown request {verb}"}))

    def _sending(self, message: object) -> str:
        return f'{{"message":{self._subject.pack(message)}}}'

    def _update(self, request: Request) -> Call:
        described, settle, states = self._subject.type, self._subject.settle, self._states
        fields = {name: request[name] for name in "op tag time element value index".split() if name in request}
        fields |= {name: tuple(request.get(name) or ()) for name in ("args", "path")}
        update = Update(replica=int(request["tag"][1:].partition(".")[0]) - 1, **fields)
        sends = described.deliver and not described.flush

        def call(handle: int, _: int) -> str:
            result = settle(described.update(states[handle], update))
            return _REFUSED if result is REFUSED else self._sending(result) if sends else _DONE

        return call

    def _read(self, handle: int, _: int) -> str:
        described, settle, state = self._subject.type, self._subject.settle, self._states[handle]
        if described.value:
            text = f'"value":{value_text(settle(described.value(state)), own=bool(described.updates))}'
        else:
            assert described.read
            text = f'"elements":{_elements_text(settle(described.read(state)))}'
        broken = described.invariant and settle(described.invariant(state))
        if broken and not isinstance(broken, str) or broken is False:
            raise Misuse(f"invariant returned {broken!r}, but must return a string that says what is broken, or None")
        return f'{{{text},"broken":{json.dumps(broken)}}}' if broken else f"{{{text}}}"


def _elements_text(elements: Any) -> str:
    if elements is None or isinstance(elements, str | int):
        raise Misuse(f"read returned {elements!r}, but must return the elements of a set; other types have value")
    texts = [_quoted(element) if type(element) is str else value_text(element, own=False) for element in elements]
    texts.sort()
    return f"[{','.join(texts)}]"
