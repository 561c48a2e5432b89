"""The quick path for a large CSV file: Arrow parses it in pieces, in threads, for as long as they are plain."""

import codecs
from array import array
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import pyarrow as pa
from pyarrow import csv

from ualign_cli.core.limits import MAX_FIELD
from ualign_cli.native.column import count_lines
from ualign_cli.readers.delimited import Layout
from ualign_cli.readers.logs.arrow import text_column
from ualign_cli.readers.logs.blocks import LEAD_PIECES, Block, LogFile
from ualign_cli.readers.logs.csv_scan import has_plain_quotes
from ualign_cli.readers.logs.footers import FOOTER_ROWS, is_rule, may_end_in_footer
from ualign_cli.readers.logs.table import TableSchema
from ualign_cli.readers.logs.workers.stretches import FileVersion, NotPlain, cut_at, pieces_between
from ualign_cli.readers.parallel import in_order
from ualign_cli.readers.source import CHUNK, Source

MEMORY_POOL = pa.system_memory_pool()  # Arrow's own pools keep what is freed, per thread
WORKER_CHUNKS = 4  # in a worker's piece. For each, Arrow waits for a thread, which is slow where all cores are busy


class Unread(NamedTuple):
    """The rest of a file, how many lines come before it, and whether none of those is a row."""

    chunks: Iterator[bytes]
    lines_before: int
    is_from_top: bool


@dataclass(frozen=True)
class CsvStretch:
    """Whole lines. A line feed ends a row there, since all before it is plain too."""

    file: FileVersion
    begin: int
    end: int
    layout: Layout
    schema: TableSchema

    def blocks(self) -> Iterator[tuple[Block, int]]:
        for piece in pieces_between(self.file, self.begin, self.end, b"\n", 1, WORKER_CHUNKS):
            block = parse_piece(piece, self.layout, self.schema)
            if block is None:
                raise NotPlain
            block.lines = range(block.event_count)
            yield block, block.event_count


def read_plain_pieces(
    source: Source, chunks: Iterator[bytes], layout: Layout, schema: TableSchema, file: LogFile
) -> Generator[Block, None, Unread]:
    """Yield blocks until a piece is odd, and return the file from there on."""
    head = next(chunks)
    top = _top_of(head, layout)
    if top is None:
        return Unread(chain([head], chunks), 0, is_from_top=True)
    top_lines, rest = top
    lines_before = top_lines
    pending: deque[bytes] = deque()  # the pieces that are cut, and not yet yielded
    position = len(head) - len(rest)  # of the first byte that is not yet yielded
    chunks = filter(None, chain([rest], chunks))
    rest = b""

    def pieces(some_chunks: Iterable[bytes]) -> Iterator[bytes]:
        nonlocal rest
        for chunk in some_chunks:
            text = rest + chunk
            cut = _start_of_last_lines(text)
            rest = text[cut:]
            if cut:
                pending.append(text[:cut])
                yield pending[-1]

    def parse(piece: bytes) -> Block | None:
        block = parse_piece(piece, layout, schema)
        if block:
            file.parse_times_ahead(block)
        return block

    def blocks(some_chunks: Iterable[bytes]) -> Iterator[Block]:
        """An odd piece stays pending."""
        nonlocal lines_before, position
        with closing(in_order(parse, pieces(some_chunks), file.jobs)) as parsed:
            for piece, block in parsed:
                if block is None:
                    return
                block.lines = range(lines_before + 1, lines_before + 1 + block.event_count)
                lines_before += block.event_count
                position += len(piece)
                pending.popleft()
                yield block

    def cut(count: int) -> list[CsvStretch]:
        return [CsvStretch(version, *own, layout, schema) for own in cut_at(b"\n", 1, version, position, count)]

    if source.path and (workers := file.workers_for(source.path)):
        version = FileVersion.of(source.path)
        for _ in range(LEAD_PIECES):
            yield from blocks(islice(chunks, 1))
            if pending or workers.are_ready:
                break
        for stretch, lines in () if pending else workers.read(file, version, cut, lines_before + 1):
            source.go_on_from(stretch.end)
            chunks = source.chunks()
            rest = b""
            lines_before += lines
    if not pending:
        yield from blocks(chunks)
    return Unread(filter(None, chain(pending, [rest], chunks)), lines_before, is_from_top=lines_before == top_lines)


def _top_of(head: bytes, layout: Layout) -> tuple[int, bytes] | None:
    """How many lines the header and the rules of dashes under it take, and what follows. None where they are odd."""
    *top, rest = head.split(b"\n", layout.skipped)
    if len(top) < layout.skipped:
        return None
    if not top:
        rest = rest.removeprefix(codecs.BOM_UTF8)
    while True:
        line, line_feed, later_lines = rest.partition(b"\n")
        text = line.decode(errors="replace").replace('"', "")
        if not line_feed:
            text += "--"  # as it may go on
        if not is_rule(text.split(layout.separator)):
            break
        if not line_feed or b'"' in line:
            return None
        top.append(line)
        rest = later_lines
    if any(b"\r" in line[:-1] or not _is_utf8(line) for line in top):  # the latter gets a notice
        return None
    return len(top), rest


def _start_of_last_lines(text: bytes) -> int:
    """Of as many as a footer is judged by, within a chunk's length. They wait, since the file may end with them."""
    floor = max(len(text) - CHUNK, 0)
    cut = len(text)
    for _ in range(FOOTER_ROWS + 1):
        line_feed = text.rfind(b"\n", floor, cut)
        if line_feed < 0:
            if floor == 0:  # the whole text has no more lines than that
                return 0
            return min(cut + 1, len(text))  # the lines found so far, which may be none
        cut = line_feed
    return cut + 1


def parse_piece(piece: bytes, layout: Layout, schema: TableSchema) -> Block | None:
    """Of whole lines. None unless each line is one row with a case id, which the csv module would read the same."""
    if not _is_plain(piece, layout.separator):
        return None
    names = [str(i) for i in range(len(layout.header))]
    needed = [names[i] for i in schema.needed]
    try:
        table = csv.read_csv(
            pa.BufferReader(piece),
            csv.ReadOptions(use_threads=False, block_size=len(piece) + 1, column_names=names),
            csv.ParseOptions(delimiter=layout.separator, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), include_columns=needed, check_utf8=False
            ),
            MEMORY_POOL,
        )
    except pa.ArrowException:
        return None
    if table.num_rows != count_lines(piece):
        return None
    columns = {i: text_column(table[names[i]]) for i in schema.needed}
    if columns[schema.case].blanks() or may_end_in_footer(schema, columns):
        return None
    return schema.block(columns, lines=())


def _is_plain(piece: bytes, separator: str) -> bool:
    """Whether it is whole lines that lines.py and delimited.py would take as they are."""
    if len(piece) > MAX_FIELD:  # and so perhaps a line
        return False
    if not piece.endswith(b"\n") or b"\x1a" in piece:
        return False
    if not piece.isascii() and not (_is_utf8(piece) and codecs.BOM_UTF8 not in piece):
        return False
    return b'"' not in piece or has_plain_quotes(piece, ord(separator))


def _is_utf8(piece: bytes) -> bool:
    """Arrow checks it without the interpreter's lock."""
    buffers = [None, pa.py_buffer(array("i", [0, len(piece)])), pa.py_buffer(piece)]
    try:
        pa.Array.from_buffers(pa.string(), 1, buffers).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True
