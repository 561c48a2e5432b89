"""Deal events out to partitions, so that all those of a case meet in one."""

from __future__ import annotations

import copyreg
from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ualign_cli.native.column import Column
from ualign_cli.readers.logs.blocks import Block, position_of
from ualign_cli.readers.logs.codes import column_as_bytes, repeated, rows_by_code, taken
from ualign_cli.readers.logs.dates import read_times
from ualign_cli.readers.logs.dealing import (
    joined_columns,
    joined_stamps,
    partitions_of,
    picked,
    shifted,
    stamps_as_bytes,
    stamps_from_bytes,
    taken_stamps,
)
from ualign_cli.readers.logs.local_times import has_bare_day
from ualign_cli.readers.logs.stamps import Stamps

SHARE_ROWS = 2000  # from which the rows of a share cost more than the share itself
BATCH_ROWS = 50_000  # at least; few enough to stay in the processor's cache

# So that a share can go to a file, or to another process.
copyreg.pickle(Column, lambda column: (Column, column_as_bytes(column)))
copyreg.pickle(Stamps, lambda stamps: (stamps_from_bytes, stamps_as_bytes(stamps)))


class Shuffle:
    """Joins blocks into batches, and hands `keep` each batch as a share for every partition."""

    def __init__(self, partitions: int, keep: Callable[[list[Block]], None]) -> None:
        self.partitions = partitions
        self._keep = keep
        self._batch: list[Block] = []
        self._rows = 0

    def add(self, block: Block, date_format: str) -> None:
        block = _with_times_parsed(block, date_format)
        if self._batch and _form(block) != _form(self._batch[0]):
            self.flush()
        self._batch.append(block)
        self._rows += block.event_count
        if self._rows >= max(BATCH_ROWS, SHARE_ROWS * self.partitions):
            self.flush()

    def flush(self) -> None:
        if self._batch:
            batch = _joined(self._batch)
            self._batch = []
            self._rows = 0
            self._keep(_shares_of(batch, self.partitions))


def _with_times_parsed(block: Block, date_format: str) -> Block:
    """They are then smaller, and are parsed only once. A message may need their text, and so may a lifecycle."""
    columns = block.times
    if "lifecycle" in block.roles and len(columns) > 1:
        return block
    parsed = {role: read_times(column, date_format) for role, column in columns.items()}
    if any(stamps.failures or stamps.first_read() == stamps.size for stamps in parsed.values()):
        return block
    return replace(
        block,
        roles={role: column for role, column in block.roles.items() if role not in parsed},
        parsed=parsed,
        has_bare_day=any(has_bare_day(columns[role], stamps) for role, stamps in parsed.items()),
    )


def _form(block: Block) -> object:
    keys = [own.keys() for own in (block.roles, block.parsed, block.of_events, block.of_cases)]
    return block.sizes is None, block.has_one_date, keys


def _joined(blocks: Sequence[Block]) -> Block:
    """Its rows come from several pieces, so it gives their whole positions, as rows of the piece 0."""

    def columns(tables: Sequence[Mapping[str, Column]]) -> dict[str, Column]:
        return {key: joined_columns([table[key] for table in tables]) for key in tables[0]}

    event_rows = array("q")
    case_rows = array("q")
    for block in blocks:
        first = position_of(block.piece, block.event_rows[0] if block.event_rows else 0)
        event_rows += shifted(block.event_count, first)
        if block.sizes is not None:
            first = position_of(block.piece, block.case_rows[0] if block.case_rows else 0)
            case_rows += shifted(len(block.cases), first)
    has_traces = blocks[0].sizes is not None
    return Block(
        cases=joined_columns([block.cases for block in blocks]),
        roles=columns([block.roles for block in blocks]),
        sizes=[size for block in blocks for size in block.sizes or ()] if has_traces else None,
        of_events=columns([block.of_events for block in blocks]),
        of_cases=columns([block.of_cases for block in blocks]),
        has_one_date=blocks[0].has_one_date,
        parsed={role: joined_stamps([block.parsed[role] for block in blocks]) for role in blocks[0].parsed},
        has_bare_day=any(block.has_bare_day for block in blocks),
        event_rows=event_rows,
        case_rows=case_rows if has_traces else event_rows,
    )


def _shares_of(batch: Block, partitions: int) -> list[Block]:
    of_cases = partitions_of(batch.cases, partitions)
    case_rows = rows_by_code(of_cases, partitions)
    event_rows = case_rows if batch.sizes is None else rows_by_code(repeated(of_cases, batch.sizes), partitions)
    return [_share(batch, *rows) for rows in zip(case_rows, event_rows, strict=True)]


def _share(batch: Block, case_rows: array[int], event_rows: array[int]) -> Block:
    positions = picked(batch.event_rows, event_rows)
    return Block(
        cases=taken(batch.cases, case_rows),
        roles=_rows_of(batch.roles, event_rows),
        sizes=None if batch.sizes is None else [batch.sizes[row] for row in case_rows],
        of_events=_rows_of(batch.of_events, event_rows),
        of_cases=_rows_of(batch.of_cases, case_rows),
        has_one_date=batch.has_one_date,
        parsed={role: taken_stamps(stamps, event_rows) for role, stamps in batch.parsed.items()},
        has_bare_day=batch.has_bare_day,
        event_rows=positions,
        case_rows=positions if batch.sizes is None else picked(batch.case_rows, case_rows),
    )


def _rows_of(columns: Mapping[str, Column], rows: array[int]) -> dict[str, Column]:
    return {key: taken(column, rows) for key, column in columns.items()}
