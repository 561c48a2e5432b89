"""P-traces, the partially ordered traces of Lu, Fahland and van der Aalst, in canonical form.

See their "Conformance Checking Based on Partially Ordered Event Data", BPM Workshops, 2015.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import accumulate
from typing import Protocol, Self

import orjson

from ualign_cli.core.antichains import RankedInstance, is_canonical, slot_ranges
from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_EVENTS
from ualign_cli.core.ties import Ties, ties_of

ID_BYTES = 8
"""Of the hash that is a variant's id. Baselines store ids, so this never changes."""


class Time(Protocol):
    """Anything that compares with its like, such as a number or a `datetime`."""

    def __lt__(self, other: Self, /) -> bool: ...

    def __le__(self, other: Self, /) -> bool: ...


Instance = tuple[str, Time, Time]
"""An activity instance: (activity, start, end)."""


def _ranked(instances: Iterable[Instance]) -> list[RankedInstance]:
    """The instances with their activities stripped, and with each time replaced by its rank."""
    stripped = [(activity.strip(), start, end) for activity, start, end in instances]
    times: list[Time] = []
    for activity, start, end in stripped:
        activity.encode()  # raises for text that is no valid Unicode, and so could not be written
        if not start <= end:
            fault = "before its start at" if end < start else "which has no order with its start at"
            raise UalignError(f"{activity!r} ends at {end}, {fault} {start}; mend its times")
        times += (start, end)
    times.sort()
    return [(activity, bisect_left(times, start), bisect_left(times, end)) for activity, start, end in stripped]


@dataclass(frozen=True, slots=True)
class PTrace:
    """A labelled interval order; isomorphic p-traces are equal.

    The maximal antichains ("slots") are numbered left to right, and event i lies in the slots `first[i]` to
    `last[i]`. So i precedes j exactly when `last[i] < first[j]`. Events are sorted by (first, last,
    activity). An `open` case is still running. Make one with `from_intervals` or `from_sequence`.

    The order does not show where one event ends just as another starts, which proves no overlap. `ties` has that
    for the cases that the p-trace stands for, the first case first. It is no part of the variant.
    """

    activities: tuple[str, ...]
    first: tuple[int, ...]
    last: tuple[int, ...]
    open: bool = False
    ties: tuple[Ties, ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def from_intervals(
        cls,
        instances: Iterable[Instance],
        *,
        touching_ordered: bool = False,
        touching_concurrent: bool = False,
        open: bool = False,
    ) -> "PTrace":
        """The p-trace of (activity, start, end) triples: a precedes b when a ends before b starts.

        With `touching_ordered`, a also precedes b when it ends just as b starts, unless both are instants.
        With `touching_concurrent`, such a tie counts as an overlap.
        Raises `UalignError` for an end before its start, and for times that have no order, such as NaN.

        >>> PTrace.from_intervals([("a", 0, 2), ("b", 1, 3), ("c", 4, 4)]).first
        (0, 0, 1)
        """
        try:
            ranked = _ranked(instances)
        except (TypeError, ValueError, AttributeError, ArithmeticError) as error:
            raise UalignError(f"a p-trace needs activities as text, and times that compare ({error})") from None
        if len(ranked) > MAX_EVENTS:
            raise UalignError(f"the p-trace has more than the limit of {MAX_EVENTS:,} events; split it")
        firsts, lasts = slot_ranges(ranked, touching_ordered)
        # As in a log, events with one activity and the same slots go by their ends.
        events = sorted(range(len(ranked)), key=lambda i: (firsts[i], lasts[i], ranked[i][0], ranked[i][2]))
        first = tuple([firsts[i] for i in events])
        last = tuple([lasts[i] for i in events])
        points = array("i", [1 + rank for i in events for rank in ranked[i][1:]])
        ties = () if touching_concurrent else (ties_of(first, last, points),)
        return cls(tuple([ranked[i][0] for i in events]), first, last, open, ties)

    @classmethod
    def from_sequence(cls, activities: Iterable[str], *, open: bool = False) -> "PTrace":
        """The totally ordered p-trace of the activities."""
        return cls.from_intervals(((activity, i, i) for i, activity in enumerate(activities)), open=open)

    def __reduce__(self) -> tuple[type["PTrace"], tuple[object, ...]]:
        """Much quicker than what a dataclass with slots has, and every variant is sent to a worker."""
        return PTrace, (self.activities, self.first, self.last, self.open, self.ties)

    def __len__(self) -> int:
        return len(self.activities)

    @property
    def id(self) -> str:
        """The variant id. Baselines store it, so its definition never changes."""
        form: list[object] = [self.activities, self.first, self.last]
        if self.open:
            form.append("open")
        return blake2b(orjson.dumps(form), digest_size=ID_BYTES).hexdigest()

    def check(self) -> None:
        """Raise `UalignError` unless this is a canonical form. The compiled code relies on that."""
        if not is_canonical(self.activities, self.first, self.last) or not self._has_whole_ties():
            raise UalignError("this PTrace is not in canonical form; make it with from_intervals or from_sequence")

    def _has_whole_ties(self) -> bool:
        return type(self.ties) is tuple and all(type(own) is bytes and len(own) in (0, len(self)) for own in self.ties)

    @property
    def width(self) -> int:
        """The most events that are concurrent with each other."""
        changes = [0] * (len(self) + 1)  # by slot: how many more events it has than the one before
        for first, last in zip(self.first, self.last, strict=True):
            changes[first] += 1
            changes[last + 1] -= 1
        return max(accumulate(changes))


NOTHING = PTrace((), (), ())
"""The p-trace without events."""
