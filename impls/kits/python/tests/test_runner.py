"""One call from a test, as its user sees it."""

import asyncio
import os
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import crdtcheck
import pytest
from crdtcheck import Type, check
from crdtcheck._runner import flags_of

SMALL = {"ops": 2, "replicas": 2, "timeout": "1m"}
COUNTER = Type(
    spec="grow-counter",
    new=lambda *_: Counter(),
    update=lambda counts, update: counts.update([update.replica]),
    merge=Counter.__ior__,
    value=Counter.total,
)
SCRIPT = """
import os, pathlib, time, unittest
from test_runner import *

def endless(*_):
    pathlib.Path("busy").touch()
    while True:
        time.sleep(0.01)

def test_endless():
    check(replace(COUNTER, merge=endless), call_timeout="1m")

def test_interrupted_in_a_fork():
    os.register_at_fork(after_in_parent=lambda: signal.raise_signal(signal.SIGINT))
    check(COUNTER, **SMALL)

class Case(unittest.TestCase):
    def test_wrong(self):
        check(replace(COUNTER, merge=Counter.update), **SMALL)
"""


@pytest.fixture(params=["forks", "threads"])
def workers(request):
    done = threading.Event()
    other = threading.Thread(target=done.wait if request.param == "threads" else None)
    other.start()
    other.join(0.01)
    yield
    done.set()
    other.join()
    assert threading.active_count() == 1
    pytest.raises(ChildProcessError, os.waitpid, -1, os.WNOHANG)


@pytest.fixture
def start(tmp_path):
    (tmp_path / "test_user.py").write_text(SCRIPT)
    path = os.pathsep.join(str(Path(file).parent) for file in (__file__, crdtcheck.__path__[0]))
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "start_new_session": True}
    # A shell's background job ignores SIGINT, and so would a Python that it starts.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    environment = {**os.environ, "PYTHONPATH": path}
    return lambda *words: subprocess.Popen([sys.executable, "-m", *words], cwd=tmp_path, env=environment, **options)


def failure(described, **options):
    with pytest.raises(AssertionError) as failed:
        check(described, **{**SMALL, **options})
    return str(failed.value)


def test_async_functions_are_awaited(workers):
    def later(function):
        async def run(*args):
            await asyncio.sleep(0)
            return function(*args)

        return run

    functions = {name: later(getattr(COUNTER, name)) for name in ("new", "update", "merge", "value")}
    assert "PASS" in check(replace(COUNTER, **functions), **SMALL)


def test_random_and_sweep():
    wrong = replace(COUNTER, merge=Counter.update)
    for search, options in [(crdtcheck.random, {"seed": 1}), (crdtcheck.sweep, {"for_": "2s"})]:
        with pytest.raises(AssertionError, match="FAIL"):
            search(wrong, saved=None, **options)


def test_an_exception_has_the_users_stack_alone(workers):
    def explode(*_):
        sys.exit("boom")

    text = failure(replace(COUNTER, merge=explode))
    assert "SystemExit: boom" in text and "at explode (" in text and "_requests.py" not in text


def test_an_exit_in_new_is_a_violation(workers):
    text = failure(replace(COUNTER, new=lambda *_: sys.exit("boom")))
    assert "FAIL" in text and "SystemExit: boom" in text


@pytest.mark.parametrize("json", [False, True])
def test_an_estimate_is_no_pass(json):
    assert "histories" in failure(replace(COUNTER, merge=Counter.update), estimate=True, json=json)


def test_an_endless_loop_fails(workers):
    def spin(*_):
        while True:
            time.sleep(0.001)

    assert "stalled" in failure(replace(COUNTER, merge=spin), call_timeout="300ms")


def test_prints_are_passed_on_within_reason(capfd):
    def noisy(counts):
        print("from Python")
        os.write(1, b"from C\n" * 10)
        return counts.total()

    check(replace(COUNTER, value=noisy), **SMALL)
    printed = capfd.readouterr().out
    assert "from Python" in printed and "from C" in printed and "left out" in printed and len(printed) < 8000


def test_mistakes_are_named(monkeypatch):
    assert "a read holds an instance of object" in failure(replace(COUNTER, value=lambda _: object()))
    assert "new returned None" in failure(replace(COUNTER, new=lambda *_: None))
    assert "merge returned another" in failure(replace(COUNTER, merge=Counter.__or__))
    assert "import_ returned another" in failure(replace(COUNTER, merge=None, export=Counter, import_=Counter.__or__))
    assert "in a message" in failure(replace(COUNTER, update=lambda *_: iter([]), deliver=print))
    assert "no-such" in failure(COUNTER, no_such=1)
    assert "INCOMPLETE" in failure(COUNTER, ops=9, replicas=4, timeout="200ms")
    for fields, words in [({"merge": None}, "needs merge"), ({"ignore": "x"}, "not a list"), ({"new": 1}, "function")]:
        with pytest.raises(TypeError, match=words):
            replace(COUNTER, **fields)
    monkeypatch.setenv("CRDTCHECK_BINARY", "/no/such")
    assert "cannot run the crdtcheck binary /no/such" in failure(COUNTER)
    monkeypatch.delenv("CRDTCHECK_BINARY")
    monkeypatch.setenv("PATH", "")
    assert "has no crdtcheck binary" in failure(COUNTER)


def test_options_become_flags():
    options = {"element_names": ["a", 'b,"', ""], "duplicates": True, "for_": timedelta(seconds=2), "seed": None}
    assert flags_of(options) == ['--element-names=a,"b,""",""', "--duplicates", "--for=2.000000s"]
    assert flags_of({"element_names": {"a": 1, "b": 2}.keys()}) == ["--element-names=a,b"]


@pytest.mark.parametrize("command", [["pytest", "test_user.py::Case"], ["unittest", "test_user.py"]])
def test_a_failure_is_the_counterexample(start, tmp_path, command):
    output = start(*command).communicate()[0]
    assert "✗" in output and "_runner.py" not in output
    assert "test_user.py::Case::test_wrong" in output or "unittest test_user.py -k '*.Case.test_wrong'" in output
    assert len(list(tmp_path.glob("testdata/crdtcheck/test_user-Case.test_wrong/*.schedule"))) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="workers are threads")
def test_an_interrupt_during_a_fork_is_not_lost(start):
    with start("pytest", "test_user.py::test_interrupted_in_a_fork") as test:
        output = test.communicate()[0]
    assert test.returncode == pytest.ExitCode.INTERRUPTED, output


@pytest.mark.parametrize("kill", [(os.killpg, signal.SIGINT), (os.kill, signal.SIGINT), (os.kill, signal.SIGKILL)])
def test_an_interrupted_run_leaves_no_process(start, tmp_path, kill):
    def alive():
        listed = subprocess.check_output(["ps", "-A", "-o", "pgid=,stat="], text=True).splitlines()
        return [line for line in listed if line.split()[0] == str(test.pid) and "Z" not in line]

    def until(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    with start("pytest", "test_user.py::test_endless") as test:
        until((tmp_path / "busy").exists)
        kill[0](test.pid, kill[1])
        until(lambda: not alive())
    assert test.returncode != 0
