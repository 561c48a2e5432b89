"""What workers gain on large logs whose cases are interleaved. docs/performance.md has the method."""

import argparse
import os
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import median

from contenders import UALIGN, batch, release, require_results
from measure import Command, Measured, measure, run_script
from pairs import Pair, pair_named
from printing import print_header, print_row

PAIR = "bpic2012-imf20"
ROUNDS = 5  # of which the median counts
COPIES = 30
MANY_COPIES = 100
MOST_COPIES = 600  # a hundred million rows


@contextmanager
def copies_of(copies: int, suffix: str) -> Iterator[Pair]:
    pair = pair_named(PAIR)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, f"log.{suffix}")
        run_script("copies.py", pair.log, copies, log, "--interleaved")
        os.sync()  # or the first runs would share the machine with the writing of the log
        yield replace(pair, log=log)


def run(pair: Pair, jobs: int, *flags: object, name: str = "results", ualign: list[str] | None = None) -> Measured:
    words = batch(ualign or UALIGN, pair, pair.log.with_name(f"{name}.jsonl"), *flags, jobs=jobs)
    measured = measure(Command(words))
    require_results(measured, f"ualign on {pair.log.name}")
    return measured


def one_round(pair: Pair) -> list[float]:
    """The seconds of the release alone, of the checkout alone, of two at once and of -j 2; then that one's MB."""
    released = run(pair, 1, ualign=release())
    alone = run(pair, 1)
    with ThreadPoolExecutor(2) as threads:
        at_once = [threads.submit(run, pair, 1, name=name) for name in ("one", "other")]
    shared = run(pair, 2)
    both = max(future.result().seconds for future in at_once)
    return [released.seconds, alone.seconds, both, shared.seconds, shared.megabytes]


def two_cores() -> None:
    """Two runs at once show what the machine's two cores can give."""
    print_header("log", "release -j 1 s", "-j 1 s", "two at once s", "-j 2 s", "MB", "share of the possible gain")
    for suffix in ("xes", "csv", "parquet"):
        with copies_of(COPIES, suffix) as pair:
            rounds = [one_round(pair) for _ in range(ROUNDS)]
        released, alone, both, shared, megabytes = map(median, zip(*rounds, strict=True))
        times = [f"{seconds:.2f}" for seconds in (released, alone, both, shared)]
        print_row(suffix.upper(), *times, f"{megabytes:.0f}", f"{both / 2 / shared:.0%}")


def memory() -> None:
    with copies_of(MANY_COPIES, "csv") as pair:
        plain = run(pair, 2)
        print(f"{MANY_COPIES} copies as CSV: {plain.seconds:.1f} s, {plain.megabytes:.0f} MB")
        for flag, name in (("--findings", "findings.csv"), ("--html", "report.html")):
            path = pair.log.with_name(name)
            detailed = run(pair, 2, flag, path)
            print(
                f"with {flag}: {detailed.seconds / plain.seconds:.2f} times as long, {detailed.megabytes:.0f} MB; "
                f"the file has {path.stat().st_size / 1e6:.0f} MB"
            )


@contextmanager
def local_cluster() -> Iterator[str]:
    """The address of a scheduler with two workers on this machine."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    dask = Path(UALIGN[0]).with_name("dask")
    scheduler = [dask, "scheduler", "--host", "127.0.0.1", "--port", str(port), "--no-dashboard"]
    workers = [dask, "worker", address, "--nworkers", "2", "--nthreads", "1", "--no-dashboard"]
    with ExitStack() as stack:
        for words in (scheduler, workers):
            stack.callback(stack.enter_context(subprocess.Popen(words, stderr=subprocess.DEVNULL)).terminate)
        yield address


def cluster() -> None:
    with local_cluster() as address, copies_of(COPIES, "parquet") as pair:
        local = run(pair, 1)
        client = run(pair, 1, "--scheduler", address)
    print(
        f"{COPIES} copies as Parquet on two Dask workers: {client.seconds:.1f} s; the client takes "
        f"{client.cpu_seconds / local.cpu_seconds:.0%} of the CPU time of a local run with -j 1"
    )


def largest() -> None:
    with copies_of(MOST_COPIES, "parquet") as pair:
        measured = run(pair, 2)
    print(f"{MOST_COPIES} copies as Parquet: {measured.seconds:.0f} s, {measured.megabytes:.0f} MB")


def main() -> None:
    parts = {part.__name__: part for part in (two_cores, memory, cluster, largest)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["two_cores", "memory", "cluster"], help=", ".join(parts))
    for name in parser.parse_args().names:
        parts[name]()


if __name__ == "__main__":
    main()
