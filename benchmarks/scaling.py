"""Single aspects of speed and memory, each against a peer or a smaller run. docs/performance.md has the method."""

import argparse
import gzip
import json
import random
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

from measure import ROOT, UALIGN, in_turns, measure, pairs, release

BPIC2012 = "bpic2012-imf05"


def unfolding(_: Path) -> None:
    import pm4py
    from pm4py.algo.conformance.alignments.petri_net.variants import state_equation_a_star
    from pm4py.objects.log.obj import Event, Trace

    from ualign_cli import AlignOptions, LogOptions, align_log, read_log

    pair = pairs()[BPIC2012]
    log, sequences = read_log(pair.log), read_log(pair.log, LogOptions(order="file"))
    results = list(align_log(log, pair.model, AlignOptions(algorithm="unfold", timeout=3), jobs=1))
    sample, model, theirs = random.Random(0).sample(results, 60), pm4py.read_pnml(str(pair.model)), []
    for result in sample:
        activities = sequences.variants[sequences.cases[result.cases[0]]].trace.activities
        began = time.perf_counter()
        state_equation_a_star.apply(Trace([Event({"concept:name": activity}) for activity in activities]), *model)
        theirs.append(time.perf_counter() - began)
    ours, overall = (mean(result.stats["seconds"] for result in some) for some in (sample, results))
    print(f"unfold: {1000 * ours:.2f} ms a variant on the sample, {1000 * overall:.2f} ms on all")
    print(f"pm4py's A*: {1000 * mean(theirs):.0f} ms on the sample, {mean(theirs) / ours:.0f} times as long")


def reading(folder: Path) -> None:
    packed = pairs()[BPIC2012].log
    with gzip.open(packed) as source, open(folder / "plain.xes", "wb") as plain:
        shutil.copyfileobj(source, plain)
    calls = ["from ualign_cli import read_log as read", "import r4pm; read = lambda p: r4pm.import_item('EventLog', p)"]
    timed = "; import sys, time; t = time.perf_counter(); read(sys.argv[1]); print(time.perf_counter() - t)"
    for path in (packed, folder / "plain.xes"):
        runs = [[float(measure([sys.executable, "-c", call + timed, path]).output) for call in calls] for _ in range(5)]
        ours, theirs = map(median, zip(*runs, strict=True))
        print(f"reading {path.suffix}: ualign {ours:.2f} s, r4pm {theirs:.2f} s, {ours / theirs:.2f} of its time")


def workers(folder: Path) -> None:
    pair = pairs()["ML4"]
    command = [*UALIGN, "batch", pair.log, pair.model, "--algorithm", "astar", "-o", folder / "out.jsonl", "-j"]
    runs = [[measure([*command, jobs]).seconds for jobs in (1, 2)] for _ in range(5)]
    one, two = map(median, zip(*runs, strict=True))
    print(f"astar on ML4: {one:.1f} s with -j 1, {two:.1f} s with -j 2, {one / two:.2f} times faster")


def ties(folder: Path) -> None:
    pair = pairs()["bpic2019-file"]
    print(f"BPIC 2019 in interval order: {_batch(folder, pair.log, pair.model)}")


def start_up(folder: Path) -> None:
    samples, out = ROOT / "sample_data", ["-o", folder / "out.jsonl"]
    net, diagram = (["batch", samples / "claims.xes", samples / name, *out] for name in ("claims.pnml", "claims.bpmn"))
    commands = {
        "the sample": [*UALIGN, *net],
        "by the release": [*release(), *net],
        "as BPMN": [*UALIGN, *diagram],
        "with unfold": [*UALIGN, *net, "--algorithm", "unfold"],
        "with the release's unfold": [*release(), *net, "--algorithm", "unfold"],
    }
    runs = in_turns(*commands.values(), repeats=11)
    print(", ".join(f"{name} {run.seconds:.3f} s" for name, run in zip(commands, runs, strict=True)))


def precision(folder: Path) -> None:
    for name, pair in pairs().items():
        if pair.group == "real":
            job = [*UALIGN, "batch", pair.log, pair.model, "--order", pair.order, "-j", 2, "-o", folder / "out.jsonl"]
            plain, precise = in_turns(job, [*job, "--precision", "--summary", folder / "summary.json"])
            value = json.loads((folder / "summary.json").read_text())["precision"]
            print(f"precision of {name}: {value}, in {precise.seconds / plain.seconds:.2f} times a plain run")


def report(folder: Path) -> None:
    from playwright.sync_api import sync_playwright

    pair, page_file = pairs()["bpic2017"], folder / "report.html"
    job = [*UALIGN, "batch", pair.log, pair.model, "-j", 2, "-o", folder / "out.jsonl"]
    plain, written, checked = in_turns(job, [*job, "--html", page_file], [*UALIGN, "check", folder / "out.jsonl"])
    ratios = written.seconds / plain.seconds, checked.seconds / plain.seconds
    print("bpic2017: {:.1f} s; --html takes {:.2f} times that, and check {:.2f}".format(plain.seconds, *ratios))
    with sync_playwright() as playwright:
        browser, times = playwright.chromium.launch(executable_path=shutil.which("chromium")), []
        for _ in range(5):
            page, began = browser.new_page(), time.perf_counter()
            page.goto(page_file.as_uri())
            page.wait_for_selector("#map svg")
            times.append(time.perf_counter() - began)
            page.close()
    size = page_file.stat().st_size / 1e6
    print(f"bpic2017's report: {size:.1f} MB, opened in {median(times):.1f} s")


def _batch(folder: Path, log: Path, model: Path, repeats: int = 1) -> str:
    flags = ["-j", 2, "-o", folder / "out.jsonl", "--summary", folder / "summary.json"]
    run = measure([*UALIGN, "batch", log, model, *flags], repeats=repeats)
    summary = json.loads((folder / "summary.json").read_text())
    undecided = summary["variants_by_status"]["timeout"] + summary["variants_by_status"]["error"]
    sizes = f"{summary['cases']:,} cases, {summary['variants']:,} variants, {undecided} undecided"
    return f"{sizes}, {run.seconds:.1f} s, {run.megabytes:.0f} MB"


def main() -> None:
    # Those that load large libraries come last, so that they do not count in a child's peak memory.
    parts = {part.__name__: part for part in (start_up, reading, workers, ties, precision, report, unfolding)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
