"""One case of a log, aligned on its own."""

from dataclasses import replace
from typing import Any, NamedTuple

from ualign_cli.batch.resources import limit_searches, memory_share
from ualign_cli.core.errors import UalignError
from ualign_cli.core.labels import meet
from ualign_cli.core.options import AlignOptions, LogOptions, ModelOptions
from ualign_cli.core.text import examples, quoted
from ualign_cli.diagnosis.events import events_of
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.exploration import Exploration, explore
from ualign_cli.job.inputs import log_from, net_from
from ualign_cli.views.terminal import Times


class Case(NamedTuple):
    """`times` belong to the first alignment."""

    found: Exploration
    times: Times
    notices: list[str]


def align_case(
    inputs: tuple[Any, Any],
    case: str,
    options: tuple[LogOptions, ModelOptions, AlignOptions],
    max_memory: int | None,
    most: int | None,
    unfold: bool,
) -> Case:
    """From a log and a model: one optimal alignment, or by unfolding up to `most`."""
    net = net_from(inputs[1], options[1])
    log, net = meet(log_from(inputs[0], replace(options[0], details=True), net, None), net)
    if case not in log.cases:
        raise UalignError(f"there is no case {quoted(case)} in the log; its cases are {examples(log.cases)}")
    limit_searches(memory_share(1) if max_memory is None else max_memory)
    found = explore(Aligner.prepare(net, options[2]), log.variants[log.cases[case]].trace, most, unfold)
    found = replace(found, results=[result.changed(cases=(case,)) for result in found.results])
    first, details = found.results[0], log.details
    assert details
    rows, times = details.rows(list(log.cases).index(case)), {}
    for move, event in events_of(first.best or first.alignment).items():
        start, end, row = details.start(rows[event]), details.end(rows[event]), rows[event]
        if start or details.own(details.resource_key, row):
            times[move] = details.spelt(start), details.spelt(end), details.own(details.resource_key, row)
    return Case(found, times, [*log.notices, *net.notices])
