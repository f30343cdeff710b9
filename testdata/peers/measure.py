"""Builds and times crdtcheck and its peers, and refuses any run that did not pass."""

import json
import os
import pty
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
CORES = len(os.sched_getaffinity(0))
PEERS = {"spin": "SPIN", "rumur": "Rumur", "stateright": "Stateright", "tlc": "TLC"}


class Size(NamedTuple):
    replicas: int
    ops: int
    elements: int = 1

    def __str__(self) -> str:
        return " × ".join(map(str, self))

    def flags(self) -> list[str]:
        return [f"--{name}={bound}" for name, bound in self._asdict().items()]


# From histories.c, by specification and by whether a remove of an absent element is refused. Those
# with two elements are the released build's.
HISTORIES = {
    ("remove-add-wins", True): {
        Size(3, 5): 133_182,
        Size(3, 6): 2_082_353,
        Size(3, 7): 34_742_735,
        Size(3, 8): 611_356_682,
        Size(4, 5): 774_035,
        Size(2, 9): 40_381_981,
        Size(3, 5, 2): 3_503_951,
    },
    ("add-wins", False): {Size(3, 5): 68_631, Size(3, 6): 905_623, Size(3, 4, 2): 86_093, Size(3, 5, 2): 2_101_325},
}


class BadRun(Exception):
    """A run whose time means nothing."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_kib: int
    # States for a peer, histories for crdtcheck. None if the time limit came first.
    covered: int | None


Measure = Callable[[], Timing]


def output(command: list[str], folder: Path = ROOT, env: dict[str, str] | None = None) -> str:
    done = subprocess.run(command, cwd=folder, env=os.environ | (env or {}), capture_output=True, text=True)
    if done.returncode != 0:
        raise BadRun(f"{shlex.join(command)}: exit {done.returncode}\n{done.stderr}{done.stdout}")
    return done.stdout


def build(binary: Path, commit: str | None = None) -> Path:
    """Builds this tree's checker, or that of a commit."""
    with tempfile.TemporaryDirectory() as source:
        if commit:
            output(["git", "archive", "--output", f"{source}/tree.tar", commit])
            output(["tar", "-xf", "tree.tar"], Path(source))
        output(["go", "build", "-o", str(binary), "./cmd/crdtcheck"], Path(source) if commit else ROOT)
    return binary


def timed(command: list[str], covered: Callable[[str], int], env: dict[str, str] | None = None) -> Measure:
    """Times a whole process. covered reads its output, and raises BadRun unless that is right."""

    def measure() -> Timing:
        with tempfile.NamedTemporaryFile("r") as peak:
            began = time.perf_counter()
            text = output(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], env=env)
            return Timing(time.perf_counter() - began, int(peak.read()), covered(text))

    return measure


def in_turns(*measures: Measure) -> list[Timing]:
    """Returns the median of each. They take turns, and each has up to nine while it has used under 6 s."""
    timings: list[list[Timing]] = [[] for _ in measures]
    for _ in range(9):
        for measure, earlier in zip(measures, timings, strict=True):
            if sum(timing.seconds for timing in earlier) < 6:
                earlier.append(measure())
    middles = [statistics.median_low(timing.seconds for timing in some) for some in timings]
    return [next(t for t in some if t.seconds == middle) for some, middle in zip(timings, middles, strict=True)]


def histories(text: str, size: Size | None) -> int:
    """Returns the count of a JSON report, which must be a pass, with the right count if a size is given."""
    report = json.loads(text)
    got = want = int(report["histories"])
    if size:
        want = HISTORIES[report["spec"], report["updates"]["remove"]["refused"] > 0][size]
    if (report["verdict"], got) != ("pass", want):
        raise BadRun(f"{report['set']}: {report['verdict']} with {got} histories, want a pass with {want}")
    return got


def check(binary: Path, name: str, size: Size | None, *flags: str) -> Measure:
    command = [str(binary), "check", name, *(size.flags() if size else []), *flags, "--json"]
    return timed(command, lambda text: histories(text, size))


