"""The files of a log as one stream of numbered blocks, with the plan to read them by."""

from collections.abc import Iterator, Sequence, Set
from functools import cache, cached_property
from typing import TYPE_CHECKING

from ualign_cli.core.options import LogOptions
from ualign_cli.core.outline import NO_OUTLINE, Outline
from ualign_cli.core.text import counted, examples
from ualign_cli.native.column import column_of
from ualign_cli.readers.folders import is_folder
from ualign_cli.readers.logs.blocks import Block, LogFile, Origin, Workers
from ualign_cli.readers.logs.formats import name_of_input, pieces_of, pool_sample
from ualign_cli.readers.logs.inputs import Input, inputs_of, listed, path_of, text_bytes
from ualign_cli.readers.logs.offers import Offers
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.planner import Planner
from ualign_cli.readers.logs.stray_rows import cleaned
from ualign_cli.readers.logs.whole_log import FileNotes
from ualign_cli.readers.source import Progress, Source
from ualign_cli.readers.stored.names import read_renaming

if TYPE_CHECKING:
    from ualign_cli.readers.logs.table_files import TableFiles
    from ualign_cli.readers.logs.workers.whole_files import FileReport, FileRun, WholeFile

POOLED_FILES = 12  # of the files of a log, so many give the sample that a table's columns are chosen by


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
        given = listed(log)
        self._inputs = inputs_of(given)
        self._tables = cache(_table_files)
        self._empty_files: list[str] = []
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
        offers = Offers(self._inputs, self._log_bytes, self._jobs, workers, self._run_of) if workers else None
        number = 0
        while number < len(self._inputs):
            own = self._inputs[number]
            file = self._file_of(own.log)
            file.workers = workers
            yield from planner.let_through(number, file, self._numbered_pieces(own, file))
            self._note(file)
            number += 1
            for report in offers.reports_from(number) if offers else ():
                self._take_report(number, report)
                number += 1
        if self._empty_files:
            notes.notices.append(f"{notes.name}: there are no rows in {examples(self._empty_files)}")
        yield from planner.finish(notes.name)
        notes.notices += [f"{notes.name}: {notice}" for notice in planner.clock.notices]

    def _note(self, file: LogFile) -> None:
        if file.is_empty:
            self._empty_files.append(file.name)
        else:
            self.notes.layouts.append(file.layout)
        self.notes.notices += file.notices
        self.notes.ignored += file.ignored

    def _run_of(self, files: Sequence["WholeFile"]) -> "FileRun":
        from ualign_cli.readers.logs.workers.whole_files import FileRun

        return FileRun(files, self._tables().schemas, self._labels, self._outline, self._log_bytes)

    def _take_report(self, number: int, report: "FileReport") -> None:
        file = self._file_of(self._inputs[number].log)
        file.schema = report.schema
        file.layout = report.layout
        file.is_empty = report.is_empty
        file.notices = report.notices
        file.ignored = report.ignored
        if self._progress:
            self._progress(report.size)
        self.notes.origins.append(Origin(file.name, report.lines))
        self.notes.namer.pass_over(report.traces)
        self.planner.pass_over(report.events, report.first_time)
        self.planner.end_file(number, file)
        self._note(file)

    def expected_bytes(self) -> int | None:
        """About how much text its rows are, where they are all in files."""
        paths = [path_of(own.log.path if isinstance(own.log, Source) else own.log) for own in self._inputs]
        return sum(map(text_bytes, paths)) if all(paths) else None

    @cached_property
    def _log_bytes(self) -> int:
        """About how much text a log of several files has. It is 0 for any other."""
        return (self.expected_bytes() or 0) if self.plan.several_files else 0

    def _file_of(self, log: object) -> LogFile:
        return LogFile(
            name=name_of_input(log),
            options=self.plan.options,
            labels=self._labels,
            outline=self._outline,
            log_bytes=self._log_bytes,
            jobs=self._jobs,
            is_whole_log=not self.plan.several_files,
            parse_ahead=self.planner.clock.parse_ahead,
        )

    def _pool_samples(self) -> None:
        """From files at even steps. A pipe can be read only once, and so gives none."""
        files = [(path, in_path) for log, in_path in self._inputs if (path := path_of(log))]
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
