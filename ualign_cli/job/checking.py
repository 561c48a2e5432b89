"""The whole job: align a log or take stored results, judge them, and write what was asked for."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import replace
from time import monotonic
from typing import Any

from ualign_cli.analysis.gates import Gates
from ualign_cli.batch.run import Batch
from ualign_cli.core.errors import UalignError
from ualign_cli.core.labels import meet
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import AlignOptions, LogOptions, ModelOptions, given
from ualign_cli.core.result import Result, decoded
from ualign_cli.core.text import quoted
from ualign_cli.job.inputs import log_from, net_from, paths_in
from ualign_cli.job.outcome import NEEDS, Outcome
from ualign_cli.job.outputs import Outputs
from ualign_cli.readers.source import name_of
from ualign_cli.writers.files import check_outputs, is_stream
from ualign_cli.writers.jsonl import Lines


class Watcher:
    """Is told how a job goes. This one says nothing."""

    def notices(self, notices: list[str]) -> None:
        """What the user should know, as soon as it is known."""

    def stage(self, name: str, total: int | None, unit: str) -> AbstractContextManager[Callable[[int], Any] | None]:
        """Gives what to call with each amount of work that is done, or None."""
        return nullcontext()


def check_log(
    log: Any,
    model: Any,
    options: AlignOptions | None = None,
    *,
    log_options: LogOptions | None = None,
    model_options: ModelOptions | None = None,
    gates: Gates | None = None,
    outputs: Outputs | None = None,
    precision: bool = False,
    resume: bool = False,
    jobs: int | None = None,
    max_memory: int | None = None,
    scheduler: str | None = None,
    start_method: str | None = None,
    keep: bool = True,
    watcher: Watcher | None = None,
) -> Outcome:
    """All that `ualign batch` does: read, align, judge, and write the `outputs`.

    `log` and `model` are as for `align_log`. With `keep`, the outcome holds every result and the log's times and
    attributes, so that it can give any table or view later. Without, it holds only what the outputs need.

    >>> check_log("sample_data/claims.xes", "sample_data/claims.pnml", gates=Gates(min_fitness=0.95)).passed
    True
    """
    started, options, watcher = monotonic(), given(options, AlignOptions), watcher or Watcher()
    job = _Job([log, model], log_options, gates, outputs, keep)
    if resume and is_stream(job.paths.get("output", "-")):
        raise UalignError("--resume needs the file to go on from; name it with -o")
    net = net_from(model, model_options)
    batch = Batch(job.read(log, net, jobs, watcher), net, options, jobs, max_memory, scheduler, start_method, started)
    outcome = job.outcome(batch.log, batch.net, batch.notices, f"{_name(log)} against {_name(model)}")
    watcher.notices(outcome.notices)
    told, meter = len(outcome.notices), None
    if precision or job.gates.min_precision is not None:
        from ualign_cli.analysis.precision import Precision

        meter = Precision(batch.aligner)
    with closing(_streamed(batch, job.paths.get("output"), resume, watcher)) as results:
        outcome._take(results, job.paths, batch.aligner, meter)
    watcher.notices(outcome.notices[told:])
    outcome._write(job.paths, job.accepted)
    return outcome


def check_results(
    results: Any,
    *,
    log: Any = None,
    model: Any = None,
    log_options: LogOptions | None = None,
    model_options: ModelOptions | None = None,
    gates: Gates | None = None,
    outputs: Outputs | None = None,
    keep: bool = True,
    watcher: Watcher | None = None,
) -> Outcome:
    """The same for results that exist: a JSONL file, or any `Result`s, such as those of `align_log`.

    The `model` adds the map. The `log`, read as it was for the results, adds times, resources and causes.
    """
    from ualign_cli.job.stored import stored_results

    job, watcher = _Job([results, log, model], log_options, gates, outputs, keep), watcher or Watcher()
    if job.gates.min_precision is not None or "output" in job.paths:
        raise UalignError("precision and the results' own file come from aligning; use `ualign batch` or check_log")
    read: Log | None
    net: PetriNet | None
    if isinstance(results, Batch) and log is None and model is None:
        read, net = results.log, results.net
    else:
        net = None if model is None else net_from(model, model_options)
        read = None if log is None else job.read(log, net, None, watcher)
        read, net = meet(read, net) if read and net else (read, net)
    with_alignments = bool(keep or read or net or NEEDS.keys() & job.paths)
    stored = stored_results(results, with_alignments) if isinstance(results, str | os.PathLike) else results
    notices = [*(read.notices if read else ()), *(net.notices if net else ())]
    outcome = job.outcome(read, net, notices, _name(results))
    watcher.notices(outcome.notices)
    told = len(outcome.notices)
    outcome._take(_belonging(stored, read, net, _name(results)), job.paths)
    watcher.notices(outcome.notices[told:])
    outcome._write(job.paths, job.accepted)
    return outcome


class _Job:
    """What both jobs settle before any work: the outputs, the gates' files, and how much of the log to keep."""

    def __init__(
        self, inputs: list[Any], options: LogOptions | None, gates: Gates | None, outputs: Outputs | None, keep: bool
    ) -> None:
        self.outputs, self.keep, gates = given(outputs, Outputs), keep, given(gates, Gates)
        self.paths, self.notices, options = self.outputs.paths(), list[str](), given(options, LogOptions)
        is_renewed = paths_in([gates.accept]) == [self.paths.get("write_accept")]
        flags = {"-o" if name == "output" else f"--{name.replace('_', '-')}": path for name, path in self.paths.items()}
        check_outputs(
            flags,
            paths_in(
                [*inputs, *self.outputs.spare, options.rename, gates.baseline, None if is_renewed else gates.accept]
            ),
        )
        self.gates = gates.loaded(self.notices, options.encoding)
        renewed = self.paths.get("write_accept", "-")
        has_reasons = not is_stream(renewed) and os.path.exists(renewed) and os.path.getsize(renewed)
        self.accepted = Gates(accept=renewed).loaded([], options.encoding).accept if has_reasons else {}
        everything = options.all_attributes or keep or bool({"html", "causes"} & self.paths.keys())
        self.options = replace(options, details=options.details or "findings" in self.paths, all_attributes=everything)

    def read(self, log: Any, net: PetriNet | None, jobs: int | None, watcher: Watcher) -> Log:
        sizes = [os.path.getsize(path) if os.path.isfile(path) else 0 for path in paths_in([log])]
        with watcher.stage("Reading", sum(sizes) if all(sizes) else None, "B") as progress:
            return log_from(log, self.options, net, jobs, progress)

    def outcome(self, log: Log | None, net: PetriNet | None, notices: list[str], title: str) -> Outcome:
        return Outcome(log, net, self.gates, self.notices + notices, self.outputs.title or title, self.keep)


