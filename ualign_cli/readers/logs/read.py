"""Read a log of any format."""

import os
from collections.abc import Callable, Set
from importlib import import_module
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import Log
from ualign_cli.core.options import LogOptions
from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.sniff import LOG_FORMATS, format_of
from ualign_cli.readers.source import Source, name_of, open_source

# By format: the module that reads it, which loads only for such a file, and its function.
READERS = {
    "XES": ("xes", "read_xes"),
    "MXML": ("mxml", "read_mxml"),
    "CSV": ("csv_log", "read_csv"),
    "Parquet": ("arrow", "read_parquet"),
    "spreadsheet": ("spreadsheet", "read_spreadsheet"),
}


def load_log(
    log: Any, options: LogOptions, labels: Set[str], jobs: int, progress: Callable[[int], Any] | None = None
) -> Log:
    """From a path, an open source or an object in memory, or a list of those. `progress` is told of bytes read."""
    parts = list(log) if type(log) in (list, tuple) and log else [log]
    paths = [os.path.realpath(part) for part in parts if isinstance(part, str | os.PathLike)]
    if twice := next((path for i, path in enumerate(paths) if path in paths[:i]), None):
        raise UalignError(f"{twice}: it is given twice, which would double its events; give it once")
    collector = Collector(_name(parts[0]), options, labels, jobs, len(parts) > 1)
    for part in parts:
        collector.begin(_name(part))
        if isinstance(part, Source):
            _parse(part, collector)
        elif isinstance(part, str | os.PathLike):
            with open_source(part, progress) as source:
                _parse(source, collector)
        else:
            from ualign_cli.readers.logs.frames import read_objects

            read_objects(part, collector)
    if parts[1:]:
        collector.begin(f"{_name(parts[0])} and {len(parts) - 1} more")
    return collector.finish()


def _name(log: Any) -> str:
    if isinstance(log, Source):
        return log.name
    return name_of(log) if isinstance(log, str | os.PathLike) else f"the {type(log).__name__}"


def _parse(source: Source, collector: Collector) -> None:
    kind = format_of(source)
    if kind not in LOG_FORMATS:
        raise source.error(
            f"this is a {kind} model, not an event log; the arguments seem swapped: give LOG, then MODEL"
        )
    module, function = READERS[kind]
    getattr(import_module(f"{__package__}.{module}"), function)(source, collector)
