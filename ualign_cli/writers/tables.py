"""The tables of a run, as CSV and as DataFrames with the same columns."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ualign_cli.analysis.gates import room_for_chance
from ualign_cli.analysis.places import cases_of, open_cells
from ualign_cli.analysis.summary import Summary
from ualign_cli.core import accepted
from ualign_cli.core.result import Result
from ualign_cli.core.text import as_cell

FIGURES = ("status", "cost", "fitness", "events", "log_moves", "model_moves", "overlaps")


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]

    def csv(self) -> Iterator[bytes]:
        text, cell = io.StringIO(), lru_cache(1 << 12)(as_cell)
        # The csv module quotes only those line breaks that are in its terminator, so both go in, and one is cut.
        writer = csv.writer(text, lineterminator="\r\n")
        for part in ([self.header], self.rows):
            for row in part:
                writer.writerow([cell(v) if type(v) is str else str(v).lower() if type(v) is bool else v for v in row])
                yield text.getvalue()[:-2].encode() + b"\n"
                text.seek(0)
                text.truncate()

    def frame(self) -> Any:
        import pandas

        return pandas.DataFrame(list(self.rows), columns=list(self.header))


def _figures(result: Result) -> tuple[Any, ...]:
    tally = result.tally
    moves = (len(tally.log), len(tally.model), tally.overlaps) if result.decided else (None, None, None)
    return result.status, result.cost, result.fitness, result.events, *moves


def _endings(results: Sequence[Result]) -> tuple[list[str], list[list[Any]]]:
    """The last columns. Those on open cases are there only where some case is open."""
    has_open = any(result.open for result in results)
    return ["conformance", *["open", "next"] * has_open], [[r.conformance, *open_cells(r) * has_open] for r in results]


def cases_table(summary: Summary) -> Table:
    names, endings = _endings(summary.results)
    rest = [(r.variant, *_figures(r), *ending) for r, ending in zip(summary.results, endings, strict=True)]
    rows = ((case, *rest[index]) for case, index in cases_of(summary.results, summary.log))
    return Table(("case_id", "variant", *FIGURES, *names), rows)


def variants_table(summary: Summary) -> Table:
    names, endings = _endings(summary.results)
    rows = (
        (r.variant, r.count, *_figures(r), r.algorithm, next(iter(r.cases), None), *ending)
        for r, ending in zip(summary.results, endings, strict=True)
    )
    return Table(("variant", "count", *FIGURES, "algorithm", "first_case", *names), rows)


def accept_table(summary: Summary, earlier: Mapping[accepted.Topic, accepted.Allowance]) -> Table:
    """Today's findings, sorted so that a change is a small diff. One that is gone stays if it has a reason."""
    cases = dict.fromkeys((topic for topic, own in earlier.items() if own.reason), 0) | summary.findings()
    total = sum(result.count for result in summary.results if result.decided)
    rows = [
        (
            *topic,
            f"{room_for_chance(cases[topic], total):.6f}".rstrip("0").rstrip("."),
            earlier.get(topic, accepted.Allowance()).reason,
        )
        for topic in sorted(cases, key=lambda topic: (topic.activity, topic.kind, topic.other))
    ]
    return Table(accepted.COLUMNS, rows)
