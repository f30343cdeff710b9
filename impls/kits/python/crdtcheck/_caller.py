"""The test that called the kit, as the stack shows it."""

import contextlib
import inspect
import os
import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._catalog import digest


@dataclass
class Caller:
    file: Path
    name: str
    command: list[str]
    """What runs it alone."""
    capture: Any = None
    """pytest's manager of captured output."""

    def flags(self) -> dict[str, str]:
        # Tests with one name may lie in several files, and names may differ only in what a folder's cannot hold.
        title = f"{self.file.stem}-{self.name}"
        folder = re.sub(r"[^\w.-]+", "_", title)[:60]
        if folder != title:
            folder += f"-{digest(title)[:6]}"
        saved = _relative(self.file.parent / "testdata" / "crdtcheck" / folder)
        return {"saved": saved, "rerun": shlex.join(self.command)}

    def tell(self, progress: str) -> None:
        """Shows progress now, even if output is being captured."""
        if progress:
            with self.capture.global_and_fixture_disabled() if self.capture else contextlib.nullcontext():
                print(progress, end="", file=sys.stderr, flush=True)


def find_caller() -> Caller:
    frames = [info.frame for info in inspect.stack(0)]
    for frame in frames:
        item = frame.f_locals.get("item") if frame.f_globals.get("__name__") == "_pytest.runner" else None
        if item:
            name = item.nodeid.partition("::")[2]
            command = ["pytest", f"{_relative(item.path)}::{name}"]
            capture = item.config.pluginmanager.getplugin("capturemanager")
            return Caller(item.path, name.replace("::", "."), command, capture)
    for frame in frames:
        case = frame.f_locals.get("self") if frame.f_globals.get("__name__") == "unittest.case" else None
        if case and hasattr(case, "id"):
            file, name = Path(inspect.getfile(type(case))), case.id().removeprefix(f"{type(case).__module__}.")
            return Caller(file, name, ["python", "-m", "unittest", _relative(file), "-k", f"*.{name}"])
    code = next(frame.f_code for frame in frames if frame.f_globals.get("__package__") != __package__)
    return Caller(Path(code.co_filename), code.co_name.strip("<>"), ["python", *sys.orig_argv[1:]])


def _relative(path: Path) -> str:
    try:
        return os.path.relpath(path)
    except ValueError:  # on another drive
        return str(path)
