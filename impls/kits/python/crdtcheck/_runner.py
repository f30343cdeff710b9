"""A search as a test. The user's closures live in this process, so it serves them, and the checker connects."""

import contextlib
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

from ._caller import Caller, find_caller
from ._description import Type
from ._errors import Misuse
from ._workers import MOST_PRINTED, Workers

Option = str | int | float | bool | timedelta | os.PathLike[str] | Iterable[str | int] | None

# With --estimate or --help, the checker exits 0 and has checked nothing.
_SAYS_PASS = re.compile(r'^PASS |^  "verdict": "pass"', re.MULTILINE)

# With these, pytest and unittest leave this module's frames out of a failure.
__tracebackhide__ = __unittest = True


def check(described: Type[Any], /, **options: Option) -> str:
    """Checks every schedule within the bounds. Returns the verdict's text if it is a pass, or raises AssertionError.

    The options are the command's flags: ops=4, element_names=["a", "a/b"], duplicates=True, timeout="1m".
    """
    return _run("check", described, options)


def random(described: Type[Any], /, **options: Option) -> str:
    """Like check, with long random schedules."""
    return _run("random", described, options)


def sweep(described: Type[Any], /, **options: Option) -> str:
    """Like check, with the most telling checks that fit a time: for_="30s"."""
    return _run("sweep", described, options)


def _run(command: str, described: Type[Any], options: Mapping[str, Option]) -> str:
    if not isinstance(described, Type):
        raise TypeError(f"{command} needs a crdtcheck.Type, not {type(described).__name__}")
    try:
        passed, text = _search(command, described, options)
    except Misuse as misuse:
        passed, text = False, str(misuse)
    except KeyboardInterrupt:
        raise KeyboardInterrupt from None
    if not passed:
        raise AssertionError(f"crdtcheck {command} did not pass\n{text}")
    print(text)
    return text


def _search(command: str, described: Type[Any], options: Mapping[str, Option]) -> tuple[bool, str]:
    binary, caller, token = _find_binary(), find_caller(), secrets.token_hex(16)
    with contextlib.ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="crdtcheck-")))
        listener = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
        workers = Workers(described, token, folder)
        cleanup.callback(_pass_on_prints, workers.printed)
        cleanup.callback(workers.stop)
        flags = flags_of({**caller.flags(), "workers": None if workers.parallel else 1, **options})
        arguments = [binary, command, f"port:{listener.getsockname()[1]}", *flags]
        verdict, progress = folder / "verdict", folder / "progress"
        with verdict.open("wb") as out, progress.open("wb") as err:
            try:
                environment = {**os.environ, "CRDTCHECK_TOKEN": token}
                checker = subprocess.Popen(arguments, env=environment, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
            except OSError as error:
                advice = "CRDTCHECK_BINARY may name another"
                raise Misuse(f"cannot run the crdtcheck binary {binary} ({error.strerror}). {advice}") from None
        cleanup.callback(checker.wait)
        cleanup.callback(checker.kill)
        _attend(checker, listener, workers, progress, caller)
        if fault := workers.faults.read_text("utf-8"):
            raise Misuse(fault)
        text = verdict.read_text("utf-8", "replace")
        if checker.returncode not in (0, 1, 3) or not text:
            text += progress.read_text("utf-8", "replace")[-4000:] or f"the checker ended with {checker.returncode}"
        return checker.returncode == 0 and bool(_SAYS_PASS.search(text)), text.rstrip()


def _attend(
    checker: "subprocess.Popen[bytes]", listener: socket.socket, workers: Workers, progress: Path, caller: Caller
) -> None:
    """Accepts connections and passes on progress, until the checker ends or a worker gives up."""
    listener.settimeout(0.02)
    with progress.open(encoding="utf-8", errors="replace") as news:
        untold = ""
        while checker.poll() is None and not workers.faults.stat().st_size:
            caller.tell(untold)  # a turn late, so that the checker's last words are told once, in the failure
            untold = news.read()
            with contextlib.suppress(TimeoutError):
                connection, _ = listener.accept()
                connection.settimeout(None)
                workers.start(connection)
        if checker.returncode in (0, 1, 3):
            print(untold + news.read(), end="", file=sys.stderr)


def _pass_on_prints(printed: Path) -> None:
    with printed.open("rb") as file:
        print(file.read(MOST_PRINTED).decode(errors="replace"), end="")
        if file.read(1):
            print("\ncrdtcheck: the type prints a lot; the rest is left out")


def flags_of(options: Mapping[str, Option]) -> list[str]:
    def field(item: object) -> str:
        return str(item) if re.fullmatch(r'[^\s",]+', str(item)) else '"' + str(item).replace('"', '""') + '"'

    def flag(name: str, value: Option) -> str:
        name = "--" + name.rstrip("_").replace("_", "-")
        if isinstance(value, bool):
            return name if value else f"{name}=false"
        if isinstance(value, timedelta):
            return f"{name}={value.total_seconds():f}s"
        if isinstance(value, Iterable) and not isinstance(value, str):
            return f"{name}={','.join(map(field, value))}"
        return f"{name}={value}"

    return [flag(name, value) for name, value in options.items() if value is not None]


def _find_binary() -> str:
    # The wheel installs it as a script: of this Python, of the user, or with --target beside the package.
    schemes = sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")
    folders = [str(Path(__file__).parent.parent / "bin"), *(sysconfig.get_path("scripts", name) for name in schemes)]
    path = os.pathsep.join([*folders, *os.get_exec_path()])
    if binary := os.environ.get("CRDTCHECK_BINARY") or shutil.which("crdtcheck", path=path):
        return binary
    raise Misuse(
        "this package has no crdtcheck binary, and none is on the PATH. Install the wheel for this platform, or "
        'build one with "go build ./cmd/crdtcheck" in a clone, and set CRDTCHECK_BINARY to its path'
    )
