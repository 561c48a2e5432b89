"""Arrow's arrays as columns of text, and its batches as blocks."""

from array import array
from collections.abc import Iterable, Iterator, Mapping

import pyarrow as pa

from ualign_cli.native.column import Column, column_of
from ualign_cli.readers.logs.blocks import TIME_ROLES, Block, LogFile
from ualign_cli.readers.logs.cells import cell_text
from ualign_cli.readers.logs.table import TableSchema
from ualign_cli.readers.logs.table_rows import block_of_columns
from ualign_cli.readers.logs.ticks import spelt_ticks
from ualign_cli.readers.parallel import in_order

OFFSET_BYTES = 4  # in an array of strings
TICK_BYTES = 8  # in an array of timestamps
DECIMALS = {"s": 0, "ms": 3, "us": 6, "ns": 9}  # of a second, by their unit
UTC_NAMES = ("UTC", "+00:00")
MOST_SPELT_TIMES = 50_000_000  # their text must stay within the 2 GB of a column

Arrays = Mapping[int, pa.Array | pa.ChunkedArray]
"""Some rows of the needed columns, by their indices in the header."""


def text_column(values: pa.Array | pa.ChunkedArray) -> Column:
    """What Arrow would spell differently from Python goes through Python."""
    if isinstance(values, pa.ChunkedArray):
        values = values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()
    kind = values.type
    if pa.types.is_dictionary(kind):
        return text_column(values.dictionary.cast(_plain_type(kind.value_type)).take(values.indices))
    if pa.types.is_timestamp(kind) and (column := _spelt_times(values)) is not None:
        return column
    if pa.types.is_timestamp(kind) and kind.tz in UTC_NAMES:
        from pyarrow import compute

        unzoned = values.cast(pa.timestamp(kind.unit)).cast(pa.string())  # much quicker than with the zone
        values = compute.binary_join_element_wise(unzoned, text_scalar("Z"), text_scalar(""))
    elif pa.types.is_date(kind):
        values = values.cast(pa.date32())  # Python has no years past 9999
    elif not (pa.types.is_integer(kind) or pa.types.is_timestamp(kind) or pa.types.is_string(_plain_type(kind))):
        return column_of(map(cell_text, values.to_pylist()))
    if values.type != pa.string():
        values = values.cast(pa.string())
    if values.null_count:
        values = values.fill_null(text_scalar(""))
    return bytes_column(values)


def bytes_column(values: pa.Array) -> Column:
    """Of texts or bytes, as they lie in memory."""
    if not (pa.types.is_string(values.type) or pa.types.is_binary(values.type)):
        values = values.cast(pa.binary())
    if not len(values):
        return column_of([])
    _, offsets, content = values.buffers()
    return Column(offsets.slice(OFFSET_BYTES * values.offset, OFFSET_BYTES * (len(values) + 1)), content)


def _spelt_times(values: pa.Array) -> Column | None:
    """None for those that are left to Arrow: in another zone, with nulls, or far from today."""
    kind = values.type
    if kind.tz not in (None, *UTC_NAMES) or values.null_count or not 0 < len(values) <= MOST_SPELT_TIMES:
        return None
    ticks = memoryview(values.buffers()[1].slice(TICK_BYTES * values.offset, TICK_BYTES * len(values)))
    return spelt_ticks(ticks.cast("B").cast("q"), DECIMALS[kind.unit], kind.tz is not None)


def text_scalar(text: str) -> pa.Scalar:
    """From its bytes. Given a Python object, Arrow would load pandas, which takes half a second."""
    content = text.encode("utf-8", "replace")
    return pa.Array.from_buffers(
        pa.string(), 1, [None, pa.py_buffer(array("i", [0, len(content)])), pa.py_buffer(content)]
    )[0]


def _plain_type(kind: pa.DataType) -> pa.DataType:
    return pa.string() if pa.types.is_string_view(kind) or pa.types.is_large_string(kind) else kind


def blocks_of_batches(file: LogFile, schema: TableSchema, batches: Iterable[Arrays], line: int = 1) -> Iterator[Block]:
    """Threads turn the arrays into text. A row's line is its number, from `line`."""

    def as_text(batch: Arrays) -> dict[int, Column]:
        columns = {i: text_column(values) for i, values in batch.items()}
        for role in schema.roles.keys() & TIME_ROLES:
            file.parse_ahead(columns[schema.roles[role][0]])
        return columns

    for _, columns in in_order(as_text, batches, file.jobs):
        lines = range(line, line + len(columns[schema.case]))
        yield block_of_columns(file, schema, columns, lines)
        line = lines.stop
