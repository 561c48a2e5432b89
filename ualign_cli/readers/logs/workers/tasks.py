"""What a worker does with a stretch of a file, or with a run of whole files."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

from ualign_cli.readers.logs.blocks import Block, LogFile, Schema
from ualign_cli.readers.logs.clock import survey_times
from ualign_cli.readers.logs.merge import merged
from ualign_cli.readers.logs.part import Part
from ualign_cli.readers.logs.partition import Runs
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.shuffle import Shuffle
from ualign_cli.readers.logs.stray_rows import cleaned
from ualign_cli.readers.logs.workers.stretches import NotPlain, Stretch
from ualign_cli.readers.logs.workers.whole_files import FileReader, FileReport, FileRun


@dataclass(frozen=True)
class Task:
    """The stretch, or the first of its files, is the piece with this number.

    The plan's date format may yet change, unless it is settled.
    """

    stretch: Stretch | FileRun
    piece: int
    plan: Plan
    is_format_settled: bool
    schema: Schema | None
    labels: Set[str]
    partitions: int


class Report(NamedTuple):
    """`first_time` is the first event with a time, where the planner needs it.

    Only a stretch of traces gives a `part`. A run of files gives nothing but `files`.
    """

    events: int = 0
    lines: int = 0
    first_time: int = 0
    part: Part | None = None
    files: Sequence[FileReport] = ()


def read_stretch(task: Task, keep: Callable[[list[Block]], None]) -> Report | None:
    """`keep` is given rows as a share for each partition. None where the parent must read it instead."""
    shuffle = Shuffle(task.partitions, keep)
    try:
        if isinstance(task.stretch, FileRun):
            report = Report(files=list(_read_files(task, task.stretch, shuffle)))
        else:
            report = _read_part_of_file(task, task.stretch, shuffle)
    except NotPlain:
        return None
    shuffle.flush()
    return report


def _read_part_of_file(task: Task, stretch: Stretch, shuffle: Shuffle) -> Report:
    lines = 0

    def counted() -> Iterator[Block]:
        nonlocal lines
        for block, own_lines in stretch.blocks():
            lines += own_lines
            yield block

    piece = _Piece(task, task.piece)
    file = _log_file(task)
    runs = Runs()
    parts = []
    for block in piece.checked(cleaned(file, counted())):
        if block.sizes is None:
            shuffle.add(block, task.plan.date_format)
        else:
            parts += runs.add(block, task.plan)
    if file.notices or file.ignored:  # they are told of the file as a whole
        raise NotPlain
    parts += runs.flush(task.plan)
    return Report(piece.events, lines, piece.first_time, merged(parts, task.plan.options) if parts else None)


def _read_files(task: Task, run: FileRun, shuffle: Shuffle) -> Iterator[FileReport]:
    for number, whole in enumerate(run.files, task.piece):
        piece = _Piece(task, number)
        file = replace(_log_file(task), name=whole.name, outline=run.outline, log_bytes=run.log_bytes)
        reader = FileReader(run, whole, file)
        for block in piece.checked(reader.blocks()):
            shuffle.add(block, task.plan.date_format)
        yield reader.report(piece.events, piece.first_time)


def _log_file(task: Task) -> LogFile:
    return LogFile(
        name="",
        options=task.plan.options,
        labels=task.labels,
        jobs=1,
        is_whole_log=not task.plan.several_files,
        parse_ahead=lambda column: None,
        schema=task.schema,
    )


class _Piece:
    """Numbers the rows of some blocks as those of one piece."""

    def __init__(self, task: Task, number: int) -> None:
        self._task = task
        self._number = number
        self._cases = 0
        self._first_time: int | None = None
        self.events = 0

    @property
    def first_time(self) -> int:
        return self.events if self._first_time is None else self._first_time

    def checked(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            self._check(block)
            block.piece = self._number
            block.event_rows = range(self.events, self.events + block.event_count)
            block.case_rows = range(self._cases, self._cases + len(block.cases))
            self.events += block.event_count
            self._cases += len(block.cases)
            yield block

    def _check(self, block: Block) -> None:
        """Nothing in it may change the plan."""
        words = block.roles.get("lifecycle")
        if words is not None and not self._task.plan.lifecycle_words and words.blanks() < len(words):
            raise NotPlain
        if self._task.is_format_settled:
            return
        survey = survey_times(block)
        if survey.odd:
            raise NotPlain
        if self._first_time is None and survey.first_iso < survey.events:
            self._first_time = self.events + survey.first_iso
