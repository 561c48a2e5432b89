"""Files of a log that a worker reads whole, with the same readers as the parent."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.core.outline import Outline
from ualign_cli.readers.logs.blocks import Block, LogFile
from ualign_cli.readers.logs.case_ids import TraceNamer
from ualign_cli.readers.logs.formats import pieces_of
from ualign_cli.readers.logs.open_table import OpenTable
from ualign_cli.readers.logs.table import TableSchema
from ualign_cli.readers.logs.table_files import Header, TableFiles
from ualign_cli.readers.logs.workers.stretches import FileVersion, NotPlain


class WholeFile(NamedTuple):
    """`in_path` has the columns that the names of its folders hold."""

    version: FileVersion
    in_path: Mapping[str, str]


class FileRun(NamedTuple):
    """Files that follow each other in a log, and what the parent knows of that log."""

    files: Sequence[WholeFile]
    schemas: Mapping[Header, TableSchema]
    outline: Outline
    log_bytes: int


class _KnownTables(TableFiles):
    def _choose(self, table: OpenTable, header: Header, constants: Mapping[int, str], file: LogFile) -> TableSchema:
        raise NotPlain


class FileReader:
    """Once its `blocks` have ended, it has the file's count of `traces`, and its `lines` by event if it has any."""

    def __init__(self, run: FileRun, whole: WholeFile, file: LogFile) -> None:
        self._tables = _KnownTables(run.schemas)
        self._whole = whole
        self._file = file
        self._lines: list[Sequence[int]] = []  # by block
        self.traces = 0

    @property
    def lines(self) -> Sequence[int]:
        """A range where that will do, so that the parent need not hold a number for each row."""
        first = self._lines[0][0] if self._lines else 0
        end = first
        for lines in self._lines:
            in_turn = range(end, end + len(lines))
            if lines != in_turn and list(lines) != list(in_turn):
                return array("I", chain.from_iterable(self._lines))
            end = in_turn.stop
        return range(first, end)

    def blocks(self) -> Iterator[Block]:
        """Raises `NotPlain` for any fault, and for a trace whose id depends on the files before it."""
        version, in_path = self._whole
        namer = TraceNamer()
        with version.opened():
            try:
                for block in pieces_of(version.path, self._file, None, lambda: self._tables, in_path):
                    if block.sizes is not None:
                        self.traces += len(namer.named(block.cases.texts()))
                    has_loose_events = block.sizes is None and self.traces
                    if namer.unnamed or namer.repeats or has_loose_events:
                        raise NotPlain
                    if block.lines:
                        self._lines.append(block.lines)
                    yield block
            except UalignError:
                raise NotPlain from None
