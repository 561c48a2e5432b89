"""What the benchmarks share: the pairs of logs and models, and the measuring of whole processes."""

import csv
import json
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

ROOT = Path(__file__).parents[1]
# A folder with pairs.csv and hard.csv, whose columns pair, group, log, model and order name the files beside them.
DATA = Path(os.environ.get("UALIGN_DATA", ROOT.parent / "shared" / "data")) / "benchmark"
UALIGN = [str(Path(sys.executable).with_name("ualign"))]
RELEASE, RELEASE_COMMIT = "0.1.0", "bb0dc05"


def release() -> list[str]:
    """The command of the earlier release, which is built from git on first use and shares this environment."""
    folder = ROOT / "build" / f"release-{RELEASE}"
    if not (folder / "built").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASE_COMMIT], cwd=ROOT, check=True, capture_output=True)
        subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
        for step in (["setup.py", "--quiet", "build_ext", "--inplace"], ["-m", "compileall", "-q", "ualign_cli"]):
            subprocess.run([sys.executable, *step], cwd=folder, check=True, capture_output=True)
        (folder / "built").touch()
    return ["env", f"PYTHONPATH={folder}", sys.executable, "-P", "-m", "ualign_cli"]


@dataclass(frozen=True)
class Pair:
    log: Path
    model: Path
    order: str
    group: str  # "bounds" marks a pair that is too hard to decide, and is run with a time limit
    hard: bool


def pairs() -> dict[str, Pair]:
    if not (DATA / "pairs.csv").exists():
        sys.exit(f"There is no benchmark data in {DATA}; set UALIGN_DATA (see docs/performance.md).")
    return {
        r["pair"]: Pair(DATA / r["log"], DATA / r["model"], r["order"], r.get("group", ""), path.name == "hard.csv")
        for path in (DATA / "pairs.csv", DATA / "hard.csv")
        if path.exists()
        for r in csv.DictReader(path.read_text().splitlines())
    }


@dataclass(frozen=True)
class Measured:
    """`megabytes` is the peak resident size of the largest process. `status` is None past the cap."""

    seconds: float
    cpu: float
    megabytes: float
    status: int | None
    output: str


def measure(command: Sequence[object], cap: float = 600, repeats: int = 1) -> Measured:
    """The run with the median time. One that takes over ten seconds is not repeated."""
    runs = [_once(command, cap)]
    while len(runs) < repeats and runs[0].seconds < 10:
        runs.append(_once(command, cap))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def in_turns(*commands: Sequence[object], repeats: int = 3) -> list[Measured]:
    """Each command's median run. They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[_once(command, 600) for command in commands]]
    while len(rounds) < repeats and sum(run.seconds for run in rounds[0]) < 20:
        rounds.append([_once(command, 600) for command in commands])
    return [sorted(runs, key=lambda run: run.seconds)[len(runs) // 2] for runs in zip(*rounds, strict=True)]


def decided(summary: Path) -> str:
    statuses = json.loads(summary.read_text())["variants_by_status"]
    total = sum(statuses.values())
    return f"{total - statuses['timeout'] - statuses['error']}/{total}"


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
        return Measured(
            seconds,
            usage.ru_utime + usage.ru_stime,
            megabytes,
            None if seconds >= cap else process.returncode,
            output.read(),
        )


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print("|---|" + "--:|" * (len(names) - 1))
