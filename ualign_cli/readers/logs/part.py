"""What is left of a partition once it has been read: plain data, which can be pickled and merged."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ualign_cli.core.details import Details
from ualign_cli.readers.logs.packed_ids import PackedIds

if TYPE_CHECKING:
    from ualign_cli.readers.logs.auditing.part import AuditPart

NONE = -1  # in place of a position, an index or a number


class PackedRows(NamedTuple):
    """Rows of numbers, end to end: row i is `values[bounds[i]:bounds[i + 1]]`."""

    values: array[int]
    bounds: array[int]


class PackedVariants(NamedTuple):
    """Distinct p-traces and patterns of touching instants. `variants.py` says what their rows hold."""

    activities: list[str]
    forms: PackedRows
    contacts: PackedRows


class Fault(NamedTuple):
    """Something wrong, and its place. Of two faults of one kind, the lesser comes first in the log.

    `case` and `event` are positions, and `in_case` is the event's index there. `case` and `in_case` may be `NONE`.
    """

    case: int
    event: int
    in_case: int
    message: str


class Oddity(NamedTuple):
    """Something that gets a notice: where it first is, and how many events have it."""

    first: Fault
    events: int


# The kinds of oddity. `oddity_notices.py` says what each means.
PLACEHOLDER = "placeholder"
PLACEHOLDER_DROPPED = "placeholder dropped"
REPEAT = "repeat"
MIDNIGHT = "midnight"
PAST_MIDNIGHT = "past midnight"
CLOCK_CHANGE = "clock change"


@dataclass(eq=False, repr=False)
class Tally:
    """What the checks and notices of the whole log need to know of some of its cases."""

    events: int = 0
    instances: int = 0
    ignored: Counter[str] = field(default_factory=Counter)
    zoned_times: int = 0
    unzoned_times: int = 0
    cases_in_file_order: int = 0
    has_single_traces: bool = False  # those that are cases whatever their ids, which may be empty or repeated
    is_timed: bool = False  # whether any case has a timestamp
    roles_with_values: set[str] = field(default_factory=set)
    written_activities: set[str] = field(default_factory=set)  # before they are renamed
    own_words: set[str] = field(default_factory=set)  # the user's lifecycle words that occur, in lower case
    oddities: dict[tuple[str, str], Oddity] = field(default_factory=dict)  # by kind, and activity or value
    has_bare_day: bool = False  # whether some time is written with no time of day
    activities_with_time_of_day: set[str] = field(default_factory=set)
    crowded_case: Fault | None = None  # the first event that is one too many for its case
    # The first of each kind. Only the whole log can tell whether a case without times or ties is at fault.
    missing_tie: Fault | None = None
    bad_case: Fault | None = None
    untimed_case: Fault | None = None

    def merge(self, other: Tally) -> None:
        self.events += other.events
        self.instances += other.instances
        self.ignored += other.ignored
        self.zoned_times += other.zoned_times
        self.unzoned_times += other.unzoned_times
        self.cases_in_file_order += other.cases_in_file_order
        self.has_single_traces |= other.has_single_traces
        self.is_timed |= other.is_timed
        self.roles_with_values |= other.roles_with_values
        self.written_activities |= other.written_activities
        self.own_words |= other.own_words
        for key, oddity in other.oddities.items():
            self.add_oddity(key, oddity)
        self.has_bare_day |= other.has_bare_day
        self.activities_with_time_of_day |= other.activities_with_time_of_day
        crowded = filter(None, (self.crowded_case, other.crowded_case))
        self.crowded_case = min(crowded, key=lambda fault: fault.event, default=None)
        self.missing_tie = _earlier(self.missing_tie, other.missing_tie)
        self.bad_case = _earlier(self.bad_case, other.bad_case)
        self.untimed_case = _earlier(self.untimed_case, other.untimed_case)

    def add_oddity(self, key: tuple[str, str], oddity: Oddity) -> None:
        if known := self.oddities.get(key):
            oddity = Oddity(min(known.first, oddity.first), known.events + oddity.events)
        self.oddities[key] = oddity


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """Some whole cases of a log, in log order. After a `bad_case`, only their ids and positions mean anything."""

    ids: PackedIds  # as they are written, so those of traces may be empty or repeated
    positions: array[int]  # of each case's trace or first row
    form_of_case: array[int]  # a row of `variants.forms`
    contacts_of_case: array[int]  # a row of `variants.contacts`, or `NONE`
    variants: PackedVariants
    tally: Tally
    details: Details | None
    abandoned_keys: frozenset[str]  # of the attributes that had too many values to keep
    audits: Sequence[AuditPart] = ()  # one for each partition, where the options ask for them
    # Where all its tie keys are numbers: the same cases with them compared as text, as another part may require.
    with_ties_as_text: Part | None = None


def _earlier(one: Fault | None, other: Fault | None) -> Fault | None:
    return min(one, other) if one and other else one or other
