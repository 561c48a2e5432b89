# cython: boundscheck=True, wraparound=True
"""When each finding happened in each case, and by whom (compiled)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import cython
from cython.cimports.libc.stdint import INT64_MIN
from cython.cimports.libc.stdint import int64_t as i64

from ualign_cli.analysis.summary import Summary
from ualign_cli.core.alignment import Alignment, Pair
from ualign_cli.core.details import Details
from ualign_cli.core.findings import RULE, Finding
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.result import CaseSet, Violation
from ualign_cli.core.spelling import spelt_time

NONE = cython.declare(i64, -1)  # in place of a point
START = cython.declare(i64, 0)
END = cython.declare(i64, 1)
EARLIEST = cython.declare(i64, -1)
LATEST = cython.declare(i64, 1)


class Anchored(NamedTuple):
    """A finding with its events in the p-trace. A skip has none of its own, and lies `after` and `before` others."""

    finding: Finding
    events: tuple[int, ...]
    after: tuple[int, ...] = ()
    before: tuple[int, ...] = ()


Occurrence = tuple[str, int, Finding, str | None, str | None, str | None, Sequence[str], str]
"""A finding in one case: the case, its set's position, the finding, its start, end and resource, the attributes, and a
rule's sentence with its facts. Without the log's details, its times and its resource are None."""


class Occurrences:
    """Call `add` with the case sets of each variant, in the summary's order."""

    def __init__(self, log: Log | None, net: PetriNet | None = None) -> None:
        self.details = log.details if log else None
        self.attributes = log.options.attribute if log else ()
        self.by_case_set: list[Sequence[Anchored]] = []
        self._violations: dict[tuple[str, str | None], Violation] = {}  # by case and rule

    def add(self, case_sets: Sequence[CaseSet]) -> None:
        self.by_case_set += [_anchored(cases.alignment) if cases.tally.statements else () for cases in case_sets]
        self._violations |= {(own.case, own.rule): own for cases in case_sets for own in cases.violations}

    def each(self, summary: Summary) -> Iterator[Occurrence]:
        """In log order."""
        details = self.details
        clock = _Clock(details) if details else None
        resources = details.of_events.get(details.resource_key or "") if details else None
        keys = self.attributes if details else ()
        rule = RULE.name
        for number, (case, position) in enumerate(summary.each_case()):
            all_anchored = self.by_case_set[position]
            if not all_anchored:
                continue
            rows = details.rows(number) if details else ()
            for anchored in all_anchored:
                finding, events = anchored.finding, anchored.events
                row = rows[events[0]] if details and events else None
                attributes = [details.attribute(key, number, row) for key in keys] if details and keys else ()
                if finding.kind == rule and (own := self._violations.get((case, finding.other))):
                    yield case, position, finding, own.start, own.end, own.resource, attributes, own.sentence
                elif clock:
                    start, end = clock.window(anchored, rows)
                    resource = resources.texts[resources.codes[row]] if resources and row is not None else ""
                    yield case, position, finding, start, end, resource, attributes, ""
                else:
                    yield case, position, finding, None, None, None, (), ""


def _anchored(alignment: Alignment) -> list[Anchored]:
    events = [move.event for move in alignment.moves]
    predecessors = successors = None
    anchored = []
    for finding in alignment.findings:
        own = tuple([event for move in finding.moves if (event := events[move]) is not None])
        if finding.kind == RULE.name:  # its last event is the one that it is about
            anchored.append(Anchored(finding, own[::-1]))
            continue
        if own:
            anchored.append(Anchored(finding, own))
            continue
        predecessors = predecessors or _grouped((later, earlier) for earlier, later in alignment.model_order)
        successors = successors or _grouped(alignment.model_order)
        after = _nearest_events(finding.moves[0], predecessors, events)
        before = _nearest_events(finding.moves[0], successors, events)
        anchored.append(Anchored(finding, (), after, before))
    return anchored


def _grouped(pairs: Iterable[Pair]) -> Mapping[int, list[int]]:
    groups = defaultdict(list)
    for move, neighbour in pairs:
        groups[move].append(neighbour)
    return groups


def _nearest_events(move: int, neighbours: Mapping[int, list[int]], events: Sequence[int | None]) -> tuple[int, ...]:
    """The events next to a model move on one side, past any other model moves."""
    model_moves = [move]
    found = []
    for passed in model_moves:  # which grows
        for neighbour in neighbours[passed]:
            if (event := events[neighbour]) is not None:
                found.append(event)
            elif neighbour not in model_moves:
                model_moves.append(neighbour)
    return tuple(found)


@cython.final
@cython.cclass
class _Clock:
    """A point is an index of the details' times: `2 * row` for a start, and the next for an end."""

    times: i64[::1]
    offsets: cython.short[::1]
    is_dated: cython.bint

    def __init__(self, details: Details) -> None:
        self.times = details.times
        self.offsets = details.offsets
        self.is_dated = details.is_dated

    def window(self, anchored: Anchored, rows: Sequence[int]) -> tuple[str, str]:
        """When it happened. A skip was due between its neighbours, or the case's own start or end where it has none."""
        events: tuple[int, ...] = anchored.events
        start: i64
        end: i64
        if events:
            start = self._point(rows, events, START, LATEST)
            end = self._point(rows, events, END, EARLIEST)
        else:
            after, before = anchored.after, anchored.before
            every = range(len(rows))
            start = self._point(rows, after, END, LATEST) if after else self._point(rows, every, START, EARLIEST)
            end = self._point(rows, before, START, EARLIEST) if before else self._point(rows, every, END, LATEST)
        if start != NONE and end != NONE and self.times[end] < self.times[start]:
            # Steps that overlap only by --granularity have a gap. A skip between steps that overlapped had no time.
            start, end = (end, start) if events else (start, start)
        spelt_start = self._spelt(start)
        is_instant: cython.bint = NONE not in (start, end) and self.times[start] == self.times[end]
        if is_instant and self.offsets[start] == self.offsets[end]:
            return spelt_start, spelt_start
        return spelt_start, self._spelt(end)

    @cython.cfunc
    def _point(self, rows: Sequence[int], events: Iterable[int], side: i64, direction: i64) -> i64:
        """Of the events' starts or ends, the earliest or the latest that is known."""
        found: i64 = NONE
        for event in events:
            row: i64 = rows[event]
            point: i64 = 2 * row + side
            if self.times[point] == INT64_MIN:
                continue
            if found == NONE or direction * self.times[point] > direction * self.times[found]:
                found = point
        return found

    @cython.cfunc
    def _spelt(self, point: i64) -> str:
        return "" if point == NONE else spelt_time(self.times[point], self.offsets[point], self.is_dated)
