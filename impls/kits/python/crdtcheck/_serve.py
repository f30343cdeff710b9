"""A type as an adapter on standard input and output."""

import os
import sys
from collections.abc import Mapping
from typing import Any

from ._description import Type
from ._errors import Misuse
from ._session import Session


def serve(types: Type[Any] | Mapping[str, Type[Any]]) -> None:
    """Serves the type to `crdtcheck COMMAND 'exec:python FILE'`. Of several, the program's argument names one.

    Unless PYTHONHASHSEED is set, the program first starts again with it, so that all workers iterate sets alike.
    """
    # From here on, standard output is standard error: for C as well, and for what print has yet to flush.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout.flush()
    if "PYTHONHASHSEED" not in os.environ and os.name == "posix":
        os.dup2(answers.fileno(), 1)
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], {**os.environ, "PYTHONHASHSEED": "0"})
    sys.stdout = sys.stderr
    try:
        session = Session(_chosen(types))
        for line in sys.stdin.buffer:
            answers.write(session.answer(line))
            answers.flush()
    except Misuse as misuse:
        print(f"crdtcheck: {misuse}", file=sys.stderr)
        sys.exit(2)
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(1)


def _chosen(types: Type[Any] | Mapping[str, Type[Any]]) -> Type[Any]:
    if isinstance(types, Type):
        return types
    if len(sys.argv) < 2 or sys.argv[1] not in types:
        raise Misuse(f"give one argument of these: {', '.join(types)}")
    return types[sys.argv[1]]
