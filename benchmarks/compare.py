"""ualign, its earlier release, r4pm and pm4py side by side, as whole processes. docs/performance.md has the method."""

import argparse
import gzip
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from lxml import etree
from measure import UALIGN, Measured, Pair, decided, in_turns, measure, pairs, print_header, print_row, release

HEADLINE = ["bpic2012-imf05", "bpic2012-imf20", "bpic2012-imf50", "billing", "permit", "bpic2015", "bpic2017", "a42"]
NOT_COMPLETING = {
    "start",
    "schedule",
    "assign",
    "reassign",
    "suspend",
    "resume",
    "withdraw",
    "autoskip",
    "manualskip",
    "ate_abort",
    "pi_abort",
}
PEERS = ("r4pm", "pm4py")


def prepare(pair: Pair, log: Path, model: Path) -> None:
    """Write the peers' copies: the log less the events that complete nothing, and the net with its final marking."""
    with gzip.open(log, "wb", 6) as copy, gzip.open(pair.log) as original:
        document = etree.parse(original)
        for phase in document.findall(".//{*}event/*[@key='lifecycle:transition']"):
            if phase.get("value").lower() in NOT_COMPLETING:
                phase.getparent().getparent().remove(phase.getparent())
        document.write(copy, xml_declaration=True, encoding="UTF-8")
    import pm4py

    pm4py.write_pnml(*pm4py.read_pnml(str(pair.model), auto_guess_final_marking=True), str(model))


def cells(run: Measured, solved: str, own: Measured | None, cap: float) -> list[str]:
    above = "> " if run.status is None else ""
    ratio = [f"{above}{run.seconds / own.seconds:.1f}"] if own else []
    if run.status not in (None, 0, 3):
        return ["failed", "", ""] + [""] * len(ratio)
    return [f"> {cap:g}" if above else f"{run.seconds:.2f}", f"{above}{run.megabytes:.0f}", solved, *ratio]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=HEADLINE, help="pairs to run")
    parser.add_argument("--cap", type=float, default=60, help="seconds after which a peer is stopped")
    parser.add_argument("--peers", nargs="*", default=PEERS[:1], choices=PEERS)
    parser.add_argument("--prepare", nargs=2, type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.prepare:
        return prepare(pairs()[arguments.names[0]], *arguments.prepare)
    ratios: dict[str, list[float]] = {peer: [] for peer in arguments.peers}
    print_header(
        "pair",
        "ualign s",
        "MB",
        "solved",
        "release s",
        "ratio",
        *(c for peer in ratios for c in (f"{peer} s", "MB", "solved", "ratio")),
    )
    with tempfile.TemporaryDirectory() as folder:
        log, model, results, summary = (
            Path(folder, name) for name in ("log.xes.gz", "net.pnml", "out.jsonl", "summary.json")
        )
        for name in arguments.names:
            pair = pairs()[name]
            # In a process of its own, since a child's peak memory starts from its parent's.
            if ratios:
                measure([sys.executable, __file__, name, "--prepare", log, model])
            flags = ["--order", pair.order, "-j", 2, "-o", results, "--summary", summary]
            before, own = in_turns(*([*tool, "batch", pair.log, pair.model, *flags] for tool in (release(), UALIGN)))
            row = [
                *cells(own, decided(summary), None, 0),
                f"{before.seconds:.2f}",
                f"{before.seconds / own.seconds:.2f}",
            ]
            for peer, found in ratios.items():
                run = measure(
                    [sys.executable, Path(__file__).with_name("peers.py"), peer, log, model], arguments.cap, 3
                )
                row += cells(run, "/".join(run.output.split()[-2:]) if run.status == 0 else "0", own, arguments.cap)
                found += [run.seconds / own.seconds] if run.status in (0, None) else []
            print_row(name, *row)
    print(f"\nA ratio is the peer's time over ualign's. A peer that is stopped counts as {arguments.cap:g} s.")
    for peer, found in ratios.items():
        print(
            f"Geometric mean against {peer}: {geometric_mean(found):.1f}" if found else f"{peer} failed on every pair."
        )


if __name__ == "__main__":
    main()
