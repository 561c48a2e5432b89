"""An event log as its variants."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from ualign_cli.core.antichains import slot_ranges
from ualign_cli.core.details import Details
from ualign_cli.core.options import LogOptions
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.text import tallied

NOT_IN_MODEL = "not in the model"
# Reasons for which an event that stands for work is lost. The others are routine, or asked for.
LOSSES = ("bad timestamp", "bad row", "unfinished start", "outside a trace")

Contacts = tuple[Sequence[int], int]
"""Where the events of some cases of a variant touch, and how many cases those are.

For each event it has a number for its start and one for its end. Equal numbers above 0 are the same instant.
"""


@dataclass(frozen=True, slots=True)
class Variant:
    """A p-trace and the ids of the cases that have it, in log order."""

    trace: PTrace
    cases: tuple[str, ...]
    contacts: Sequence[Contacts] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True, repr=False)
class Log:
    """An event log, grouped into variants in order of first appearance.

    `cases` maps each case id, in log order, to its index in `variants`. Of the `events_read`, `ignored` counts
    by reason those that made no instance. `keys` are the attributes or columns that were read, by role, and
    `ordering` names the rule that ordered the instances. `notices` are what a user should be told. `details`
    has the times and attributes of each case, where the `options` asked for them.
    """

    variants: tuple[Variant, ...]
    cases: Mapping[str, int]
    events_read: int = 0
    ignored: Mapping[str, int] = field(default_factory=dict)
    keys: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    ordering: str = "interval"
    options: LogOptions = field(default_factory=LogOptions, compare=False)
    details: Details | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Log of {len(self.cases)} cases in {len(self.variants)} variants>"

    @property
    def activities(self) -> frozenset[str]:
        return frozenset().union(*(variant.trace.activities for variant in self.variants))

    @property
    def warning(self) -> str | None:
        """What to say where so many events were dropped that the verdict may not stand for the log."""
        lost, dropped = sum(self.ignored.get(reason, 0) for reason in LOSSES), sum(self.ignored.values())
        if 10 * lost <= self.events_read and 2 * dropped <= self.events_read:
            return None
        reasons = tallied(self.ignored)
        share = dropped / max(self.events_read, 1)
        return f"{share:.0%} of the log's events were dropped ({reasons}), and the results hold only for the rest"

    def keeping(self, activities: Set[str]) -> "Log":
        """This log without the instances of any other activity. Variants that become equal are merged."""
        numbers: dict[PTrace, int] = {}
        merged, kept, dropped = [], [], 0
        contacts: dict[int, list[Contacts]] = {}
        for variant in self.variants:
            trace, events = _projected(variant.trace, activities)
            merged.append(numbers.setdefault(trace, len(numbers)))
            kept.append(events)
            dropped += (len(variant.trace) - len(events)) * len(variant.cases)
            contacts.setdefault(merged[-1], []).extend(
                ([points[2 * e + side] for e in events for side in (0, 1)], n) for points, n in variant.contacts
            )
        if not dropped:
            return self
        cases = {case: merged[index] for case, index in self.cases.items()}
        members: list[list[str]] = [[] for _ in numbers]
        for case, index in cases.items():
            members[index].append(case)
        variants = tuple(Variant(trace, tuple(members[i]), contacts[i]) for trace, i in numbers.items())
        details = self.details and replace(self.details, kept=[kept[index] for index in self.cases.values()])
        return replace(
            self, variants=variants, cases=cases, ignored={**self.ignored, NOT_IN_MODEL: dropped}, details=details
        )


def _projected(trace: PTrace, activities: Set[str]) -> tuple[PTrace, list[int]]:
    """The p-trace of the events with these activities, and their indices in the whole one."""
    events = [i for i, activity in enumerate(trace.activities) if activity in activities]
    first, last = slot_ranges([("", trace.first[i], trace.last[i]) for i in events], False)
    ranked = sorted(zip(first, last, [trace.activities[i] for i in events], events, strict=True))
    firsts, lasts, names, origins = zip(*ranked, strict=True) if ranked else ((), (), (), ())
    return PTrace(names, firsts, lasts, trace.open), list(origins)
