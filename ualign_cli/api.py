"""The library's two ways to align, which take any log or model that the readers do."""

from collections.abc import Iterable
from typing import Any

from ualign_cli.batch.run import Batch
from ualign_cli.core.alignment import Alignment
from ualign_cli.core.labels import match_labels
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import AlignOptions
from ualign_cli.core.ptrace import Log, PTrace
from ualign_cli.core.result import Result
from ualign_cli.engines.aligner import Aligner
from ualign_cli.readers.logs.read import read_log
from ualign_cli.readers.models.read import read_model


def align(trace: PTrace | Iterable[str], model: Any, options: AlignOptions | None = None) -> Result:
    """Align one p-trace, or a sequence of activities, in this process.

    `model` is a `PetriNet`, or anything that `read_model` takes. It is prepared anew on each call, so use
    `align_log` for many traces. A search that runs out of time gives a result with the status `timeout`.
    Raises `UalignError` where the final marking is unreachable, or the algorithm does not apply to the net.

    >>> align(["b", "c", "d", "e"], "sample_data/paper.pnml").cost
    3
    """
    trace = trace if isinstance(trace, PTrace) else PTrace.from_sequence(trace)
    net = match_labels(_net(model), set(trace.activities))
    return Aligner.prepare(net, options or AlignOptions()).align(trace)


def align_log(
    log: Any,
    model: Any,
    options: AlignOptions | None = None,
    *,
    jobs: int | None = None,
    max_memory: int | None = None,
    scheduler: str | None = None,
    start_method: str | None = None,
) -> Batch:
    """The results for a log: iterate over them to get one per variant, in order of first appearance.

    `log` and `model` are a `Log` and a `PetriNet`, or anything that `read_log` and `read_model` take. `jobs`
    worker processes (by default one per CPU) run while you iterate, each within `max_memory` bytes, and
    started by `multiprocessing`'s `start_method`. With `scheduler`, a Dask cluster does the work instead.
    Bad input raises `UalignError` here, before any result.

    >>> sum(result.count for result in align_log("sample_data/paper.xes", "sample_data/paper.pnml"))
    1
    """
    net = _net(model)
    log = log if isinstance(log, Log) else read_log(log)
    return Batch(log, net, options or AlignOptions(), jobs, max_memory, scheduler, start_method)


def _net(model: Any) -> PetriNet:
    return model if isinstance(model, PetriNet) else read_model(model)


def _chevrons(shown: Alignment | Result) -> str | None:
    from ualign_cli.views.svg import alignment_svg

    if isinstance(shown, Alignment):
        return alignment_svg(shown)
    return alignment_svg(shown.alignment) if shown.decided else None


# Notebooks look for this method. It is added here because core may not import a writer.
for _shown in (Alignment, Result):
    _shown._repr_svg_ = _chevrons  # type: ignore[union-attr]
