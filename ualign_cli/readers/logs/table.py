"""A log as a table with a row per instance or per lifecycle event, from any source of columns."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import compress, islice
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.native.column import Column, column_of
from ualign_cli.readers.delimited import Row
from ualign_cli.readers.logs.collector import Block, Collector
from ualign_cli.readers.logs.columns import Roles
from ualign_cli.readers.logs.time_columns import Sample, joined

SAMPLE_ROWS = 5000
BLOCK_ROWS = 20_000


class Table:
    """Finds the roles in a sample, and then takes the `needed` columns block by block."""

    def __init__(self, header: Sequence[str], sample: Sample, collector: Collector) -> None:
        self.header, self.collector, options = [name.strip() for name in header], collector, collector.options
        if not header or not sample(0):
            raise UalignError(f"{collector.name}: the log is empty: it has no rows; check the export and its filters")
        roles = Roles(self.header, sample, options, collector.labels)
        try:
            roles.find(collector.name)
        except UalignError as error:
            raise UalignError(f"{collector.name}: {error}") from None
        for notice in roles.notices:
            collector.note(notice)
        self.roles = roles.columns
        collector.keys |= {role: " + ".join(self.header[i] for i in parts) for role, parts in self.roles.items()}
        resource = self.roles.pop("resource", ())
        self.used = {i for parts in self.roles.values() for i in parts}
        wanted = {name for key in options.attribute for name in (key, f"case:{key}")}
        self.extras = [
            i
            for i, name in enumerate(self.header)
            if i in resource or name in wanted or (options.all_attributes and name and i not in self.used)
        ]
        self.needed = sorted(self.used.union(self.extras))

    def block(self, columns: Mapping[int, Column], lines: Sequence[int]) -> Block:
        roles = {
            role: column_of(map(joined, *(columns[i].texts() for i in parts))) if parts[1:] else columns[parts[0]]
            for role, parts in self.roles.items()
        }
        return Block(roles.pop("case"), roles, None, lines, {self.header[i]: columns[i] for i in self.extras})

    def add(self, columns: Mapping[int, Column], lines: Sequence[int]) -> None:
        """Add rows, less those with no case id: an empty row is passed over, and another is a bad row."""
        cases = columns[self.roles["case"][0]]
        if cases.blanks():
            texts, ids = {i: column.texts() for i, column in columns.items()}, cases.texts()
            for row in range(len(ids)):
                if not ids[row] and any(own[row] for own in texts.values()):
                    self.bad_row(lines[row], "the case id is empty", "name another column with --case-key")
            columns, lines = {i: column_of(compress(own, ids)) for i, own in texts.items()}, list(compress(lines, ids))
        self.collector.add(self.block(columns, lines))

    def bad_row(self, line: int, fault: str, remedy: str) -> None:
        if self.collector.options.on_bad_row != "skip":
            raise UalignError(
                f"{self.collector.name}, line {line}: {fault}; mend the row, {remedy}, or give --on-bad-row skip"
            )
        self.collector.ignored["bad row"] += 1

    def add_rows(self, rows: Iterable[Row]) -> None:
        whole = self._whole(rows)
        while batch := list(islice(whole, BLOCK_ROWS)):
            self.add(
                {i: column_of([cells[i] for _, cells in batch]) for i in self.needed},
                array("I", [line for line, _ in batch]),
            )

    def _whole(self, rows: Iterable[Row]) -> Iterator[Row]:
        width, fewest = len(self.header), max(self.used) + 1
        for line, cells in rows:
            if len(cells) == width:
                yield line, cells
            elif len(cells) < fewest or any(cell.strip() for cell in cells[width:]):
                fault = f"the row has {len(cells)} cells and the header {width}"
                self.bad_row(line, fault, "quote cells that hold the separator, check --separator")
            else:
                yield line, [*cells, *[""] * width]


def sample_of(rows: Sequence[Row]) -> Callable[[int], list[str]]:
    return lambda column: [cells[column].strip() if column < len(cells) else "" for _, cells in rows]


def text_of(value: Any) -> str:
    """A cell that is not text yet."""
    return "" if value is None else value.isoformat() if hasattr(value, "isoformat") else str(value)
