"""A log as CSV or TSV. The csv module reads a small file, and a large one from its first odd piece on."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from itertools import chain, islice

from ualign_cli.readers.delimited import Layout, Row, layout_of, rows_of
from ualign_cli.readers.lines import encoding_of, text_lines
from ualign_cli.readers.logs.blocks import Block, LogFile
from ualign_cli.readers.logs.column_names import header_score
from ualign_cli.readers.logs.headers import is_data, numbered_columns
from ualign_cli.readers.logs.open_table import OpenTable, with_constants
from ualign_cli.readers.logs.table import TableSchema, sample_of
from ualign_cli.readers.logs.table_rows import blocks_of_rows
from ualign_cli.readers.logs.text_sample import sample_rows
from ualign_cli.readers.source import CHUNK, Source

SMALL_CHUNKS = 4  # a log of up to so many is read before Arrow would have loaded


@contextmanager
def open_csv(source: Source, file: LogFile) -> Iterator[list[OpenTable]]:
    options = file.options
    score = partial(header_score, options=options)
    layout = layout_of(source, score, options.encoding, options.separator, partial(is_data, file=file))
    if not layout.has_header:
        layout = layout._replace(header=numbered_columns(len(layout.header), file))
    sample = cache(lambda: sample_of(_sample(source, layout)))  # most files of a folder need none
    yield [OpenTable(layout.header, lambda column: sample()(column), partial(_blocks, source, layout, file))]
    if options.separator is None:
        file.layout["separator"] = "tab" if layout.separator == "\t" else layout.separator
    if options.encoding is None and (encoding := encoding_of(source, layout.codec, file.notices)):
        file.layout["encoding"] = encoding


def _blocks(
    source: Source, layout: Layout, file: LogFile, schema: TableSchema, constants: Mapping[int, str]
) -> Iterator[Block]:
    chunks = source.chunks()
    first = list(islice(chunks, SMALL_CHUNKS + 1))
    is_large = len(first) > SMALL_CHUNKS or file.log_bytes > SMALL_CHUNKS * CHUNK
    chunks = chain(first, chunks)
    lines_before = 0
    is_from_top = True
    is_utf8 = layout.codec.lower() in ("utf-8-sig", "utf-8", "utf8")
    if is_large and is_utf8 and layout.separator.isascii() and not constants:
        from ualign_cli.readers.logs.csv_pieces import read_plain_pieces  # loads Arrow

        chunks, lines_before, is_from_top = yield from read_plain_pieces(source, chunks, layout, schema, file)
    rows = _rows(source, chunks, layout, lines_before, file.notices)
    yield from blocks_of_rows(file, schema, with_constants(rows, constants), is_from_top)


def _sample(source: Source, layout: Layout) -> list[Row]:
    def first_rows(lines: Iterable[str]) -> Iterator[Row]:
        return rows_of(source, islice(lines, layout.skipped, None), layout, layout.skipped, [])

    def later_rows(lines: Iterable[str]) -> Iterator[Row]:
        """A run may begin within a quoted cell, whose lines are then no rows."""
        return (row for row in rows_of(source, lines, layout, 0, []) if len(row[1]) == len(layout.header))

    return sample_rows(source, layout.codec, first_rows, later_rows)


def _rows(
    source: Source, chunks: Iterable[bytes], layout: Layout, lines_before: int, notices: list[str]
) -> Iterator[Row]:
    """The rows of some chunks, less the header if it is among them."""
    lines = text_lines(source, chunks, layout.codec, notices, lines_before + 1)
    skipped = max(layout.skipped, lines_before)
    return rows_of(source, islice(lines, skipped - lines_before, None), layout, skipped, notices)
