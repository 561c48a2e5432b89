"""P-traces in canonical form."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import orjson

from ualign_cli.core.antichains import canonical_form, is_canonical
from ualign_cli.core.digests import blake2b
from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_EVENTS

Instance = tuple[str, Any, Any]
"""An activity instance: (activity, start, end). The times only need to compare with each other."""


@dataclass(frozen=True, slots=True)
class PTrace:
    """A labelled interval order; isomorphic p-traces are equal.

    The maximal antichains ("slots") are numbered left to right, and event i lies in the slots `first[i]` to
    `last[i]`. So i precedes j exactly when `last[i] < first[j]`. Events are sorted by (first, last,
    activity). An `open` case is still running. Make one with `from_intervals` or `from_sequence`.
    """

    activities: tuple[str, ...]
    first: tuple[int, ...]
    last: tuple[int, ...]
    open: bool = False

    @classmethod
    def from_intervals(
        cls, instances: Iterable[Instance], *, touching_ordered: bool = False, open: bool = False
    ) -> "PTrace":
        """The p-trace of (activity, start, end) triples: a precedes b when a ends before b starts.

        With `touching_ordered`, a also precedes b when it ends just as b starts, unless both are instants.
        Raises `UalignError` for an end before its start, and for times that have no order, such as NaN.

        >>> PTrace.from_intervals([("a", 0, 2), ("b", 1, 3), ("c", 4, 4)]).first
        (0, 0, 1)
        """
        try:
            triples = [(activity.strip(), start, end) for activity, start, end in instances]
            for activity, start, end in triples:
                activity.encode()
                if not start <= end:
                    fault = "before its start at" if end < start else "which has no order with its start at"
                    raise UalignError(f"{activity!r} ends at {end}, {fault} {start}; mend its times")
            times = sorted([time for triple in triples for time in triple[1:]])
            ranked = [(name, bisect_left(times, start), bisect_left(times, end)) for name, start, end in triples]
        except (TypeError, ValueError, AttributeError, ArithmeticError) as error:
            raise UalignError(f"a p-trace needs activities as text, and times that compare ({error})") from None
        if len(ranked) > MAX_EVENTS:
            raise UalignError(f"the p-trace has more than the limit of {MAX_EVENTS:,} events; split it")
        activities, firsts, lasts = canonical_form(ranked, touching_ordered)
        return cls(activities, firsts, lasts, open)

    @classmethod
    def from_sequence(cls, activities: Iterable[str], *, open: bool = False) -> "PTrace":
        """The totally ordered p-trace of the activities."""
        return cls.from_intervals(((activity, i, i) for i, activity in enumerate(activities)), open=open)

    def __reduce__(self) -> tuple[Any, ...]:
        """Much quicker than what a dataclass with slots has, and every variant is sent to a worker."""
        return PTrace, (self.activities, self.first, self.last, self.open)

    def __len__(self) -> int:
        return len(self.activities)

    @property
    def id(self) -> str:
        """The variant id. Baselines store it, so its definition never changes."""
        form = self.activities, self.first, self.last
        return blake2b(orjson.dumps((*form, "open") if self.open else form), digest_size=8).hexdigest()

    def check(self) -> None:
        """Raise `UalignError` unless this is a canonical form. The compiled code relies on that."""
        if not is_canonical(self.activities, self.first, self.last):
            raise UalignError("this PTrace is not in canonical form; make it with from_intervals or from_sequence")

    @property
    def width(self) -> int:
        """The most events that are concurrent with each other."""
        changes = [0] * (len(self) + 1)
        for first, last in zip(self.first, self.last, strict=True):
            changes[first] += 1
            changes[last + 1] -= 1
        live = widest = 0
        for change in changes:
            live += change
            widest = max(widest, live)
        return widest


NOTHING = PTrace((), (), ())
