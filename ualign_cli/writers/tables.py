"""The tables of a run, as CSV and as DataFrames with the same columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from math import ceil, sqrt
from typing import TYPE_CHECKING, NamedTuple

from ualign_cli.analysis import accepting
from ualign_cli.analysis.findings import in_reading_order
from ualign_cli.analysis.occurrences import Occurrences
from ualign_cli.analysis.summary import Summary
from ualign_cli.core import accepted
from ualign_cli.core.findings import RULE, Topic
from ualign_cli.core.result import Result
from ualign_cli.core.text import kept_by_cells
from ualign_cli.writers.csv_text import Cell, csv_lines

if TYPE_CHECKING:
    from pandas import DataFrame

FIGURES = ("status", "cost", "fitness", "events", "log_moves", "model_moves", "overlaps")
OPEN_COLUMNS = ("open", "next")  # only where some case is open
STANDARD_ERRORS = 4  # of room in an accept list: with a hundred findings, under one run in a hundred fails by chance
SMALL_SHARE = 0.001  # below which a share gets more decimals


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]

    def csv(self) -> Iterator[bytes]:
        return csv_lines(chain([self.header], self.rows))

    def frame(self) -> "DataFrame":
        import pandas

        return pandas.DataFrame(list(self.rows), columns=list(self.header))


def _figures(result: Result) -> tuple[Cell, ...]:
    tally = result.tally
    moves = (len(tally.log), len(tally.model), tally.overlaps) if result.decided else (None, None, None)
    return result.status, result.cost, result.fitness, result.events, *moves


def _open_columns(summary: Summary) -> tuple[str, ...]:
    return OPEN_COLUMNS if summary.sums.open else ()


def _open_cells(summary: Summary, result: Result) -> tuple[Cell, ...]:
    return (result.open, " | ".join(result.next or ())) if summary.sums.open else ()


def cases_table(summary: Summary) -> Table:
    cells = [
        (cases.variant, *_figures(cases), cases.conformance, *_open_cells(summary, cases))
        for cases in summary.case_sets
    ]
    rows = ((case, *cells[position]) for case, position in summary.each_case())
    return Table(("case_id", "variant", *FIGURES, "conformance", *_open_columns(summary)), rows)


def variants_table(summary: Summary) -> Table:
    header = ("variant", "count", *FIGURES, "algorithm", "first_case", "conformance", *_open_columns(summary))
    rows = (
        (
            result.variant,
            result.count,
            *_figures(result),
            result.algorithm,
            result.cases[0] if result.cases else None,
            result.conformance,
            *_open_cells(summary, result),
        )
        for result in summary.results
    )
    return Table(header, rows)


def findings_table(summary: Summary, occurrences: Occurrences) -> Table:
    header = ("case_id", "variant", *Topic._fields, "start", "end", "resource")
    has_rules = "rules" in summary.figures
    # The cells that are the same for every case of a set.
    after = [_open_cells(summary, cases) for cases in summary.case_sets]
    variants = [cases.variant for cases in summary.case_sets]
    has_more_cells = bool(occurrences.attributes or summary.sums.open or has_rules)

    def rows() -> Iterator[Sequence[Cell]]:
        for case, position, finding, start, end, resource, attributes, sentence in occurrences.each(summary):
            cells = case, variants[position], finding.kind, finding.activity, finding.other, start, end, resource
            if has_more_cells:
                yield (*cells, *attributes, *after[position], *([sentence] if has_rules else []))
            else:
                yield cells

    return Table(
        (*header, *occurrences.attributes, *_open_columns(summary), *(["sentence"] if has_rules else [])), rows()
    )


def accept_table(summary: Summary, earlier: Mapping[Topic, accepted.Allowance]) -> Table:
    """Today's findings, sorted so that a change is a small diff. One that is gone stays if it has a reason."""
    today = accepting.grouped(summary.topics)
    written = accepting.grouped(earlier)
    allowances = accepting.allowances(earlier)
    cases = {topic: 0 for topic, own in earlier.items() if own.reason and accepting.key_of(topic) not in today}
    cases |= {topic: row.cases for topic, row in summary.topics.items()}
    rows = []
    for topic in sorted(cases, key=in_reading_order):
        total = summary.cases if topic.kind == RULE.name else summary.sums.decided  # a rule needs no alignment
        share = _room_for_chance(cases[topic], total)
        reason = earlier.get(topic, accepted.Allowance()).reason
        key = accepting.key_of(topic)
        is_its_only_heir = all(twin not in summary.topics or twin == topic for twin in written.get(key, ()))
        if not reason and key in allowances and is_its_only_heir:  # an earlier row had another spelling or order
            reason = allowances[key].reason
        names = kept_by_cells(topic.activity), kept_by_cells(topic.other or "")
        rows.append((topic.kind, *names, f"{share:.6f}".rstrip("0").rstrip("."), reason))
    return Table(accepted.COLUMNS, rows)


def _room_for_chance(cases: int, total: int) -> float:
    """The share that lies `STANDARD_ERRORS` above today's: the upper end of Wilson's score interval, rounded up."""
    z = STANDARD_ERRORS
    total = max(total, 1)
    upper = (cases + z * z / 2 + z * sqrt(cases * (total - cases) / total + z * z / 4)) / (total + z * z)
    steps = 10**4 if upper > SMALL_SHARE else 10**6
    return min(ceil(upper * steps) / steps, 1)