def _name(given: Any) -> str:
    names = [os.path.basename(name_of(path)) for path in paths_in([given])] or [f"a {type(given).__name__}"]
    return names[0] + f" and {len(names) - 1} more" * (len(names) > 1)


def _streamed(batch: Batch, path: str | None, resume: bool, watcher: Watcher) -> Generator[Result, None, None]:
    """Run the batch, and write each result as it passes. Whatever ends the run, the finished lines are kept."""
    if resume and path:
        from ualign_cli.writers.resumed import ResumedLines

        lines: Lines = ResumedLines(path, batch)
    else:
        lines = Lines(path or os.devnull)
    with ExitStack() as stack:
        stack.callback(os.close, lines.descriptor)
        stack.callback(lines.flush)
        stage = nullcontext() if os.isatty(lines.descriptor) else watcher.stage("Aligning", len(batch), " variants")
        progress = stack.enter_context(stage)
        for result in stack.enter_context(closing(batch.results(lines.known, lines.idle, lines.bounds))):
            if path:
                lines.write(result)
            if progress:
                progress(1)
            yield result
        lines.finish()


def _belonging(results: Iterable[Result], log: Log | None, net: PetriNet | None, name: str) -> Iterator[Result]:
    """The results in the order of the log's variants. Raises `UalignError` unless they are of this log and model."""
    wanted, early = [variant.trace.id for variant in log.variants] if log else [], {}
    ids, position = {t.id for t in net.transitions} if net else None, 0
    cases = dict(zip(wanted, (variant.cases for variant in log.variants), strict=True)) if log else {}
    for result in results:
        if not isinstance(result, Result):
            raise UalignError(f"results are a path or Result objects, not a {type(result).__name__}")
        if net and ids is not None:
            moves = decoded(result.encoded)["moves"]
            if stray := {move["transition"] for move in moves if move["kind"] in ("sync", "model")} - ids:
                raise UalignError(f"{name}: {net.name} has no {quoted(stray.pop())}; give the model that was aligned")
        if log is None:
            yield result
            continue
        if cases.get(result.variant) != result.cases or result.events != len(
            log.variants[log.cases[result.cases[0]]].trace
        ):
            raise UalignError(
                f"{name}: the log has no variant {result.variant} with these cases; "
                "give the log that was aligned, with the same options for reading it"
            )
        early[result.variant] = result
        while position < len(wanted) and wanted[position] in early:
            yield early.pop(wanted[position])
            position += 1
    if position < len(wanted):
        raise UalignError(f"{name}: it lacks variants of the log; finish the run with --resume, or leave out --log")
