"""From a log's blocks to its parts: in this process for a small log, and by a crew of workers for a large one."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ualign_cli.core.limits import MAX_EVENTS
from ualign_cli.readers.logs.blocks import AnyStretch, Block, LogFile, Origin, Seen, Span
from ualign_cli.readers.logs.intake import Intake
from ualign_cli.readers.logs.part import Part
from ualign_cli.readers.logs.partition import Runs, read_partition
from ualign_cli.readers.logs.shuffle import Shuffle

if TYPE_CHECKING:
    from ualign_cli.readers.logs.workers.crew import Crew
    from ualign_cli.readers.logs.workers.stretches import FileVersion
    from ualign_cli.readers.logs.workers.whole_files import FileReport, FileRun

Item = TypeVar("Item")

HELD_ROWS = 500_000  # are held as text, in some 50 MB; a log with more is spilled
SHARED_BYTES = 48 << 20  # from which a log is read sooner by workers, though they must first be started
SHARED_FILE_BYTES = 8 << 20  # and each of its files, of which the parent reads the first and the last megabyte
PARTITION_BYTES = 16 << 20  # of text; its events then take 10 MB, and mostly stay in the processor's cache
UNKNOWN_PARTITIONS = 64  # for a pipe, whose size is not known
MOST_PARTITIONS = 1024  # more would make each share too small to be worth its own cost
LEAST_PARTITIONS = 4


class Dispatch:
    """The traces of a single file are read as they come. Any other case may go on until the log's end.

    To the readers of files it is the `Workers` that they may hand stretches to. Close it, to end their work.
    """

    def __init__(
        self, intake: Intake, hire: Callable[[], "Crew"], has_workers: bool, partitions: int | None = None
    ) -> None:
        """With a number of `partitions`, even a small log has so many."""
        self._intake = intake
        self._hire = hire
        self._has_workers = has_workers
        self._runs = Runs()
        self._ready: deque[Part] = deque()
        self._held: deque[Block] = deque()
        self._held_rows = 0
        self._shuffle = Shuffle(partitions, self._keep) if partitions else None
        self._lopsided_rows = 0  # of the batches that went to one partition alone
        self._next_look = MAX_EVENTS  # at so many of those
        self._is_refused = False

    @cached_property
    def _crew(self) -> "Crew":
        return self._hire()

    @cached_property
    def _expected_bytes(self) -> int | None:
        return self._intake.expected_bytes()

    def parts(self) -> Generator[Part, None, None]:
        intake = self._intake
        for block in intake.blocks(self):
            if block.sizes is None or intake.plan.several_files:
                self._add_rows(block)
            else:
                self._ready += self._runs.add(block, intake.plan)
            yield from _drained(self._ready)
        self._ready += self._runs.flush(intake.plan)
        yield from _drained(self._ready)
        if self._shuffle is None:
            yield read_partition(intake.plan, _drained(self._held))
        else:
            self._shuffle.flush()
            yield from self._crew.parts(intake.plan, self._shuffle.partitions)
        if "_crew" in vars(self):
            intake.notes.notices += self._crew.notices

    def close(self) -> None:
        if "_crew" in vars(self):
            self._crew.close()

    def _add_rows(self, block: Block) -> None:
        if self._is_refused:
            return
        if self._shuffle:
            self._shuffle.add(block, self._intake.plan.date_format)
            return
        self._held.append(block)
        self._held_rows += block.event_count
        if self._held_rows > HELD_ROWS:
            self._begin_shuffle()

    def _begin_shuffle(self) -> Shuffle:
        if self._shuffle is None:
            size = self._expected_bytes
            wanted = UNKNOWN_PARTITIONS if size is None else max(size // PARTITION_BYTES, LEAST_PARTITIONS)
            workers = self._crew.size
            self._shuffle = Shuffle(min(workers * -(-wanted // workers), MOST_PARTITIONS), self._keep)
            for block in _drained(self._held):
                self._shuffle.add(block, self._intake.plan.date_format)
        return self._shuffle

    def _keep(self, shares: list[Block]) -> None:
        """Where all rows go to one partition, a case may be over the limit. The rest would then only fill the disk."""
        self._crew.keep(shares)
        with_rows = [partition for partition, share in enumerate(shares) if share.event_count]
        if len(with_rows) > 1 or len(shares) == 1:
            return
        self._lopsided_rows += sum(share.event_count for share in shares)
        if self._lopsided_rows > self._next_look:
            self._next_look = 2 * self._lopsided_rows
            part = read_partition(self._intake.plan, self._crew.shares(with_rows[0]))
            self._is_refused = part.tally.crowded_case is not None

    def are_worth(self, size: int) -> bool:
        if not self._has_workers or size < SHARED_FILE_BYTES:
            return False
        return max(size, self._expected_bytes or 0) >= SHARED_BYTES

    @property
    def are_ready(self) -> bool:
        return self._intake.planner.is_steady

    def survey(
        self, version: "FileVersion", cut: Callable[[int], Sequence[Span]], look: Callable[[Span], Seen]
    ) -> Iterator[Seen]:
        if self._crew.can_read(version):
            yield from self._crew.map(look, cut(self._crew.size))

    def read(
        self, file: LogFile, version: "FileVersion", cut: Callable[[int], Sequence[AnyStretch]], first_line: int | None
    ) -> Iterator[tuple[AnyStretch, int]]:
        from ualign_cli.readers.logs.workers.tasks import Task

        if not (self.are_ready and self._crew.can_read(version)):
            return
        intake = self._intake
        origins = intake.notes.origins
        planner = intake.planner
        self._ready += self._runs.flush(intake.plan)
        partitions = 0  # traces have no lines of their own, and need no shuffle
        if first_line is not None:
            shuffle = self._begin_shuffle()
            shuffle.flush()
            partitions = shuffle.partitions
        stretches = cut(self._crew.size)
        tasks = [
            Task(stretch, piece, intake.plan, planner.clock.is_settled, file.schema, file.labels, partitions)
            for piece, stretch in enumerate(stretches, len(origins))
        ]
        line = first_line or 0
        with closing(self._crew.read(tasks)) as reports:
            # `reports` comes first so that zip runs it to its end: closing it sooner would stop the workers.
            for report, stretch in zip(reports, stretches, strict=False):
                origins.append(Origin(file.name, () if first_line is None else range(line, line + report.lines)))
                line += report.lines
                planner.pass_over(report.events, report.first_time)
                if report.part:
                    self._ready.append(report.part)
                yield stretch, report.lines

    def readers_of(self, version: "FileVersion") -> int:
        return self._crew.size if self._crew.can_read(version) else 0

    def read_files(self, runs: Sequence["FileRun"]) -> Iterator[Sequence["FileReport"]]:
        from ualign_cli.readers.logs.workers.tasks import Task

        if self._is_refused or not runs:
            return
        intake = self._intake
        shuffle = self._begin_shuffle()
        shuffle.flush()
        is_settled = intake.planner.clock.is_settled
        piece = len(intake.notes.origins)
        tasks = []
        for run in runs:
            tasks.append(Task(run, piece, intake.plan, is_settled, None, run.labels, shuffle.partitions))
            piece += len(run.files)
        with closing(self._crew.read(tasks)) as reports:
            for report in reports:
                yield report.files


def _drained(queue: deque[Item]) -> Iterator[Item]:
    """So that each item can be freed once it is used."""
    while queue:
        yield queue.popleft()
