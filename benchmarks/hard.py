"""The hard pairs, against the earlier release and r4pm. docs/performance.md has the method."""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from measure import UALIGN, decided, measure, pairs, print_header, print_row, release

HERE = Path(__file__).parent


def main() -> None:
    known = {name: pair for name, pair in pairs().items() if pair.hard}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(known), help="pairs to run")
    parser.add_argument("--cap", type=float, default=120, help="seconds after which the release is stopped")
    parser.add_argument("--peer-cap", type=float, default=60, help="seconds after which r4pm is stopped")
    parser.add_argument("--time-limit", type=float, default=120, help="for the pairs that are only bounded")
    arguments = parser.parse_args()
    ratios, ranges = [], []
    print_header("pair", "s", "CPU s", "decided", "release CPU s", "decided", "ratio", "r4pm s", "solved", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        log, model, results, summary = (Path(folder, name) for name in ("log.xes.gz", "net.pnml", "out", "summary"))
        for name in arguments.names:
            pair = known[name]
            job = ["batch", pair.log, pair.model, "-j", 2, "-o", results, "--summary", summary]
            if pair.group == "bounds":
                run = measure([*UALIGN, *job, "--time-limit", arguments.time_limit])
                low, high = json.loads(summary.read_text())["fitness_range"]
                ranges.append(
                    f"{name}: {run.seconds:.0f} s, {decided(summary)} decided, fitness {low:.3f} to {high:.3f}"
                )
                continue
            own = measure([*UALIGN, *job, "--timeout", 3])
            row = [f"{own.seconds:.2f}", f"{own.cpu:.1f}", decided(summary)]
            before = measure([*release(), *job, "--timeout", 3], arguments.cap)
            # The workers of a stopped run report no time. Both were busy throughout.
            above, cpu = ("> ", 2 * arguments.cap) if before.status is None else ("", before.cpu)
            ratios.append(cpu / own.cpu)
            row += [f"{above}{cpu:.1f}", "" if above else decided(summary), f"{above}{ratios[-1]:.1f}"]
            measure([sys.executable, HERE / "compare.py", name, "--prepare", log, model])
            peer = measure([sys.executable, HERE / "peers.py", "r4pm", log, model], arguments.peer_cap)
            above, solved = "> " * (peer.status is None), "/".join(peer.output.split()[-2:])
            timed = [f"{above}{peer.seconds:.2f}", solved, f"{above}{peer.seconds / own.seconds:.1f}"]
            print_row(name, *row, *(timed if peer.status in (0, None) else ["failed", "", ""]))
    if ratios:
        print(f"\nGeometric mean of the release's CPU time over ualign's: {geometric_mean(ratios):.1f}")
    print(*ranges, sep="\n")


if __name__ == "__main__":
    main()
