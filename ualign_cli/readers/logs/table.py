"""A log as a table with a row per instance or per lifecycle event. Cases may interleave, so all rows are held."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_EVENTS
from ualign_cli.core.text import quoted
from ualign_cli.readers.logs.collector import TOO_MANY_EVENTS, Collector
from ualign_cli.readers.logs.columns import assign_columns
from ualign_cli.readers.logs.dates import MISSING, choose_format
from ualign_cli.readers.logs.instances import ROLES, Event

Row = tuple[int, Sequence[str]]
"""A line number and the cells."""

SAMPLE_ROWS = 1000


def read_table(header: Sequence[str], rows: Iterator[Row], collector: Collector) -> None:
    """Add the table's cases to the collector."""
    options, header = collector.options, [name.strip() for name in header]
    sample = list(islice(rows, SAMPLE_ROWS))
    try:
        columns = assign_columns(header, [cells for _, cells in sample], options, collector.notices)
    except UalignError as error:
        raise UalignError(f"{collector.name}: {error}") from None
    cases = _group(chain(sample, rows), columns, len(header), collector.name)
    date_format = options.date_format or "iso"
    if not options.date_format and options.order != "file":
        times = dict.fromkeys(
            t for events, _ in cases.values() for e in events for t in e[2:4] if t and t not in MISSING
        )
        try:
            date_format = choose_format(times)
        except UalignError as error:
            raise UalignError(f"{collector.name}, column {quoted(header[columns['end']])}: {error}") from None
    collector.begin({role: header[i] for role, i in columns.items()}, date_format)
    for case in list(cases):
        collector.add(case, *cases.pop(case))


def _group(rows: Iterator[Row], columns: dict[str, int], width: int, name: str) -> dict[str, tuple[list[Event], Any]]:
    cases: dict[str, tuple[list[Event], Any]] = {}
    shared: dict[str, str] = {}  # one copy of each activity and lifecycle value
    needed = max(columns.values()) + 1
    lifecycle, instance, start, end = map(columns.get, ROLES)
    for line, cells in rows:
        if len(cells) < needed or any(cell.strip() for cell in cells[width:]):
            raise UalignError(
                f"{name}, line {line}: the row has {len(cells)} cells and the header {width}; "
                "mend the row, quote cells that hold the separator, or give --separator"
            )
        case, activity = cells[columns["case"]].strip(), cells[columns["activity"]]
        if not case:
            raise UalignError(f"{name}, line {line}: the case id is empty; mend the row, or give --case-key")
        events, lines = cases.get(case) or cases.setdefault(case, ([], array("q")))
        if len(events) == MAX_EVENTS:
            raise UalignError(f"{name}, line {line}: case {quoted(case)} {TOO_MANY_EVENTS}")
        lines.append(line)
        events.append(
            (
                None if lifecycle is None else shared.setdefault(cells[lifecycle], cells[lifecycle]),
                None if instance is None else cells[instance].strip(),
                None if start is None else cells[start].strip(),
                None if end is None else cells[end].strip(),
                shared.setdefault(activity, activity),
            )
        )
    return cases
