"""Where and when each finding happened in each case."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ualign_cli.core.alignment import Alignment, Finding
from ualign_cli.core.details import Details, Moment
from ualign_cli.core.log import Log
from ualign_cli.core.result import Result
from ualign_cli.diagnosis.events import events_of

COLUMNS = ("case_id", "variant", "kind", "activity", "other", "start", "end", "resource")


class Placed(NamedTuple):
    """A finding with its events in the p-trace. A skip has none of its own, and lies `after` and `before` others."""

    kind: str
    activity: str
    other: str | None
    events: tuple[int, ...]
    after: tuple[int, ...] = ()
    before: tuple[int, ...] = ()


class Places:
    """Call `add` with each result, in the order of the log's variants."""

    def __init__(self) -> None:
        self.by_variant: list[Sequence[Placed]] = []

    def add(self, result: Result) -> None:
        if not result.tally.findings:
            self.by_variant.append(())
            return
        alignment = result.alignment
        events, neighbours = events_of(alignment), _neighbours(alignment)

        def placed(finding: Finding) -> Placed:
            own = tuple([events[move] for move in finding.moves if move in events])
            around = () if own else [_nearest(finding.moves[0], side, events) for side in neighbours]
            return Placed(finding.kind, finding.activity, finding.other, own, *around)

        self.by_variant.append(list(map(placed, alignment.findings)))

    def header(self, results: Sequence[Result], log: Log | None) -> tuple[str, ...]:
        return (*COLUMNS, *(log.options.attribute if log else ()), *("open", "next") * any(r.open for r in results))

    def rows(self, results: Sequence[Result], log: Log | None) -> Iterator[list[Any]]:
        """A row per finding per case, in log order. Without details, the times and the resource are empty."""
        details, attributes = (log.details, log.options.attribute) if log else (None, ())
        has_open = any(result.open for result in results)
        for number, (case, index) in enumerate(cases_of(results, log)):
            result = results[index]
            rows = details.rows(number) if details and self.by_variant[index] else ()
            for found in self.by_variant[index]:
                cells: list[Any] = [case, result.variant, *found[:3]]
                if details:
                    row = rows[found.events[0]] if found.events else None
                    cells += [
                        *map(details.spelt, _window(found, rows, details)),
                        details.own(details.resource_key, row),
                    ]
                    cells += [details.attribute(key, number, row) for key in attributes]
                else:
                    cells += [None] * 3
                yield cells + (open_cells(result) if has_open else [])


def cases_of(results: Sequence[Result], log: Log | None) -> Iterator[tuple[str, int]]:
    """Each case with the position of its result, in log order where the log is at hand."""
    return iter(log.cases.items()) if log else ((case, i) for i, result in enumerate(results) for case in result.cases)


def open_cells(result: Result) -> list[Any]:
    return [result.open, " | ".join(result.next or ())]


def _neighbours(alignment: Alignment) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    earlier, later = defaultdict(list), defaultdict(list)
    for a, b in alignment.model_order if any(f.kind == "skipped" for f in alignment.findings) else ():
        earlier[b].append(a)
        later[a].append(b)
    return earlier, later


def _nearest(move: int, side: dict[int, list[int]], events: dict[int, int]) -> tuple[int, ...]:
    """The events next to a model move on one side, past any other model moves."""
    seen, found = [move], []
    for node in seen:
        found += [events[other] for other in side[node] if other in events]
        seen += [other for other in side[node] if other not in events and other not in seen]
    return tuple(found)


def _window(found: Placed, rows: Sequence[int], details: Details) -> tuple[Moment | None, Moment | None]:
    """When it happened. A skip was due between its neighbours, or the case's own start or end where it has none."""

    def times(side: Any, events: Sequence[int]) -> list[Moment]:
        return [moment for event in events if (moment := side(rows[event]))]

    if found.events:
        starts, ends = times(details.start, found.events), times(details.end, found.events)
    else:
        every = range(len(rows))
        starts = times(details.end, found.after) if found.after else sorted(times(details.start, every))[:1]
        ends = times(details.start, found.before) if found.before else sorted(times(details.end, every))[-1:]
    start, end = max(starts, default=None), min(ends, default=None)
    return (end, start) if start and end and end.time < start.time else (start, end)
