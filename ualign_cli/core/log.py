"""An event log as its variants."""

from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from ualign_cli.core.antichains import slot_ranges
from ualign_cli.core.details import Details
from ualign_cli.core.options import LogOptions
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.text import examples, if_misspelt, tallied
from ualign_cli.core.ties import Ties, ties_of

if TYPE_CHECKING:
    from ualign_cli.core.rules.audit import Audit

NOT_IN_MODEL = "not in the model"
GATEWAY_OR_EVENT = "gateway or event"  # or another element of a BPMN model that is no work
# Reasons for which an event that stands for work is lost. The others are routine, or asked for.
LOSSES = ("bad timestamp", "bad row", "unfinished start", "outside a trace")
# The shares of a log's events past which a warning is due: of those lost, and of those dropped for any reason.
MOST_LOST = 0.1
MOST_DROPPED = 0.5


class Contacts(NamedTuple):
    """The instants at which one event of a variant ends just as another starts, and the cases in which they do.

    `points[2 * e]` stands for the start of event e, and `points[2 * e + 1]` for its end. Such instants are
    numbered from 1 in order of time, and any other time is 0. `cases` are ids, in log order.
    """

    points: Sequence[int]
    cases: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Variant:
    """A p-trace and the ids of the cases that have it, in log order.

    A case is in one of the `contacts`, or in none if no two of its events touch. Those are in order of first
    appearance.
    """

    trace: PTrace
    cases: tuple[str, ...]
    contacts: Sequence[Contacts] = field(default=(), compare=False, repr=False)


def ties_of_cases(
    first: tuple[int, ...], last: tuple[int, ...], cases: Sequence[str], contacts: Sequence[Contacts], touching: str
) -> tuple[Ties, ...]:
    """For a variant's p-trace, which has these slots. There are none where every tie is taken for an overlap."""
    if not contacts or touching == "concurrent":
        return ()
    ties = [ties_of(first, last, own.points) for own in contacts]
    if contacts[0].cases[0] != cases[0]:
        ties.insert(0, b"")
    elif sum([len(own.cases) for own in contacts]) < len(cases):
        ties.append(b"")
    return tuple(ties)


def cases_by_ties(variant: Variant) -> list[tuple[str, ...]]:
    """The cases that have each of the ties of the variant's p-trace."""
    touching = {case for own in variant.contacts for case in own.cases}
    others = tuple([case for case in variant.cases if case not in touching])
    contacts = iter(variant.contacts)
    return [next(contacts).cases if ties else others for ties in variant.trace.ties]


class CaseOrder(NamedTuple):
    """For each case of a log in turn, the index of its variant. The variants have the ids."""

    variants: Sequence[int]


class _CasesField:
    """A field that may be given a `CaseOrder`, and makes a dictionary of that when it is first read.

    A plain run never reads it, and for a million cases the dictionary takes half a second that only one core can do.
    """

    def __set__(self, log: "Log", cases: Mapping[str, int] | CaseOrder) -> None:
        vars(log)["cases"] = cases

    def __get__(self, log: "Log | None", owner: type | None = None) -> Mapping[str, int]:
        if log is None:
            raise AttributeError("cases")  # which tells `dataclass` that the field has no default
        if isinstance(vars(log)["cases"], CaseOrder):
            vars(log)["cases"] = dict(cases_in_order(log))
        return vars(log)["cases"]


def cases_in_order(log: "Log") -> Iterator[tuple[str, int]]:
    """The items of its `cases`, without making that dictionary."""
    cases = vars(log)["cases"]
    if not isinstance(cases, CaseOrder):
        return iter(cases.items())
    ids = [iter(variant.cases) for variant in log.variants]
    return ((next(ids[index]), index) for index in cases.variants)


