"""A log as CSV or TSV. Arrow parses a large file in pieces, in threads; the csv module reads a small or an odd one."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import chain, islice
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.delimited import Layout, Row, layout_of, rows_of, text_lines
from ualign_cli.readers.logs.collector import Block, Collector
from ualign_cli.readers.logs.column_names import header_score
from ualign_cli.readers.logs.table import SAMPLE_ROWS, Table, sample_of
from ualign_cli.readers.parallel import in_order
from ualign_cli.readers.source import Source

SMALL_CHUNKS = 4  # a file of up to so many is read before Arrow would have loaded


def read_csv(source: Source, collector: Collector) -> None:
    options = collector.options
    layout = layout_of(source, partial(header_score, options=options), options.encoding, options.separator)

    def rows(chunks: Any, before: int, notices: list[str]) -> Iterator[Row]:
        """The rows of some chunks that follow so many lines."""
        lines = text_lines(source, chunks, layout.codec, notices, before + 1)
        return rows_of(
            source, islice(lines, max(layout.skipped - before, 0), None), layout, max(layout.skipped, before)
        )

    chunks = source.chunks()
    first = list(islice(chunks, SMALL_CHUNKS + 1))
    is_large = len(first) > SMALL_CHUNKS
    sample: list[Row] = []
    with suppress(*[UalignError] * is_large):  # the last row may be cut; a real fault is met again below
        sample.extend(islice(rows(first, 0, []), SAMPLE_ROWS))
    table = Table(layout.header, sample_of(sample or list(islice(rows(first, 0, []), 1))), collector)
    chunks, before = chain(first, chunks), 0
    if is_large and layout.codec.lower() in ("utf-8-sig", "utf-8", "utf8") and layout.separator.isascii():
        chunks, before = _read_plain_pieces(chunks, table, layout)
    table.add_rows(rows(chunks, before, collector.notices))


def _read_plain_pieces(chunks: Iterator[bytes], table: Table, layout: Layout) -> tuple[Iterator[bytes], int]:
    """Add pieces until one is odd. Returns the chunks from there on, and how many lines come before them."""
    head = next(chunks)
    *top, rest = head.split(b"\n", layout.skipped)
    if len(top) < layout.skipped or any(b"\r" in line[:-1] for line in top):
        return chain([head], chunks), 0
    unread: deque[bytes] = deque()

    def pieces() -> Iterator[bytes]:
        nonlocal rest
        for chunk in chunks:
            cut = chunk.rfind(b"\n") + 1 or len(chunk)
            unread.append(b"".join((rest, memoryview(chunk)[:cut])))
            rest = chunk[cut:]
            yield unread[-1]

    from ualign_cli.readers.logs.arrow import parse_csv

    def parse(piece: bytes) -> Block | None:
        columns = parse_csv(piece, layout, table.needed)
        if columns is None or columns[table.roles["case"][0]].blanks():
            return None
        return table.collector.prepare(table.block(columns, ()))

    before = layout.skipped
    with closing(in_order(parse, pieces(), table.collector.jobs)) as parsed:
        for _, block in parsed:
            if block is None:
                break
            block.lines = range(before + 1, before + 1 + len(block.cases))
            before += len(block.cases)
            unread.popleft()
            table.collector.add(block)
    return filter(None, chain(unread, [rest], chunks)), before
