"""What can go wrong in a call, and how it is told."""

import itertools
import os
import traceback

_OWN_FOLDER = os.path.dirname(__file__) + os.sep


class Misuse(Exception):
    """A fault of the description, not of the library. It ends the run, where the library's would be a violation."""


class Stopped(BaseException):
    """Raised into a session's thread, to end a call that would not."""


class Opaque(Exception):
    """Something whose state the kit cannot see, and the fields that lead to it."""

    def __init__(self, what: str) -> None:
        super().__init__(what)
        self.path: list[str] = []

    def explain(self, whole: str) -> str:
        return f"{'the field ' + '.'.join(self.path) if self.path else whole} is {self}"


def trace(error: BaseException) -> str:
    """What was raised, and then the frames of the user and the library alone, innermost first."""
    lines: list[str] = []
    told: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and not any(cause is other for other in told):
        summary = "".join(traceback.format_exception_only(cause)).strip()
        lines.append(f"after {summary}" if told else summary)
        for frame in reversed(traceback.extract_tb(cause.__traceback__, limit=-30)):
            if not frame.filename.startswith(_OWN_FOLDER) and f"{os.sep}asyncio{os.sep}" not in frame.filename:
                file = frame.filename.rpartition(f"site-packages{os.sep}")[2]
                lines.append(f"  at {frame.name} ({file}:{frame.lineno}) {frame.line or ''}".rstrip())
        told.append(cause)
        cause = cause.__cause__ if cause.__suppress_context__ else cause.__context__
    return "\n".join(line for line, _ in itertools.groupby(lines))  # a recursion repeats its frame