@dataclass(frozen=True, repr=False)
class Log:
    """An event log, grouped into variants in order of first appearance.

    `cases` maps each case id, in log order, to its index in `variants`. Of the `events_read`, `ignored` counts
    by reason those that made no instance. `keys` are the attributes or columns that were read, by role, and
    `ordering` names the rule that ordered the instances. `notices` are what a user should be told. `details`
    has the times and attributes of each case, where the `options` asked for them. `guessed` has, by field, the options
    that read the log in the same way with no guess. There is an `audit` where they have rules, a filter or a value.
    """

    variants: tuple[Variant, ...]
    cases: Mapping[str, int] = _CasesField()  # type: ignore[assignment]  # it is read as a mapping
    events_read: int = 0
    ignored: Mapping[str, int] = field(default_factory=dict)
    keys: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    ordering: str = "interval"
    options: LogOptions = field(default_factory=LogOptions, compare=False)
    details: Details | None = field(default=None, compare=False)
    audit: "Audit | None" = field(default=None, compare=False)
    guessed: Mapping[str, object] = field(default_factory=dict, compare=False)

    def __repr__(self) -> str:
        return f"<Log of {len(self.cases)} cases in {len(self.variants)} variants>"

    @property
    def activities(self) -> frozenset[str]:
        return frozenset().union(*(variant.trace.activities for variant in self.variants))

    @property
    def warning(self) -> str | None:
        """What to say where the verdict may not stand for the log."""
        warnings = [own for own in (self._warning_on_dropped(), self._warning_on_no_end()) if own]
        return "; ".join(warnings) or None

    def _warning_on_no_end(self) -> str | None:
        ends = self.options.closed_by
        if not ends or not all(variant.trace.open for variant in self.variants) or self.activities & set(ends):
            return None
        return (
            f"no case has ended with {examples(ends)}{if_misspelt(ends[0], self.activities)}, so --closed-by leaves "
            "them all running, and none is blamed for a step that is still to come"
        )

    def _warning_on_dropped(self) -> str | None:
        lost = sum(self.ignored.get(reason, 0) for reason in LOSSES)
        no_work = self.ignored.get(GATEWAY_OR_EVENT, 0)  # most of an engine's rows may be such
        dropped = sum(self.ignored.values()) - no_work
        read = max(self.events_read - no_work, 1)
        share = dropped / read
        if lost / read <= MOST_LOST and share <= MOST_DROPPED:
            return None
        reasons = tallied({reason: count for reason, count in self.ignored.items() if reason != GATEWAY_OR_EVENT})
        return f"{share:.0%} of the log's events were dropped ({reasons}), and the results hold only for the rest"

    def keeping(self, activities: Set[str]) -> "Log":
        """This log without the instances of any other activity. Variants that become equal are merged."""
        index_of: dict[PTrace, int] = {}
        new_indices: list[int] = []  # by old variant
        kept_events: list[list[int]] = []  # by old variant
        dropped = 0
        for variant in self.variants:
            trace, events = _projected(variant.trace, activities)
            new_indices.append(index_of.setdefault(trace, len(index_of)))
            kept_events.append(events)
            dropped += (len(variant.trace) - len(events)) * len(variant.cases)
        if not dropped:
            return self
        points_of: dict[str, tuple[int, ...]] = {}
        for variant, events in zip(self.variants, kept_events, strict=True):
            for contacts in variant.contacts:
                points = _projected_points(contacts.points, events)
                if any(points):
                    points_of.update(dict.fromkeys(contacts.cases, points))
        cases = {case: new_indices[index] for case, index in self.cases.items()}
        members: list[list[str]] = [[] for _ in index_of]
        for case, index in cases.items():
            members[index].append(case)
        variants = []
        for trace, ids in zip(index_of, members, strict=True):
            all_contacts = _contacts_of(ids, points_of)
            ties = ties_of_cases(trace.first, trace.last, ids, all_contacts, self.options.touching)
            variants.append(Variant(replace(trace, ties=ties), tuple(ids), all_contacts))
        details = self.details
        if details:
            kept = [kept_events[index] for index in self.cases.values()]
            if details.kept is not None:  # these events are already a selection
                kept = [[earlier[event] for event in own] for earlier, own in zip(details.kept, kept, strict=True)]
            details = replace(details, kept=kept)
        audit = self.audit
        if audit:
            audit = audit.keeping({case: kept_events[self.cases[case]] for case in audit.breaches})
        ignored = {**self.ignored, NOT_IN_MODEL: self.ignored.get(NOT_IN_MODEL, 0) + dropped}
        return replace(self, variants=tuple(variants), cases=cases, ignored=ignored, details=details, audit=audit)


def _projected(trace: PTrace, activities: Set[str]) -> tuple[PTrace, list[int]]:
    """The p-trace of the events with these activities, and their indices in the whole one."""
    events = [i for i, activity in enumerate(trace.activities) if activity in activities]
    if not events:
        return PTrace((), (), (), trace.open), []
    first, last = slot_ranges([("", trace.first[i], trace.last[i]) for i in events], False)
    ranked = sorted(zip(first, last, [trace.activities[i] for i in events], events, strict=True))
    firsts, lasts, names, origins = zip(*ranked, strict=True)
    return PTrace(names, firsts, lasts, trace.open), list(origins)


def _projected_points(points: Sequence[int], events: Sequence[int]) -> tuple[int, ...]:
    """The points of some events. An instant at which no two of them touch becomes 0."""
    spans = [(points[2 * event], points[2 * event + 1]) for event in events]
    starts = Counter(start for start, _ in spans)
    ends = Counter(end for _, end in spans)
    touching = (starts.keys() & ends.keys()) - {0}
    for start, end in spans:
        if start == end and starts[start] == ends[end] == 1:  # an event does not touch itself
            touching.discard(start)
    numbers = {point: number for number, point in enumerate(sorted(touching), 1)}
    return tuple(numbers.get(point, 0) for span in spans for point in span)


def _contacts_of(cases: Sequence[str], points_of: Mapping[str, tuple[int, ...]]) -> tuple[Contacts, ...]:
    having: dict[tuple[int, ...], list[str]] = {}
    for case in cases:
        if case in points_of:
            having.setdefault(points_of[case], []).append(case)
    return tuple(Contacts(array("i", points), tuple(ids)) for points, ids in having.items())
