"""The lines that a report or a database's client puts around its rows."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import partial

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import counted, quoted
from ualign_cli.native.column import Column
from ualign_cli.readers.delimited import Row
from ualign_cli.readers.logs.blocks import TIME_ROLES, LogFile
from ualign_cli.readers.logs.table import TableSchema

FOOTER_ROWS = 20  # the most that a footer has
MOST_CELLS = 2  # that are filled in a footer's row of full width: a label, and its value
LONGEST_LOOK = 200  # characters of a cell that are searched for a sentence
_TOTAL = (
    r"(?i)(grand |overall )?(totals?|totale|totaal|sum|summe|gesamt\w*|ergebnis|result|count|итого|合计|合計)"
    r"( général| general| geral)?:?"
)
_REMARK = r"(?i).*:$|EOF$|END$|.*\b(generated|exported|printed|erstellt|gedruckt|totals?|rows|records)\b"
_SENTENCE = r"[^\W\d]{2}.*[\s:]|\s.*[^\W\d]{2}"  # a word, and more than that
_RULE = r"[-=_+*\s]*"


def without_footer(file: LogFile, schema: TableSchema, rows: Iterable[Row], is_from_top: bool) -> Iterator[Row]:
    """Less rules of dashes under the header, if the rows begin there, and less the last rows if they are a footer."""
    rows = iter(rows)
    last: deque[Row] = deque()
    try:
        for row in rows:
            if not (is_from_top and is_rule(row[1])):
                last.append(row)
                break
        for row in rows:
            last.append(row)
            if len(last) > FOOTER_ROWS:
                yield last.popleft()
    except UalignError:
        yield from last  # an earlier row's fault is told first
        raise
    events = list(last)
    while len(events) > 1 and _may_be_footer(schema, events[-1][1]):
        events.pop()
    above = [cells for _, cells in events]
    for count in range(len(last), len(events), -1):
        if _is_broken_event(schema, last[count - 1][1], above, file.labels):
            events = list(last)[:count]
            break
    yield from events
    if footer := list(last)[len(events) :]:
        line, cells = footer[0]
        file.notices.append(
            f"{file.name}, line {line}: passed over a footer of {counted(len(footer), 'row')}, "
            f"which begins {quoted(_first_text(cells))}"
        )


def may_end_in_footer(schema: TableSchema, columns: Mapping[int, Column]) -> bool:
    """Whether the last row of the needed columns must be left to `without_footer`."""
    cells = [""] * len(schema.header)
    for i in schema.required:
        if len(columns[i]):
            cells[i] = columns[i].text(len(columns[i]) - 1)
    return _may_be_footer(schema, cells)


def _may_be_footer(schema: TableSchema, cells: Sequence[str]) -> bool:
    """A total or a sentence, in a row that lacks what an event has."""
    cell = partial(_cell, schema, cells)
    if is_rule(cells):
        return True
    text = _first_text(cells)
    has_time = any(re.search(r"\d[-/.:]\w+[-/.:]\d|\d:\d\d", cell(role)) for role in TIME_ROLES if role in schema.roles)
    has_activity = bool(cell("case")) and re.search(r"[^\W\d]{2}|^[^\W\d]", cell("activity")) is not None
    if re.fullmatch(_TOTAL, text):
        return not has_time and not has_activity
    is_sparse = sum(bool(each.strip()) for each in cells) <= MOST_CELLS
    if is_sparse and not has_activity and re.match(_REMARK, text[:LONGEST_LOOK]):
        return True
    if has_time or not re.search(_SENTENCE, text[:LONGEST_LOOK]):
        return False
    if len(cells) <= max(schema.required):
        return True
    return not (cell("case") and cell("activity")) and is_sparse


def _is_broken_event(
    schema: TableSchema, cells: Sequence[str], above: Sequence[Sequence[str]], labels: Set[str]
) -> bool:
    """Whether it has a known activity, or a case or activity like one above it but for the numbers."""

    def shape(row: Sequence[str], role: str) -> str:
        return re.sub(r"\d+", "0", _cell(schema, row, role))

    if _cell(schema, cells, "activity") in labels - {""}:
        return True
    shapes = {role: shape(cells, role) for role in ("case", "activity")}
    return any(own not in ("", "0") and own == shape(row, role) for role, own in shapes.items() for row in above)


def _cell(schema: TableSchema, cells: Sequence[str], role: str) -> str:
    column = schema.roles[role][0]
    return cells[column].strip() if column < len(cells) else ""


def is_rule(cells: Sequence[str]) -> bool:
    return any("--" in cell or "==" in cell for cell in cells) and all(re.fullmatch(_RULE, cell) for cell in cells)


def _first_text(cells: Sequence[str]) -> str:
    return next((cell.strip() for cell in cells if cell.strip()), "")
