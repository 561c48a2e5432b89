"""A log as a table with a row per instance or per lifecycle event, from any source of columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ualign_cli.core.errors import UalignError
from ualign_cli.native.column import Column, column_of
from ualign_cli.readers.delimited import Row
from ualign_cli.readers.logs.blocks import TIME_ROLES, Block, LogFile, joined_by_plus
from ualign_cli.readers.logs.date_and_clock import ClockStyle, clock_style, dates_of_side, joined_column, with_zones

if TYPE_CHECKING:
    from ualign_cli.readers.logs.choosing.engines import EngineRows
    from ualign_cli.readers.logs.time_columns import Parts, Sample


@dataclass(frozen=True, eq=False, repr=False)
class TableSchema:
    """Which columns are read, by their indices in the header, and blocks made from them."""

    header: tuple[str, ...]
    roles: Mapping[str, Parts]
    details: tuple[int, ...]  # the resource and the attributes
    clock_style: ClockStyle
    zones: Mapping[str, int]  # by the role of a time
    engine_rows: EngineRows | None
    names_by_role: Mapping[str, str]  # as the flags take them

    @property
    def case(self) -> int:
        return self.roles["case"][0]

    @cached_property
    def required(self) -> frozenset[int]:
        """The columns that make the events."""
        return frozenset(i for role, parts in self.roles.items() if role != "resource" for i in parts)

    @cached_property
    def needed(self) -> list[int]:
        of_engine = self.engine_rows.columns if self.engine_rows else ()
        return sorted(self.required.union(self.details, self.zones.values(), of_engine))

    def block(self, columns: Mapping[int, Column], lines: Sequence[int]) -> Block:
        roles = {}
        for role, parts in self.roles.items():
            if role in TIME_ROLES and len(parts) > 1:
                roles[role] = self._joined_times(role, columns)
            elif role not in ("case", "resource"):
                roles[role] = columns[parts[0]]
        for role, zone in self.zones.items():
            roles[role] = with_zones(roles[role], columns[zone])
        if self.engine_rows:
            roles["activity"] = self.engine_rows.activities(roles["activity"], columns)
            if self.engine_rows.outcome:  # the activities now say all that it does
                roles["lifecycle"] = column_of(["complete"] * len(roles["activity"]))
        of_events = {self.header[i]: columns[i] for i in self.details}
        return Block(joined_by_plus([columns[i] for i in self.roles["case"]]), roles, lines=lines, of_events=of_events)

    def _joined_times(self, role: str, columns: Mapping[int, Column]) -> Column:
        date, clock = self.roles[role]
        dates = columns[date]
        other = self.roles.get("start" if role == "end" else "end", ())
        if other[1:] and other[0] == date:
            dates = dates_of_side(dates, columns[clock], columns[other[1]])
        return joined_column(dates, columns[clock], self.clock_style)


def choose_table_schema(file: LogFile, header: Sequence[str], sample: Sample) -> TableSchema:
    """Set the file's schema to the roles that are found in the sample."""
    # Choosing is a dozen modules, which a run on XES does not load.
    from ualign_cli.readers.logs.choosing.choice import choose
    from ualign_cli.readers.logs.choosing.table import Table

    options = file.options
    header = tuple(name.strip() for name in header)
    if not header or not sample(0):
        raise file.error("the log is empty: it has no rows; check the export and its filters")
    try:
        choice = choose(Table(header, sample, options, file.labels, file.outline), file.name)
    except UalignError as error:
        raise file.error(str(error)) from None
    for notice in choice.notices:
        file.note(notice)
    resource = choice.roles.get("resource", ())
    with_role = {i for parts in choice.roles.values() for i in parts}
    asked_for = {name for key in options.attributes_read for name in (key, f"case:{key}")}
    details = tuple(
        i
        for i, name in enumerate(header)
        if i in resource or name in asked_for or (options.all_attributes and name and i not in with_role)
    )
    clocks = [i for role in TIME_ROLES for i in choice.roles.get(role, ())[1:]]
    style = clock_style(text for i in clocks for text in sample(i))
    file.schema = schema = TableSchema(
        header, choice.roles, details, style, choice.zones, choice.engine_rows, choice.keys
    )
    return schema


def sample_of(rows: Sequence[Row]) -> Sample:
    return lambda column: [cells[column].strip() if column < len(cells) else "" for _, cells in rows]
