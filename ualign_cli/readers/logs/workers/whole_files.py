"""Files of a log that a worker reads whole, with the same readers as the parent."""

from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import chain
from typing import NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.core.outline import Outline
from ualign_cli.readers.logs.blocks import Block, LogFile, Schema
from ualign_cli.readers.logs.case_ids import TraceNamer
from ualign_cli.readers.logs.formats import pieces_of
from ualign_cli.readers.logs.open_table import OpenTable
from ualign_cli.readers.logs.stray_rows import cleaned
from ualign_cli.readers.logs.table import TableSchema
from ualign_cli.readers.logs.table_files import Header, TableFiles
from ualign_cli.readers.logs.workers.stretches import FileVersion, NotPlain
from ualign_cli.readers.source import open_source


class WholeFile(NamedTuple):
    """`name` is for its notices, and `in_path` has the columns that the names of its folders hold."""

    version: FileVersion
    name: str
    in_path: Mapping[str, str]


class FileRun(NamedTuple):
    """Files that follow each other in a log, and what the parent knows of that log."""

    files: Sequence[WholeFile]
    schemas: Mapping[Header, TableSchema]
    labels: Set[str]
    outline: Outline
    log_bytes: int


class FileReport(NamedTuple):
    """What the parent would have noted of a file, had it read that itself."""

    size: int
    events: int
    first_time: int  # the first event with a time, where the planner needs it
    traces: int
    lines: Sequence[int]  # by event, where its format has a line for each
    # As in its `LogFile`.
    schema: Schema | None
    layout: dict[str, str | tuple[str, ...]]
    notices: list[str]
    ignored: Counter[str]
    is_empty: bool


class _KnownTables(TableFiles):
    def _choose(self, table: OpenTable, header: Header, constants: Mapping[int, str], file: LogFile) -> TableSchema:
        raise NotPlain


class FileReader:
    """Take all its `blocks`, and then its `report`."""

    def __init__(self, run: FileRun, whole: WholeFile, file: LogFile) -> None:
        self._tables = _KnownTables(run.schemas)
        self._whole = whole
        self._file = file
        self._lines: list[Sequence[int]] = []  # by block
        self._traces = 0

    def blocks(self) -> Iterator[Block]:
        """Raises `NotPlain` for any error, and for a trace whose id depends on the files before it."""
        version, name, in_path = self._whole
        namer = TraceNamer()
        try:
            with open_source(version.path) as source:
                source.name = name
                for block in cleaned(self._file, pieces_of(source, self._file, None, lambda: self._tables, in_path)):
                    if block.sizes is not None:
                        self._traces += len(namer.named(block.cases.texts()))
                    has_loose_events = block.sizes is None and self._traces
                    if namer.unnamed or namer.repeats or has_loose_events:
                        raise NotPlain
                    if block.lines:
                        self._lines.append(block.lines)
                    yield block
        except UalignError:
            raise NotPlain from None

    def report(self, events: int, first_time: int) -> FileReport:
        file = self._file
        return FileReport(
            size=self._whole.version.size,
            events=events,
            first_time=first_time,
            traces=self._traces,
            lines=_end_to_end(self._lines),
            schema=file.schema,
            layout=file.layout,
            notices=file.notices,
            ignored=file.ignored,
            is_empty=file.is_empty,
        )


def _end_to_end(lines_by_block: Sequence[Sequence[int]]) -> Sequence[int]:
    """A range where that will do, so that the parent need not hold a number for each row."""
    first = lines_by_block[0][0] if lines_by_block else 0
    end = first
    for lines in lines_by_block:
        in_turn = range(end, end + len(lines))
        if lines != in_turn and list(lines) != list(in_turn):
            return array("I", chain.from_iterable(lines_by_block))
        end = in_turn.stop
    return range(first, end)
