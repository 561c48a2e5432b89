"""P-traces in canonical form, and a log as its variants."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any

import orjson

from ualign_cli.core.antichains import canonical_form
from ualign_cli.core.errors import UalignError

Instance = tuple[str, Any, Any]
"""An activity instance: (activity, start, end). The times only need to compare with each other."""


@dataclass(frozen=True, slots=True)
class PTrace:
    """A labelled interval order; isomorphic p-traces are equal.

    The maximal antichains ("slots") are numbered left to right, and event i lies in the slots `first[i]` to
    `last[i]`. So i precedes j exactly when `last[i] < first[j]`. Events are sorted by (first, last,
    activity). Make one with `from_intervals` or `from_sequence`.
    """

    activities: tuple[str, ...]
    first: tuple[int, ...]
    last: tuple[int, ...]

    @classmethod
    def from_intervals(cls, instances: Iterable[Instance], *, touching_ordered: bool = False) -> "PTrace":
        """The p-trace of (activity, start, end) triples: a precedes b when a ends before b starts.

        With `touching_ordered`, a also precedes b when it ends just as b starts, unless both are instants.
        Raises `UalignError` for an end before its start.

        >>> PTrace.from_intervals([("a", 0, 2), ("b", 1, 3), ("c", 4, 4)]).first
        (0, 0, 1)
        """
        stripped = [(activity.strip(), start, end) for activity, start, end in instances]
        for activity, start, end in stripped:
            if end < start:
                raise UalignError(f"{activity!r} ends at {end}, before its start at {start}")
        return cls(*canonical_form(stripped, touching_ordered))

    @classmethod
    def from_sequence(cls, activities: Iterable[str]) -> "PTrace":
        """The totally ordered p-trace of the activities."""
        return cls.from_intervals((activity, i, i) for i, activity in enumerate(activities))

    def __len__(self) -> int:
        return len(self.activities)

    @property
    def id(self) -> str:
        """The variant id. Baselines store it, so its definition never changes."""
        return blake2b(orjson.dumps((self.activities, self.first, self.last)), digest_size=8).hexdigest()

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


@dataclass(frozen=True, slots=True)
class Variant:
    """A p-trace and the ids of the cases that have it, in log order."""

    trace: PTrace
    cases: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Log:
    """An event log, grouped into variants in order of first appearance.

    `cases` maps each case id, in log order, to its index in `variants`. Of the `events_read`, `ignored` counts
    by reason those that made no instance. `keys` are the attributes or columns that were read, by role, and
    `ordering` names the rule that ordered the instances. `notices` are what a user should be told.
    """

    variants: tuple[Variant, ...]
    cases: Mapping[str, int]
    events_read: int = 0
    ignored: Mapping[str, int] = field(default_factory=dict)
    keys: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    ordering: str = "interval"

    def __repr__(self) -> str:
        return f"<Log of {len(self.cases)} cases in {len(self.variants)} variants>"

    @property
    def activities(self) -> frozenset[str]:
        return frozenset().union(*(variant.trace.activities for variant in self.variants))
