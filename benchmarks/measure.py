"""What the benchmarks share: the pairs of logs and models, and the measuring of whole processes."""

import csv
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# A folder with pairs.csv, whose columns pair, log, model and order name the files beside it.
DATA = Path(os.environ.get("UALIGN_DATA", Path(__file__).parents[2] / "shared" / "data")) / "benchmark"
UALIGN = [str(Path(sys.executable).with_name("ualign"))]


@dataclass(frozen=True)
class Pair:
    log: Path
    model: Path
    order: str


def pairs() -> dict[str, Pair]:
    if not (DATA / "pairs.csv").exists():
        sys.exit(f"There is no benchmark data in {DATA}; set UALIGN_DATA (see docs/performance.md).")
    with open(DATA / "pairs.csv") as file:
        return {r["pair"]: Pair(DATA / r["log"], DATA / r["model"], r["order"]) for r in csv.DictReader(file)}


@dataclass(frozen=True)
class Measured:
    """`megabytes` is the peak resident size of the largest process. `status` is None past the cap."""

    seconds: float
    megabytes: float
    status: int | None
    output: str


def measure(command: Sequence[object], cap: float = 600, repeats: int = 1) -> Measured:
    """The run with the median time. One that takes over ten seconds is not repeated."""
    runs = [_once(command, cap)]
    while len(runs) < repeats and runs[0].seconds < 10:
        runs.append(_once(command, cap))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _once(command: Sequence[object], cap: float) -> Measured:
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL, start_new_session=True
        )
        timer = threading.Timer(cap, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        megabytes = usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))
        return Measured(seconds, megabytes, None if seconds >= cap else process.returncode, output.read())


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print("|---|" + "--:|" * (len(names) - 1))
