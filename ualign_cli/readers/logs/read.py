"""Read a log of any format.

    files           -> blocks   a reader per format cuts each file into pieces (formats.py)
    a sample        -> plan     planner.py
    blocks          -> partitions of whole cases: runs of traces, or shares by case id (dispatch.py)
    partition, plan -> part     partition.py
    parts           -> log      merge.py, then whole_log.py

For a large log, workers make blocks and parts side by side, under the plan that the parent made (workers/).

Neither the log nor its first error depends on the pieces or the partitions. A fault in the form of a file is told
first, then one in the date format, and then one in a case.
"""

import os
from collections.abc import Callable, Set
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import Log
from ualign_cli.core.options import LogOptions
from ualign_cli.core.outline import NO_OUTLINE, Outline
from ualign_cli.readers.logs.dispatch import Dispatch
from ualign_cli.readers.logs.intake import Intake
from ualign_cli.readers.logs.merge import merged
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.whole_log import log_of
from ualign_cli.readers.source import Progress, Source

if TYPE_CHECKING:
    from ualign_cli.readers.logs.workers.crew import Crew

SEARCHED_PIECES = 10  # for the name that a misspelt attribute stands for


def load_log(
    log: object,
    options: LogOptions,
    labels: Set[str],
    jobs: int,
    progress: Progress | None = None,
    outline: Outline = NO_OUTLINE,
    hire: Callable[[], "Crew"] | None = None,
) -> Log:
    """From a path, an open source or an object in memory, or a list of those. `progress` is told of bytes read.

    A large log is read by the crew that `hire` gives, or else by so many `jobs` of this machine.
    """
    intake = Intake(log, options, labels, jobs, progress, outline)
    dispatch = Dispatch(intake, hire or partial(local_crew, jobs), has_workers=jobs > 1 or hire is not None)
    with closing(dispatch), closing(dispatch.parts()) as parts:
        whole = merged(parts, options)
        return log_of(whole, intake.plan, intake.notes, labels, lambda: _attribute_names(log, intake.plan, labels))


def _attribute_names(log: object, plan: Plan, labels: Set[str]) -> set[str]:
    """Those of a table's header. XES has none, so its first events are read once more, where it can be."""
    names = {name for schema in plan.schemas.values() for name in getattr(schema, "header", ())}
    if not names and not any(map(_is_stream, log if isinstance(log, list) else [log])):
        with suppress(UalignError):
            intake = Intake(log, replace(plan.options, all_attributes=True), labels, 1)
            for block in islice(intake.blocks(), SEARCHED_PIECES):
                names.update(block.of_events, block.of_cases)
    return names


def _is_stream(log: object) -> bool:
    return isinstance(log, Source) or (
        isinstance(log, str | os.PathLike) and not (os.path.isfile(log) or os.path.isdir(log))
    )


def local_crew(jobs: int, start_method: str | None = None) -> "Crew":
    from ualign_cli.readers.logs.workers.crew import Crew  # only a large log needs one

    return Crew(jobs, start_method)
