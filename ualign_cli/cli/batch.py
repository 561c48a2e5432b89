"""`ualign batch`."""

import os
from typing import Annotated, Literal, NamedTuple

from ualign_cli.cli.flags import (
    AlignFlags,
    Attributes,
    GateFlags,
    LogFlags,
    LogPaths,
    ModelFlags,
    ModelPath,
    Quiet,
    VerdictFlags,
    more_output,
    output,
    under,
)
from ualign_cli.cli.frame import say

EXAMPLE = "ualign batch log.csv model.bpmn --html report.html --findings findings.csv"
_run, _gate = under("Running"), under("Gates")


class FileFlags(NamedTuple):
    html: Annotated[str | None, output("The report: the map, findings and cases in one file.", "FILE")] = None
    findings: Annotated[str | None, output("CSV: a row per finding per case, with times.", "FILE")] = None
    csv: Annotated[str | None, output("CSV: a row per case.", "FILE")] = None
    output: Annotated[
        str | None, under("Output")("A JSON line per variant.  [default: standard output]", "FILE", "--output", "-o")
    ] = None
    map: Annotated[str | None, more_output("SVG: the model, with the findings drawn on it.", "FILE")] = None
    causes: Annotated[str | None, more_output("CSV: the attribute values that go with each finding.", "FILE")] = None
    variants_csv: Annotated[str | None, more_output("CSV: a row per variant.", "FILE")] = None


class RunFlags(NamedTuple):
    jobs: Annotated[int | None, _run("Workers.  [default: the usable CPUs]", "N", "--jobs", "-j", least=1)] = None
    resume: Annotated[bool, _run("Go on from the -o file, and retry what is undecided.", None, "--resume")] = False
    scheduler: Annotated[str | None, _run("Run on a Dask cluster.", "ADDRESS")] = None
    start_method: Annotated[Literal["fork", "spawn", "forkserver"] | None, _run("How workers are started.")] = None


def command(
    log: LogPaths,
    model: ModelPath,
    *,
    files: FileFlags,
    gating: GateFlags,
    min_precision: Annotated[float | None, _gate("Fail below this precision.", "F")] = None,
    log_flags: LogFlags,
    reports: VerdictFlags,
    precision: Annotated[
        bool, more_output("Measure how much of what the model allows is done.", None, "--precision")
    ] = False,
    attribute: Attributes = None,
    quiet: Quiet = False,
    model_flags: ModelFlags,
    aligning: AlignFlags,
    time_limit: Annotated[float, _run("For the whole run; what is left gets bounds. 0 for none.", "SECONDS")] = 0,
    running: RunFlags,
) -> int:
    """Check every case of a log against a model."""
    from ualign_cli.cli.terminal import Terminal
    from ualign_cli.job.checking import check_log
    from ualign_cli.job.outputs import Outputs

    files = files._replace(output="-") if files.output is None and not os.isatty(1) else files
    terminal, notices = Terminal(quiet), list[str]()
    options = aligning.options(notices, log_flags.encoding, time_limit=time_limit)
    terminal.notices(notices)
    outcome = check_log(
        log,
        model,
        options,
        log_options=log_flags.options(attribute=attribute),
        model_options=model_flags.options(),
        gates=gating.gates(min_precision=min_precision),
        outputs=Outputs(**files._asdict(), **reports._asdict(), spare=[aligning.costs]),
        precision=precision,
        max_memory=aligning.memory(),
        keep=False,
        watcher=terminal,
        **running._asdict(),
    )
    status = terminal.conclude(outcome)
    if not any(files) and not quiet:
        say("\nSee it on the model with --html report.html. -o FILE saves the alignments, and -o - prints them.")
    return status
