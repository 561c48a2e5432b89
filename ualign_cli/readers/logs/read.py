"""Read a log of any format."""

import os
from typing import Any

from ualign_cli.core.antichains import slot_ranges
from ualign_cli.core.errors import UalignError
from ualign_cli.core.options import LogOptions
from ualign_cli.core.ptrace import Log
from ualign_cli.core.text import examples, quoted
from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.logs.xes import read_xes
from ualign_cli.readers.sniff import LOG_FORMATS, format_of
from ualign_cli.readers.source import Path, Source, name_of, open_source


def read_log(log: Any, options: LogOptions | None = None) -> Log:
    """Read an event log and group its cases into variants.

    `log` is the path of an XES, CSV or TSV file (perhaps compressed; `-` is standard input), a pandas
    DataFrame or a pm4py EventLog. Raises `UalignError` for bad input. What is worth knowing but no error is
    in the log's `notices`, which are not printed.
    """
    options = options or LogOptions()
    if isinstance(log, str | os.PathLike):
        with open_source(log) as source:
            return parse_log(source, Collector(source.name, options))
    from ualign_cli.readers.logs.frames import read_objects

    collector = Collector(f"the {type(log).__name__}", options)
    read_objects(log, collector)
    return collector.finish()


def read_case(path: Path, case: str, options: LogOptions) -> tuple[Log, list[tuple[str | None, str | None]]]:
    """The log, and the start and end as written of each event in one case's p-trace."""
    collector = Collector(name_of(path), options, case)
    with open_source(path) as source:
        log = parse_log(source, collector)
    instances = collector.watched_instances
    if instances is None:
        raise UalignError(f"{source.name}: there is no case {quoted(case)}; its cases are {examples(log.cases)}")
    first, last = slot_ranges(instances, options.touching == "ordered")
    order = sorted(range(len(instances)), key=lambda i: (first[i], last[i], *instances[i][:3]))
    return log, [instances[i][3:] for i in order]


def parse_log(source: Source, collector: Collector) -> Log:
    """The log in an open source."""
    kind, options = format_of(source), collector.options
    if kind not in LOG_FORMATS:
        raise source.error(
            f"this is a {kind} model, not an event log; the arguments seem swapped: give LOG, then MODEL"
        )
    if kind == "XES":
        read_xes(source, collector)
        return collector.finish()
    from ualign_cli.readers.delimited import read_rows
    from ualign_cli.readers.logs.columns import USUAL_NAMES, candidates
    from ualign_cli.readers.logs.table import read_table

    def roles_named(cells: Any) -> int:
        return sum(bool(candidates(cells, role, options)) for role in USUAL_NAMES) if len(cells) > 1 else 0

    read_table(*read_rows(source, roles_named, collector.notices, options.encoding, options.separator), collector)
    return collector.finish()
