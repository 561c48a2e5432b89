"""Tables through Arrow: pieces of CSV, Parquet, and the DataFrames of pandas and Polars."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import pyarrow as pa

from ualign_cli.native.column import Column, column_of, count_lines
from ualign_cli.readers.delimited import Layout
from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.logs.table import BLOCK_ROWS, SAMPLE_ROWS, Table, text_of
from ualign_cli.readers.parallel import in_order
from ualign_cli.readers.source import Source

POOL = pa.system_memory_pool()  # Arrow's own pools keep what is freed, per thread


def parse_csv(piece: bytes, layout: Layout, needed: Sequence[int]) -> dict[int, Column] | None:
    """The columns of whole lines, or None unless each line is one row that the csv module reads the same."""
    from pyarrow import csv

    if not piece.endswith(b"\n") or (
        b'"' in piece and (piece.count(b'"') % 2 or f'{layout.separator} "'.encode() in piece)
    ):
        return None
    names = list(map(str, range(len(layout.header))))
    try:
        table = csv.read_csv(
            pa.BufferReader(piece),
            csv.ReadOptions(use_threads=False, block_size=len(piece) + 1, column_names=names),
            csv.ParseOptions(delimiter=layout.separator, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), include_columns=[names[i] for i in needed]
            ),
            POOL,
        )
    except pa.ArrowException:
        return None
    return {i: _column(table[names[i]]) for i in needed} if table.num_rows == count_lines(piece) else None


def _column(values: Any) -> Column:
    """Any Arrow array as text. What Arrow would spell differently from Python goes through Python."""
    if isinstance(values, pa.ChunkedArray):
        values = values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()
    kind, types = values.type, pa.types
    if types.is_dictionary(kind):
        return _column(values.dictionary.cast(_viewless(kind.value_type)).take(values.indices))
    if types.is_timestamp(kind) and kind.tz in ("UTC", "+00:00"):
        from pyarrow import compute

        values = compute.binary_join_element_wise(values.cast(pa.timestamp(kind.unit)).cast(pa.string()), "Z", "")
    elif not (types.is_integer(kind) or types.is_timestamp(kind) or types.is_string(_viewless(kind))):
        return column_of(map(text_of, values.to_pylist()))
    if values.type != pa.string():
        values = values.cast(pa.string())
    if values.null_count:
        values = values.fill_null("")
    _, offsets, content = values.buffers()
    return Column(offsets.slice(4 * values.offset, 4 * len(values) + 4), content) if len(values) else column_of([])


def _viewless(kind: Any) -> Any:
    return pa.string() if pa.types.is_string_view(kind) or pa.types.is_large_string(kind) else kind


def read_parquet(source: Source, collector: Collector) -> None:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(source.seekable_file(), pre_buffer=False)
        header = file.schema_arrow.names
        first = next(file.iter_batches(SAMPLE_ROWS), None)
        table = Table(header, lambda i: [] if first is None else _column(first.column(i)).texts(), collector)
        batches = file.iter_batches(BLOCK_ROWS, columns=[header[i] for i in table.needed], use_threads=False)
        _add(table, ({i: batch.column(header[i]) for i in table.needed} for batch in batches))
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise source.error(f"the Parquet file cannot be read ({str(error)[:200]}); export it again") from None


def read_frame(frame: Any, collector: Collector) -> None:
    """From pandas, or from anything that gives an Arrow stream."""
    if hasattr(frame, "iloc"):
        header, size = list(map(str, frame.columns)), len(frame)
        column: Callable[[int, int, int], Any] = partial(_from_pandas, frame)
    else:
        whole = pa.table(frame.collect() if hasattr(frame, "collect") else frame)
        header, size = whole.column_names, whole.num_rows

        def column(i: int, begin: int, count: int) -> Any:
            return whole.column(i).slice(begin, count)

    table = Table(header, lambda i: _column(column(i, 0, SAMPLE_ROWS)).texts(), collector)
    _add(table, ({i: column(i, at, BLOCK_ROWS) for i in table.needed} for at in range(0, size, BLOCK_ROWS)))


def _from_pandas(frame: Any, i: int, begin: int, count: int) -> Any:
    series = frame.iloc[begin : begin + count, i]
    if series.dtype.kind in "iuM" or series.dtype.name in ("str", "string"):
        return pa.array(series)
    texts = map(text_of, series.astype(object).where(series.notna(), None))
    return pa.array([text.encode("utf-8", "replace") for text in texts], pa.string())


def _add(table: Table, batches: Iterable[dict[int, Any]]) -> None:
    def convert(batch: dict[int, Any]) -> dict[int, Column]:
        columns = {i: _column(values) for i, values in batch.items()}
        for role in table.roles.keys() & {"start", "end"}:
            table.collector.clock.prepare(columns[table.roles[role][0]])
        return columns

    before = 0
    for _, columns in in_order(convert, batches, table.collector.jobs):
        count = len(columns[table.needed[0]])
        table.add(columns, range(before + 1, before + count + 1))
        before += count
