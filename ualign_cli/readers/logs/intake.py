"""The files of a log as one stream of numbered blocks, with the plan to read them by."""

import os
from collections.abc import Iterator, Mapping, Sequence, Set
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.core.options import LogOptions
from ualign_cli.core.outline import NO_OUTLINE, Outline
from ualign_cli.core.text import counted, examples
from ualign_cli.native.column import column_of
from ualign_cli.readers.folders import files_in, is_folder, values_in_path
from ualign_cli.readers.logs.blocks import Block, LogFile, Origin, Workers
from ualign_cli.readers.logs.formats import name_of_input, pieces_of, pool_sample
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.planner import Planner
from ualign_cli.readers.logs.stray_rows import cleaned
from ualign_cli.readers.logs.whole_log import FileNotes
from ualign_cli.readers.source import PACKED_EXPANSION, Progress, Source
from ualign_cli.readers.stored.names import read_renaming

if TYPE_CHECKING:
    from ualign_cli.readers.logs.table_files import TableFiles

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".xes", ".json", ".jsonl", ".ndjson")  # a wrong guess costs only time
POOLED_FILES = 12  # of the files of a log, so many give the sample that a table's columns are chosen by


class Input(NamedTuple):
    log: object  # a path, an open source or an object in memory
    in_path: Mapping[str, str]  # the columns that the names of its folders hold


class Intake:
    """`plan` can read all that `blocks` has yielded. It and the `notes` are final once that has ended."""

    def __init__(
        self,
        log: object,
        options: LogOptions,
        labels: Set[str],
        jobs: int,
        progress: Progress | None = None,
        outline: Outline = NO_OUTLINE,
    ) -> None:
        given = _listed(log)
        self._inputs = _inputs_of(given)
        self._tables = cache(_table_files)
        self._labels = labels
        self._jobs = jobs
        self._progress = progress
        name = name_of_input(given[0])
        more = len(given) - 1
        self.notes = FileNotes(f"{name} and {more} more" if more else name)
        renaming = read_renaming(options.rename, self.notes.notices, options.encoding)
        self._outline = outline.without({*renaming, *options.closed_by}, options.ignore)
        several_files = len(self._inputs) > 1
        self.planner = Planner(Plan(options, renaming, several_files, other_names=self._outline.other_names))
        if any(map(is_folder, given)):
            self.notes.notices.append(f"{self.notes.name}: read {counted(len(self._inputs), 'file')} as one log")

    @property
    def plan(self) -> Plan:
        return self.planner.plan

    def blocks(self, workers: Workers | None = None) -> Iterator[Block]:
        notes = self.notes
        planner = self.planner
        self._pool_samples()
        empty = []
        for number, own in enumerate(self._inputs):
            file = self._file_of(own.log)
            file.workers = workers
            yield from planner.let_through(number, file, self._numbered_pieces(own, file))
            if file.is_empty:
                empty.append(file.name)
            else:
                notes.layouts.append(file.layout)
            notes.notices += file.notices
            notes.ignored += file.ignored
        if empty:
            notes.notices.append(f"{notes.name}: there are no rows in {examples(empty)}")
        yield from planner.finish(notes.name)
        notes.notices += [f"{notes.name}: {notice}" for notice in planner.clock.notices]

    def expected_bytes(self) -> int | None:
        """About how much text its rows are, where they are all in files."""
        total = 0
        for log, _ in self._inputs:
            path = log.path if isinstance(log, Source) else log
            if not (isinstance(path, str | os.PathLike) and os.path.isfile(path)):
                return None
            is_text = os.fsdecode(path).lower().endswith(TEXT_ENDINGS)
            total += os.path.getsize(path) * (1 if is_text else PACKED_EXPANSION)
        return total

    def _file_of(self, log: object) -> LogFile:
        return LogFile(
            name=name_of_input(log),
            options=self.plan.options,
            labels=self._labels,
            outline=self._outline,
            jobs=self._jobs,
            is_whole_log=not self.plan.several_files,
            parse_ahead=self.planner.clock.parse_ahead,
        )

    def _pool_samples(self) -> None:
        """From files at even steps. A pipe can be read only once, and so gives none."""
        files = [
            (os.fsdecode(log), in_path)
            for log, in_path in self._inputs
            if isinstance(log, str | os.PathLike) and log != "-" and os.path.isfile(log)
        ]
        if len(files) > 1:
            for number in sorted({(len(files) - 1) * step // (POOLED_FILES - 1) for step in range(POOLED_FILES)}):
                path, in_path = files[number]
                pool_sample(path, self._file_of(path), self._tables, in_path)

    def _numbered_pieces(self, own: Input, file: LogFile) -> Iterator[Block]:
        notes = self.notes
        notes.namer.begin_file()
        for block in cleaned(file, pieces_of(own.log, file, self._progress, self._tables, own.in_path)):
            block.piece = len(notes.origins)
            notes.origins.append(Origin(file.name, block.lines))
            if block.sizes is not None and self.plan.several_files:  # the shuffle goes by the final ids
                block.cases = column_of(notes.namer.named(block.cases.texts()))
            yield block


def _table_files() -> "TableFiles":
    from ualign_cli.readers.logs.table_files import TableFiles  # and so all that reads tables

    return TableFiles()


def _listed(log: object) -> Sequence[object]:
    is_several = type(log) in (list, tuple)  # not a subclass, which may be a log in itself
    return log if is_several and isinstance(log, Sequence) and log else [log]


def _inputs_of(logs: Sequence[object]) -> list[Input]:
    inputs = []
    for log in logs:
        if isinstance(log, str | os.PathLike) and is_folder(log):
            inputs += [Input(path, values_in_path(log, path)) for path in files_in(log)]
        else:
            inputs.append(Input(log, {}))
    refuse_repeated_files([own.log for own in inputs])
    return inputs


def refuse_repeated_files(inputs: Sequence[object]) -> None:
    paths: set[str] = set()
    for given in inputs:
        if isinstance(given, str | os.PathLike):
            path = os.path.realpath(given)
            if path in paths:
                raise UalignError(f"{path}: it is given twice, which would double its events; give it once")
            paths.add(path)
