"""What serves the checker's connections during a test: copies of the test's process, or else its threads."""

import contextlib
import glob
import hmac
import json
import os
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._description import Type
from ._errors import Misuse, Stopped
from ._session import Session

MOST_PRINTED = 4000  # bytes


class Workers:
    """They leave what the type prints in the file `printed`, and why they gave up, if they did, in `faults`."""

    def __init__(self, described: Type[Any], token: str, folder: Path) -> None:
        self._type, self._token = described, token
        self.printed, self.faults = folder / "printed", folder / "faults"
        self.faults.touch()
        self._output = self.printed.open("a", buffering=1, encoding="utf-8", errors="backslashreplace")
        # A copy has none of the other threads, and their locks stay held. Only Linux lists the native ones too.
        self.parallel = len(glob.glob("/proc/self/task/*")) == 1
        self._cleanup = contextlib.ExitStack()
        self._cleanup.enter_context(self._output)
        self._lifeline = [self._cleanup.enter_context(end) for end in socket.socketpair()]

    def start(self, connection: socket.socket) -> None:
        if self.parallel:
            self._fork(connection)
            return
        self._cleanup.enter_context(contextlib.redirect_stdout(self._output))
        thread = threading.Thread(target=self._serve, args=[connection], daemon=True)
        thread.start()
        self._cleanup.callback(_stop_thread, thread, connection)

    def stop(self) -> None:
        self._cleanup.close()

    def _fork(self, connection: socket.socket) -> None:
        # Python drops a KeyboardInterrupt that meets a hook of fork, such as logging's, so Ctrl-C must wait.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            if child := os.fork():
                self._cleanup.callback(_stop_process, child)
                connection.close()
                return
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # the test's process stops this one
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        try:
            for descriptor in (1, 2):
                os.dup2(self._output.fileno(), descriptor)
            sys.stdout = sys.stderr = self._output
            self._lifeline[0].close()
            threading.Thread(target=_exit_after, args=[lambda: self._lifeline[1].recv(1)], daemon=True).start()
            self._serve(connection)
        finally:
            os._exit(0)

    def _serve(self, connection: socket.socket) -> None:
        # The checker may hang up at any time, and says why itself.
        with contextlib.suppress(OSError, Stopped), connection, connection.makefile("rb") as lines:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            line = lines.readline(4096)
            if not self._has_token(line):
                return
            try:
                with contextlib.closing(Session(self._type)) as session:
                    while line.endswith(b"\n"):
                        connection.sendall(session.answer(line))
                        self._limit_output()
                        line = lines.readline()
            except ConnectionError:
                return
            except Exception as error:
                fault = str(error) if isinstance(error, Misuse) else traceback.format_exc()
                # Other workers meet the same fault, and must not empty the file while it is read.
                draft = self.faults.with_suffix(f".{threading.get_native_id()}")
                draft.write_text(fault, "utf-8", "backslashreplace")
                draft.replace(self.faults)

    def _has_token(self, line: bytes) -> bool:
        try:
            return hmac.compare_digest(json.loads(line)["token"], self._token)
        except (ValueError, LookupError, TypeError, RecursionError):
            return False

    def _limit_output(self) -> None:
        if os.fstat(self._output.fileno()).st_size > MOST_PRINTED:
            with open(os.devnull, "w") as nowhere:
                for descriptor in (self._output.fileno(), *((1, 2) if self.parallel else ())):
                    os.dup2(nowhere.fileno(), descriptor)


def _exit_after(wait: Callable[[], object]) -> None:
    """Ends a worker whose test was killed."""
    wait()
    os._exit(1)


def _stop_process(child: int) -> None:
    with contextlib.suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _stop_thread(thread: threading.Thread, connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    thread.join(0.2)
    if thread.is_alive() and thread.ident:
        import ctypes

        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), ctypes.py_object(Stopped))
        thread.join(1)
