"""Which reader takes a file or an object."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from importlib import import_module
from typing import TYPE_CHECKING

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.logs.blocks import Block, LogFile
from ualign_cli.readers.logs.event_logs import read_event_log
from ualign_cli.readers.sniff import LOG_FORMATS, format_of
from ualign_cli.readers.source import HEAD, Progress, Source, name_of, open_source

if TYPE_CHECKING:
    from ualign_cli.readers.logs.open_table import OpenTable
    from ualign_cli.readers.logs.table_files import TableFiles

Reader = Callable[[Source, LogFile], Iterator[Block]]
Opener = Callable[[Source, LogFile], AbstractContextManager[list["OpenTable"]]]

# By format: the module that reads it, and its `Reader` or `Opener`. Each loads a library, and so only for such a file.
READERS = {"XES": ("xes", "read_xes"), "MXML": ("mxml", "read_mxml")}
OPENERS = {
    "CSV": ("csv_log", "open_csv"),
    "JSON": ("json_log", "open_json"),
    "Parquet": ("parquet", "open_parquet"),
    "spreadsheet": ("spreadsheet", "open_spreadsheet"),
}
# A DataFrame of pandas, a table that gives an Arrow stream, and a LazyFrame of Polars each have one of these.
FRAME_MEMBERS = ("itertuples", "__arrow_c_stream__", "collect_schema")


def name_of_input(log: object) -> str:
    if isinstance(log, Source):
        return log.name
    if isinstance(log, str | os.PathLike):
        return name_of(log)
    return f"the {type(log).__name__}"


def pieces_of(
    log: object,
    file: LogFile,
    progress: Progress | None,
    tables: "Callable[[], TableFiles]",
    in_path: Mapping[str, str],
) -> Iterator[Block]:
    """A block for each piece of a path, an open source or an object in memory."""
    if isinstance(log, Source | str | os.PathLike):
        with nullcontext(log) if isinstance(log, Source) else open_source(log, progress) as source:
            yield from _pieces_of_source(source, file, tables, in_path)
    elif any(hasattr(log, name) for name in FRAME_MEMBERS) and not hasattr(log, "dtype"):  # a Series has a dtype
        from ualign_cli.readers.logs.frames import read_frame  # loads Arrow

        yield from read_frame(log, file)
    else:
        yield from read_event_log(log, file)


def pool_sample(path: str, file: LogFile, tables: "Callable[[], TableFiles]", in_path: Mapping[str, str]) -> None:
    """Look at a file ahead of its turn, if it is a table. Any fault is told when that turn comes."""
    with suppress(UalignError), open_source(path) as source:
        kind = format_of(source)
        if kind in OPENERS and kind != "spreadsheet":  # a workbook can only be read whole
            with _opener_of(kind)(source, file) as opened:
                tables().pool(opened, in_path)


def _pieces_of_source(
    source: Source, file: LogFile, tables: "Callable[[], TableFiles]", in_path: Mapping[str, str]
) -> Iterator[Block]:
    if not file.is_whole_log and len(source.head) < HEAD and not source.head.strip():
        file.is_empty = True
        return
    kind = format_of(source)
    if kind not in LOG_FORMATS:
        remedy = "the arguments seem swapped: give LOG, then MODEL"
        if not file.is_whole_log:
            remedy += ", and keep the model out of the log's folder"
        raise source.error(f"this is a {kind} model, not an event log; {remedy}")
    if file.options.sheet and kind != "spreadsheet" and file.is_whole_log:
        raise source.error(f"--sheet is for workbooks, and this is {kind}; leave it out")
    if kind in OPENERS:
        with _opener_of(kind)(source, file) as opened:
            yield from tables().blocks(opened, file, in_path)
    else:
        module, function = READERS[kind]
        read: Reader = getattr(import_module(f"{__package__}.{module}"), function)
        yield from read(source, file)


def _opener_of(kind: str) -> Opener:
    module, function = OPENERS[kind]
    return getattr(import_module(f"{__package__}.{module}"), function)
