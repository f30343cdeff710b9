"""The protocol on one connection: lines in, lines out."""

import json
from typing import Any

from ._description import Type
from ._errors import Misuse, Opaque, Stopped, trace
from ._requests import Call, Replicas
from ._subject import Subject


class _Numbers(dict[str, int]):
    """The number of each answer, and the answers that the checker has yet to be told."""

    def __init__(self) -> None:
        self.untold: list[str] = []

    def __missing__(self, answer: str) -> int:
        self.untold.append(answer)
        self[answer] = number = len(self)
        return number


class Session:
    def __init__(self, described: Type[Any]) -> None:
        self._subject = Subject(described)
        self._replicas = Replicas(self._subject)
        self._requests: list[Call] = []
        self._numbers = _Numbers()

    def close(self) -> None:
        self._subject.close()

    def answer(self, line: bytes) -> bytes:
        request = json.loads(line)
        if request["do"] == "hello":
            text = json.dumps(self._subject.hello())
        elif request["do"] == "batch":
            text = self._batch(request)
        else:
            (text,) = _run([self._replicas.prepare(request)], [0, request.get("handle", 0), request.get("from", 0)])
        return text.encode() + b"\n"

    def _batch(self, batch: dict[str, Any]) -> str:
        if batch.get("forget"):
            self._requests, self._numbers = [], _Numbers()
        self._requests += map(self._replicas.prepare, batch.get("define") or ())
        numbers = list(map(self._numbers.__getitem__, _run(self._requests, batch["calls"])))
        defined, self._numbers.untold = ",".join(self._numbers.untold), []
        return f'{{"define":[{defined}],"answers":{json.dumps(numbers, separators=(",", ":"))}}}'


def _run(requests: list[Call], calls: list[int]) -> list[str]:
    answers = []
    triples = iter(calls)
    for number, handle, source in zip(triples, triples, triples, strict=True):
        try:
            answers.append(requests[number](handle, source))
        except (Misuse, Stopped, KeyboardInterrupt):
            raise
        except Opaque as hidden:
            answers.append(json.dumps({"opaque": hidden.explain("the replica")}))
        except BaseException as error:  # a panic in Rust, pytest.fail and sys.exit raise no Exception
            answers.append(json.dumps({"error": trace(error)}))
    return answers
