"""Whole runs on large logs, against the earlier release. docs/performance.md has the method."""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import UALIGN, in_turns, measure, pairs, print_header, print_row, release

# Copies of the log, its suffix, its dates' spelling, and whether the release can take it.
LOGS = {
    "xes": (10, "xes", [], True),
    "csv": (10, "csv", [], True),
    "dates": (3, "csv", ["%d.%m.%Y %H:%M:%S"], True),
    "parquet": (10, "parquet", [], False),
    "huge-csv": (100, "csv", [], False),
    "huge-parquet": (100, "parquet", [], False),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(LOGS), help=", ".join(LOGS))
    pair, notes = pairs()["bpic2012-imf20"], []
    print_header("log", "s", "MB", "release s", "MB", "ratio")
    for name in parser.parse_args().names:
        copies, suffix, spelling, compared = LOGS[name]
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder, f"log.{suffix}")
            # In a process of its own, since a child's peak memory starts from its parent's.
            measure([sys.executable, Path(__file__).with_name("copies.py"), pair.log, copies, log, *spelling])
            job = ["batch", log, pair.model, "-o", Path(folder, "out.jsonl"), "-j"]
            runs = in_turns(*([*tool, *job, 2] for tool in [UALIGN, *[release()] * compared]))
            if any(run.status for run in runs):
                sys.exit(f"A run on the log '{name}' failed.")
            cells = [cell for run in runs for cell in (f"{run.seconds:.2f}", f"{run.megabytes:.0f}")]
            cells += [f"{runs[1].seconds / runs[0].seconds:.1f}"] if compared else [""] * 3
            label = " ".join([f"{copies} times,", suffix.upper(), *(f"`{text}`" for text in spelling)])
            print_row(label, *cells)
            if name in ("xes", "csv"):
                alone = measure([*UALIGN, *job, 1], repeats=3)
                detailed = measure([*UALIGN, *job, 2, "--findings", Path(folder, "findings.csv")])
                notes.append(
                    f"{label}: -j 1 takes {alone.seconds:.2f} s, so {2 * runs[0].seconds / alone.seconds - 1:.0%} is "
                    "serial by Amdahl's law; "
                    f"--findings takes {detailed.megabytes / runs[0].megabytes:.2f} times the memory"
                )
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
