"""Times crdtcheck and its peers, and refuses any run that did not pass."""

import json
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
# A run that takes fewer seconds than this is repeated.
SHORT = 3.0
PEERS = {"spin": "SPIN", "rumur": "Rumur", "stateright": "Stateright", "tlc": "TLC"}


class Size(NamedTuple):
    replicas: int
    ops: int

    def __str__(self) -> str:
        return f"{self.replicas} × {self.ops}"


# From histories.c, by specification and by whether a remove of an absent element is refused.
HISTORIES = {
    ("remove-add-wins", True): {
        Size(3, 4): 9_243,
        Size(3, 5): 133_182,
        Size(3, 6): 2_082_353,
        Size(3, 7): 34_742_735,
        Size(3, 8): 611_356_682,
        Size(4, 4): 34_667,
        Size(4, 6): 19_514_903,
        Size(2, 8): 4_923_117,
        Size(2, 9): 40_381_981,
    },
    ("add-wins", True): {Size(3, 4): 1_667, Size(3, 5): 17_024},
    ("add-wins", False): {Size(3, 4): 5_655, Size(3, 5): 68_631},
}


class BadRun(Exception):
    """A run whose time means nothing."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_kib: int
    # States for a peer, histories for crdtcheck. None if the time limit came first.
    covered: int | None


def output(command: list[str]) -> str:
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise BadRun(f"{shlex.join(command)}: exit {done.returncode}\n{done.stderr}{done.stdout}")
    return done.stdout


def installed(peer: str) -> bool:
    if peer == "tlc" and not os.environ.get("TLA2TOOLS"):
        return False
    tools = {"stateright": ["cargo"], "tlc": ["java"]}.get(peer, [peer, "gcc"])
    return all(shutil.which(tool) for tool in tools)


def run_peer(peer: str, size: Size, limit: int, threads: int) -> Timing:
    print(f"{peer} at {size}", file=sys.stderr)
    settings = {"TIMEOUT": str(limit), "THREADS": str(threads), "SYMMETRY": "on", "MUTANT": "0"}
    command = [str(HERE / "run"), peer, *map(str, size), "stale"]
    done = subprocess.run(command, env=os.environ | settings, stdout=subprocess.PIPE, text=True, check=False)
    fields = dict(word.split("=") for word in done.stdout.split() if "=" in word)
    if fields.get("result") == "timeout":
        return Timing(limit, int(fields["peak_kb"]), None)
    if done.returncode != 0:
        raise BadRun(f"{peer} at {size} did not pass: exit {done.returncode} {done.stdout}")
    return Timing(float(fields["search_s"]), int(fields["peak_kb"]), int(fields["states"]))


def time_peers(peers: list[str], size: Size, limit: int) -> dict[str, Timing]:
    cores = len(os.sched_getaffinity(0))
    timings = {peer: run_peer(peer, size, limit, cores) for peer in peers}
    # Ratios rest on the fastest peer, so it gets the best of three tries, one of them on one thread.
    fastest = min(timings, key=lambda peer: timings[peer].seconds)
    if timings[fastest].covered and timings[fastest].seconds < 2 * SHORT:
        tries = [timings[fastest], *(run_peer(fastest, size, limit, threads) for threads in (1, cores))]
        timings[fastest] = min(tries, key=lambda timing: timing.seconds)
    return timings


def covered(text: str, size: Size) -> int:
    """Returns the histories of a JSON report, which must be a pass with the right count."""
    report = json.loads(text)
    refuses = report["updates"]["remove"]["refused"] > 0
    want = HISTORIES.get((report["spec"], refuses), {}).get(size)
    if want is None:
        raise BadRun(f"no count is known for {report['spec']} at {size}; add it to HISTORIES in measure.py")
    if (report["verdict"], report["histories"]) != ("pass", want):
        raise BadRun(
            f"{report['set']} at {size}: {report['verdict']} with {report['histories']} histories, "
            f"want a pass with {want}"
        )
    return want


@dataclass(frozen=True)
class Checker:
    binary: Path
    scratch: Path
    runs: int

    def command(self, args: list[str], size: Size) -> list[str]:
        bounds = ["--replicas", str(size.replicas), "--ops", str(size.ops), "--elements", "1"]
        return [str(self.binary), "check", *args, *bounds, "--json"]

    def time(self, args: list[str], size: Size) -> Timing:
        print(f"crdtcheck {shlex.join(args)} at {size}", file=sys.stderr)

        def once(prefix: list[str]) -> tuple[float, int]:
            start = time.perf_counter()
            text = output(prefix + self.command(args, size))
            return time.perf_counter() - start, covered(text, size)

        peak = self.scratch / "peak"
        seconds, histories = once(["/usr/bin/time", "-f", "%M", "-o", str(peak)])
        if seconds < SHORT:
            seconds = statistics.median(once([])[0] for _ in range(self.runs))
        return Timing(seconds, int(peak.read_text()), histories)

    def imbalance(self, args: list[str], size: Size, shards: int) -> float:
        """Returns the largest shard's work over the mean."""
        print(f"crdtcheck in {shards} shards at {size}", file=sys.stderr)
        files = [self.scratch / f"shard-{i}.json" for i in range(shards)]
        for i, file in enumerate(files):
            file.write_text(output(self.command([*args, "--shard", f"{i}/{shards}"], size)))
        covered(output([str(self.binary), "combine", "--json", *map(str, files)]), size)
        work: list[int] = [json.loads(file.read_text())["shard"]["work"] for file in files]
        return max(work) / statistics.fmean(work)

    def estimate(self, args: list[str], size: Size) -> tuple[float, float]:
        """Returns the predicted histories and seconds."""
        answer: dict[str, Any] = json.loads(output(self.command([*args, "--estimate"], size)))
        return answer["histories"], answer["seconds"]
