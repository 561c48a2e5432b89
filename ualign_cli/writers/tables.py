"""The two CSV files: a row per case, and a row per variant."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ualign_cli.core.result import Result
from ualign_cli.core.text import printable

COLUMNS = ("status", "cost", "fitness", "events", "log_moves", "model_moves", "overlaps")

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def inert(text: str) -> str:
    """Text that a spreadsheet will not run and a terminal will not obey. Tabs and line breaks stay."""
    if not text.isprintable():
        text = re.sub(r"[^\t\r\n]+", lambda match: printable(match[0]), text)
    return "'" + text if _FORMULA.match(text) and not re.fullmatch("-[0-9]+", text) else text


def _figures(result: Result) -> tuple[Any, ...]:
    tally = result.tally
    moves = (len(tally.log), len(tally.model), tally.overlaps) if result.decided else (None, None, None)
    return result.status, result.cost, result.fitness, result.events, *moves


def _encoded(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[bytes]:
    text = io.StringIO()
    # The csv module quotes only those line breaks that are in its terminator, so both go in, and one is cut.
    writer = csv.writer(text, lineterminator="\r\n")
    for part in ([header], rows):
        for row in part:
            writer.writerow(row)
            yield text.getvalue()[:-2].encode() + b"\n"
            text.seek(0)
            text.truncate()


def cases_csv(results: Sequence[Result], cases: Mapping[str, int]) -> Iterator[bytes]:
    """`cases` maps each case id, in log order, to its index in the results."""
    rest = [(result.variant, *_figures(result)) for result in results]
    return _encoded(("case_id", "variant", *COLUMNS), ((inert(case), *rest[index]) for case, index in cases.items()))


def variants_csv(results: Sequence[Result]) -> Iterator[bytes]:
    rows = ((r.variant, r.count, *_figures(r), r.algorithm, inert(r.cases[0])) for r in results)
    return _encoded(("variant", "count", *COLUMNS, "algorithm", "first_case"), rows)
