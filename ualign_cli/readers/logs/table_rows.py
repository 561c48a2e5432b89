"""From the rows of a table to blocks, less the rows that are no events."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, islice
from operator import itemgetter

from ualign_cli.core.errors import UalignError
from ualign_cli.native.column import Column, column_of
from ualign_cli.readers.delimited import Row
from ualign_cli.readers.logs.blocks import Block, LogFile
from ualign_cli.readers.logs.footers import without_footer
from ualign_cli.readers.logs.table import TableSchema

BLOCK_ROWS = 20_000  # few enough to hold as Python's texts, and enough that a block's own cost does not count
BLOCK_CELLS = 2_000_000  # so a very wide table has fewer


def block_of_columns(file: LogFile, schema: TableSchema, columns: Mapping[int, Column], lines: Sequence[int]) -> Block:
    """Less the rows with no case id: an empty row is passed over, and another is a bad row."""
    if not columns[schema.case].blanks():
        return schema.block(columns, lines)
    texts = {i: column.texts() for i, column in columns.items()}
    ids = texts[schema.case]
    for row, case in enumerate(ids):
        if not case and any(cells[row] for cells in texts.values()):
            bad_row(file, lines[row], "the case id is empty", "name another column with --case-key")
    kept = {i: column_of(compress(cells, ids)) for i, cells in texts.items()}
    return schema.block(kept, array("I", compress(lines, ids)))


def blocks_of_rows(
    file: LogFile, schema: TableSchema, rows: Iterable[Row], is_from_top: bool = True
) -> Iterator[Block]:
    def block_of(batch: list[Row]) -> Block:
        columns = {i: column_of([cells[place] for _, cells in batch]) for place, i in enumerate(schema.needed)}
        return block_of_columns(file, schema, columns, array("I", [line for line, _ in batch]))

    # Only the needed cells are held, since another may be very long. Of one index, `itemgetter` would give no tuple.
    needed_of = itemgetter(*schema.needed, schema.needed[0])
    full_rows = _of_full_width(file, schema, without_footer(file, schema, rows, is_from_top))
    narrow_rows = ((line, needed_of(cells)) for line, cells in full_rows)
    while True:
        batch: list[Row] = []
        try:
            batch.extend(islice(narrow_rows, min(BLOCK_ROWS, BLOCK_CELLS // len(schema.needed))))
        except UalignError:
            block_of(batch)  # an earlier row's fault is told first
            raise
        if not batch:
            return
        yield block_of(batch)


def _of_full_width(file: LogFile, schema: TableSchema, rows: Iterable[Row]) -> Iterator[Row]:
    width = len(schema.header)
    fewest = max(schema.required) + 1
    for line, cells in rows:
        if len(cells) == width:
            yield line, cells
        elif len(cells) < fewest or any(cell.strip() for cell in cells[width:]):
            fault = f"the row has {len(cells)} cells and the header {width}"
            bad_row(file, line, fault, "quote cells that hold the separator, check --separator")
        else:
            yield line, [*cells, *[""] * (width - len(cells))]


def bad_row(file: LogFile, line: int, fault: str, remedy: str) -> None:
    if file.options.on_bad_row != "skip":
        raise UalignError(f"{file.name}, line {line}: {fault}; mend the row, {remedy}, or give --on-bad-row skip")
    file.ignored["bad row"] += 1
