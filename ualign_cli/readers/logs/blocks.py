"""What a reader of any format is given, and what it yields."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

from ualign_cli.core.errors import UalignError
from ualign_cli.core.options import LogOptions
from ualign_cli.core.outline import NO_OUTLINE, Outline
from ualign_cli.native.column import Column, column_of
from ualign_cli.readers.logs.stamps import Stamps

if TYPE_CHECKING:
    from ualign_cli.readers.logs.workers.stretches import FileVersion, Stretch
    from ualign_cli.readers.logs.workers.whole_files import FileReport, FileRun

AnyStretch = TypeVar("AnyStretch", bound="Stretch")
Seen = TypeVar("Seen")
Span = tuple[int, int]  # of a file's bytes

LEAD_PIECES = 16  # of a file, within which the plan must come to rest for workers to take over
TIME_ROLES = ("start", "end")
ROWS_PER_PIECE = 1 << 32  # more than any piece has


def position_of(piece: int, row: int) -> int:
    """One number for a row of a piece. Positions sort in log order, whichever partition their rows went to."""
    return piece * ROWS_PER_PIECE + row


def joined_by_plus(columns: Sequence[Column]) -> Column:
    """An id or an activity from several keys. It is blank where they all are."""
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(column.texts() for column in columns), strict=True)
    return column_of(["+".join(texts) if any(texts) else "" for texts in rows])


@dataclass(eq=False, repr=False)
class Block:
    """The events of a piece of a file, or those of them that go to one partition, as columns of text.

    `roles` has the `activity`, and perhaps `lifecycle`, `instance`, `start`, `end` and `tie`.

    A block of *traces* has `sizes`: `cases` and `of_cases` have a row per trace, and each trace has so many events
    in turn. In a block of *rows*, `cases` has an id for each event, and a case may go on in any other block.
    """

    cases: Column
    roles: dict[str, Column]
    sizes: Sequence[int] | None = None
    lines: Sequence[int] = ()  # by event of the piece, where its format has a line for each
    of_events: dict[str, Column] = field(default_factory=dict)
    of_cases: dict[str, Column] = field(default_factory=dict)
    has_one_date: bool = False  # whether a start and its end are times of day with the same column as their date
    # In a share: the times that need no text any more, in place of their `roles`, and whether one was a bare day.
    parsed: dict[str, Stamps] = field(default_factory=dict)
    has_bare_day: bool = False
    piece: int = 0  # pieces are numbered in log order, through all files
    # Where it is not a whole piece: which rows of the piece its events are, and which its `cases`.
    event_rows: Sequence[int] | None = None
    case_rows: Sequence[int] | None = None

    @property
    def event_count(self) -> int:
        return len(self.roles["activity"])

    @property
    def times(self) -> dict[str, Column]:
        return {role: self.roles[role] for role in TIME_ROLES if role in self.roles}


class Schema(Protocol):
    """Where a file has each role. It is frozen and picklable, and makes blocks of its format's columns."""

    @property
    def names_by_role(self) -> Mapping[str, str]: ...


class Workers(Protocol):
    """Those who can be handed stretches of a plain file, or whole files."""

    def are_worth(self, size: int) -> bool:
        """For a file with so many bytes of text."""

    @property
    def are_ready(self) -> bool:
        """Whether the blocks so far have left no decision pending."""

    def survey(
        self, version: "FileVersion", cut: Callable[[int], Sequence[Span]], look: Callable[[Span], Seen]
    ) -> Iterator[Seen]:
        """What they see in each span that `cut` makes for a number of workers. Nothing, if they cannot read it."""

    def read(
        self,
        file: "LogFile",
        version: "FileVersion",
        cut: Callable[[int], Sequence[AnyStretch]],
        first_line: int | None,
    ) -> Iterator[tuple[AnyStretch, int]]:
        """Of the stretches that `cut` makes for a number of workers: the first ones that are plain, with their lines.

        They follow the blocks so far. Rows have a `first_line`, and traces none.
        """

    def readers_of(self, version: "FileVersion") -> int:
        """How many of them there are, or 0 where they cannot read the file."""

    def read_files(self, runs: Sequence["FileRun"]) -> Iterator[Sequence["FileReport"]]:
        """The reports on the first runs, up to one that they give up on. Each file is the next piece."""


class Origin(NamedTuple):
    """Where a piece came from, for messages."""

    file: str
    lines: Sequence[int]


@dataclass(eq=False, repr=False)
class LogFile:
    """One file or object of a log, as its reader sees it.

    The reader sets `schema` before it yields a block, and adds to `notices` and to the counts of events that it
    `ignored`. It may use `jobs` threads, which may hand their columns of times to `parse_ahead`. The model's
    `labels` and `outline` help to choose a table's columns.
    """

    name: str
    options: LogOptions
    labels: Set[str]
    jobs: int
    is_whole_log: bool
    parse_ahead: Callable[[Column], None]
    outline: Outline = NO_OUTLINE
    log_bytes: int = 0  # about how much text all the files have, where there are several
    workers: Workers | None = None
    schema: Schema | None = None
    notices: list[str] = field(default_factory=list)
    ignored: Counter[str] = field(default_factory=Counter)
    layout: dict[str, str | tuple[str, ...]] = field(default_factory=dict)  # guessed options, by field
    is_empty: bool = False  # it is one of several files, and has no rows

    def note(self, notice: str) -> None:
        self.notices.append(f"{self.name}: {notice}")

    def error(self, message: str) -> UalignError:
        return UalignError(f"{self.name}: {message}")

    def workers_for(self, path: str | None, expansion: float = 1) -> Workers | None:
        """Where a file on disk, whose text is so many times its size, is large enough for them."""
        if path and self.workers and self.workers.are_worth(int(os.path.getsize(path) * expansion)):
            return self.workers
        return None

    def parse_times_ahead(self, block: Block) -> None:
        for column in block.times.values():
            self.parse_ahead(column)
