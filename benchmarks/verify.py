"""Run every pair, and have the data's own independent checker replay each alignment."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import DATA, UALIGN, measure, pairs, print_header, print_row


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="pairs to run; all by default")
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--timeout", default="3")
    parser.add_argument("--time-limit", default="120", help="for the pairs that are only bounded")
    parser.add_argument("--allow-timeouts", action="store_true")
    arguments = parser.parse_args()
    failures, known = 0, pairs()
    print_header("pair", "seconds", "MB", "checker")
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder, "results.jsonl")
        for name in arguments.names or known:
            pair = known[name]
            results.unlink(missing_ok=True)
            flags = ["--order", pair.order, "--algorithm", arguments.algorithm, "--timeout", arguments.timeout]
            bounded = pair.group == "bounds"
            flags += ["--time-limit", arguments.time_limit] * bounded
            run = measure([*UALIGN, "batch", pair.log, pair.model, "-j", 2, "-o", results, *flags])
            checker = [sys.executable, DATA.parents[1] / "check.py", name, results]
            checked = subprocess.run(
                checker + ["--allow-timeouts"] * (arguments.allow_timeouts or bounded), capture_output=True, text=True
            )
            failures += checked.returncode != 0
            print_row(
                name,
                f"{run.seconds:.1f}",
                f"{run.megabytes:.0f}",
                checked.stdout.strip().removeprefix(f"{name}: ") or "no results",
            )
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
