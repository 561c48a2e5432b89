"""`ualign batch`."""

import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple

from ualign_cli.cli.flags import (
    AlignFlags,
    GateFlags,
    LogFlags,
    LogPath,
    ModelFlags,
    ModelPath,
    VerdictFlags,
    output,
    under,
)
from ualign_cli.cli.frame import say, say_notices
from ualign_cli.core.errors import UalignError

if TYPE_CHECKING:
    from ualign_cli.batch.run import Batch
    from ualign_cli.core.result import Result

EXAMPLE = "ualign batch log.xes model.pnml -o results.jsonl --csv cases.csv --min-fitness 0.95"

_run = under("Running")


class ResultFlags(NamedTuple):
    path: Annotated[
        str | None, output("A JSON line per variant.  [default: standard output]", "FILE", "--output", "-o")
    ] = None
    csv: Annotated[str | None, output("A row per case.", "FILE")] = None
    variants_csv: Annotated[str | None, output("A row per variant.", "FILE")] = None
    html: Annotated[str | None, output("A self-contained report.", "FILE")] = None


class RunFlags(NamedTuple):
    jobs: Annotated[int | None, _run("Worker processes.  [default: the usable CPUs]", "N", "--jobs", "-j", min=1)] = (
        None
    )
    resume: Annotated[bool, _run("Go on from the -o file, and retry what is undecided.", None, "--resume")] = False
    scheduler: Annotated[str | None, _run("Run on a Dask cluster.", "ADDRESS")] = None
    start_method: Annotated[Literal["fork", "spawn", "forkserver"] | None, _run("How workers are started.")] = None


def command(
    log: LogPath,
    model: ModelPath,
    files: ResultFlags,
    reports: VerdictFlags,
    aligning: AlignFlags,
    running: RunFlags,
    gating: GateFlags,
    log_flags: LogFlags,
    model_flags: ModelFlags,
) -> int:
    """Align every case of a log with a model."""
    from ualign_cli import align_log, read_log, read_model
    from ualign_cli.analysis.summary import Summary
    from ualign_cli.cli.conclusion import conclude
    from ualign_cli.writers import tables
    from ualign_cli.writers.files import check_outputs, is_stream, write_file

    jsonl = "-" if files.path is None and not os.isatty(1) else files.path
    if running.resume and (jsonl is None or is_stream(jsonl)):
        raise UalignError("--resume needs the file to go on from; name it with -o")
    outputs = {"-o": jsonl, "--csv": files.csv, "--variants-csv": files.variants_csv, "--html": files.html}
    check_outputs({**outputs, **reports.paths()}, [log, model, aligning.costs, gating.baseline])
    notices: list[str] = []
    options, gates, memory, log_options = (
        aligning.options(notices),
        gating.gates(),
        aligning.memory(),
        log_flags.options(),
    )
    net = read_model(model, model_flags.options())
    read = read_log(log, log_options)
    jobs, resume, scheduler, method = running
    batch = align_log(read, net, options, jobs=jobs, max_memory=memory, scheduler=scheduler, start_method=method)
    summary = Summary(read, notices + batch.notices)
    say_notices([] if reports.quiet else summary.notices)
    report = None
    if files.html:
        from ualign_cli.views.report.page import Report

        report = Report()
    with closing(_streamed(batch, jsonl, resume, reports.quiet)) as results:
        for result in results:
            summary.add(result)
            if report:
                report.add(result)
    if files.csv:
        write_file(files.csv, tables.cases_csv(summary.results, read.cases))
    if files.variants_csv:
        write_file(files.variants_csv, tables.variants_csv(summary.results))
    if files.html and report:
        write_file(files.html, report.html(summary, f"{os.path.basename(log)} against {os.path.basename(model)}"))
    status = conclude(summary, gates, reports)
    if jsonl is None and not reports.quiet:
        say("\nThe alignments are not shown on a terminal: save them with -o FILE, or print them with -o -.")
    return status


def _streamed(batch: "Batch", path: str | None, resume: bool, quiet: bool) -> "Generator[Result, None, None]":
    """Run the batch, and write each result as it passes. Whatever ends the run, the finished lines are kept."""
    from ualign_cli.writers.jsonl import Lines, ResumedLines

    lines = ResumedLines(path, batch.run_id, batch.variant_ids) if resume and path else Lines(path or os.devnull)
    with ExitStack() as stack:
        stack.callback(lines.flush)
        results: Iterator[Result] = stack.enter_context(closing(batch.results(lines.known, lines.idle)))
        if os.isatty(2) and not quiet and not os.isatty(lines.descriptor):
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # no thread, as workers are forked
            results = iter(
                stack.enter_context(tqdm(results, "Aligning", len(batch), leave=False, unit=" variants", miniters=1))
            )
        for result in results:
            lines.write(result)
            yield result
    lines.finish()