def orswot(size: Size, removes_absent: bool) -> Measure:
    """Stateright on the crate's own code."""
    command = [str(HERE / "orswot/target/release/orswot-stateright"), *map(str, size), str(CORES)]
    return timed(command, lambda text: int(text.split()[0]), {"ABSENT": str(int(removes_absent)), "MUTANT": "0"})


def installed(peer: str) -> bool:
    if peer == "tlc" and not os.environ.get("TLA2TOOLS"):
        return False
    tools = {"stateright": ["cargo"], "tlc": ["java"]}.get(peer, [peer, "gcc"])
    return all(shutil.which(tool) for tool in tools)


def model(peer: str, size: Size, limit: int) -> Measure:
    """A peer's search of the tuned model, without the time to compile it."""

    def measure() -> Timing:
        settings = {"TIMEOUT": str(limit), "THREADS": str(CORES), "SYMMETRY": "on", "MUTANT": "0"}
        command = [str(HERE / "run"), peer, str(size.replicas), str(size.ops), "stale"]
        done = subprocess.run(command, env=os.environ | settings, stdout=subprocess.PIPE, text=True)
        fields = dict(word.split("=") for word in done.stdout.split() if "=" in word)
        if fields.get("result") == "timeout":
            return Timing(limit, int(fields["peak_kb"]), None)
        if done.returncode != 0:
            raise BadRun(f"{peer} at {size} did not pass: exit {done.returncode} {done.stdout}")
        return Timing(float(fields["search_s"]), int(fields["peak_kb"]), int(fields["states"]))

    return measure


def time_left(command: list[str]) -> tuple[float, list[float]]:
    """Returns the seconds of a run on a terminal, and each time left that it showed after a tenth, over the truth."""
    units = {"seconds": 1, "minutes": 60, "hours": 3600}
    screen, terminal = pty.openpty()
    began, shown = time.perf_counter(), []
    with subprocess.Popen(
        command, cwd=ROOT, env=os.environ | {"TERM": "xterm"}, stdout=subprocess.DEVNULL, stderr=terminal
    ) as process:
        os.close(terminal)
        try:
            while text := os.read(screen, 4096).decode():
                for count, unit in re.findall(r"(?:about|under) (\d+) (\w+) left", text):
                    shown.append((time.perf_counter() - began, int(count) * units[unit], "under" in text))
        except OSError:  # the terminal has closed
            os.close(screen)
    total = time.perf_counter() - began
    ratios = [
        min(left / (total - at), 1) if is_bound else left / (total - at)
        for at, left, is_bound in shown
        if at > total / 10
    ]
    if process.returncode != 0 or not ratios:
        raise BadRun(f"{shlex.join(command)}: exit {process.returncode}, with {len(ratios)} forecasts")
    return total, ratios


def own_share(benchmark: str, package: str) -> float:
    """Returns the share of a Go benchmark's processor time that is spent under one package's functions."""
    with tempfile.TemporaryDirectory() as scratch:
        binary, profile = f"{scratch}/test", f"{scratch}/cpu"
        flags = ["-run", "^$", "-bench", benchmark, "-benchtime", "3s", "-o", binary, "-cpuprofile", profile]
        output(["go", "test", "./explore", *flags], env={"GOGC": "400"})
        top = output(["go", "tool", "pprof", "-top", "-nodefraction=0", f"-focus={package}", binary, profile])
    found = re.search(r"accounting for \S+ ([\d.]+)%", top)
    if not found:
        raise BadRun(f"the profile of {benchmark} has no total:\n{top}")
    return float(found[1]) / 100


def adapter_share(binary: Path, adapter: str, size: Size) -> float:
    """Returns the share of a check's processor time that is spent in the adapter's processes."""
    with tempfile.NamedTemporaryFile("r") as adapters, tempfile.NamedTemporaryFile("r") as whole:
        name = f"exec:/usr/bin/time -a -f '%U %S' -o {adapters.name} {adapter}"
        output(["/usr/bin/time", "-f", "%U %S", "-o", whole.name, str(binary), "check", name, *size.flags()])
        return sum(map(float, adapters.read().split())) / sum(map(float, whole.read().split()))


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
