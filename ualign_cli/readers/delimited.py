"""Rows from CSV or TSV text: its encoding, separator, line ends and header."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ualign_cli.core.limits import MAX_COLUMNS, MAX_FIELD
from ualign_cli.core.text import quoted
from ualign_cli.readers.lines import first_lines, text_lines
from ualign_cli.readers.sniff import unicode_encoding
from ualign_cli.readers.source import HEAD, Source

SEPARATORS = ",;\t|"
TITLE_LINES = 50  # how far down the header may be
FEWEST_LINES = 10  # are enough to find the header among, where lines are very long
NO_HEADER = -2  # the score of cells that cannot be a header, which is below any other
BLANKS = "\x1a \t"  # a row of only these is empty; old programs end a file with Ctrl-Z
TOO_MANY_COLUMNS = f"the table has more than the limit of {MAX_COLUMNS:,} columns; export fewer"
_ESCAPE = r"\\(.)"

Score = Callable[[Sequence[str]], int]
"""How much some cells look like the header. Above 0, they have names that are looked for."""
DataTest = Callable[[Sequence[str], Sequence[Sequence[str]]], bool]
"""Whether some cells are no header, but a row like those below them."""
Row = tuple[int, Sequence[str]]
"""A line number and the cells."""


class Layout(NamedTuple):
    """How a text is laid out. The header ends the `skipped` lines. Where it has none, `header` is the first row."""

    codec: str
    separator: str
    header: list[str]
    skipped: int
    has_header: bool = True


class HeaderCandidate(NamedTuple):
    lines_before: int
    separator: str
    cells: list[str]


def read_rows(
    source: Source, score: Score, notices: list[str], encoding: str | None
) -> tuple[list[str], Iterator[Row]]:
    """The header, and each later row that is not empty."""
    layout = layout_of(source, score, encoding)
    lines = islice(text_lines(source, source.chunks(), layout.codec, notices), layout.skipped, None)
    return layout.header, rows_of(source, lines, layout, layout.skipped, notices)


def layout_of(
    source: Source,
    score: Score,
    encoding: str | None = None,
    separator: str | None = None,
    is_data: DataTest | None = None,
) -> Layout:
    """From the head of the source. The header is the first line, under any separator, with the highest `score`."""
    if separator in ("\\t", "tab"):
        separator = "\t"
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise source.error(f"--separator {quoted(separator)} must be one character, or `tab`")
    csv.field_size_limit(MAX_FIELD)
    codec = encoding or unicode_encoding(source.head)
    try:
        top = _top_lines(source, codec)
    except (LookupError, UnicodeError):
        raise source.error(f"--encoding {quoted(codec)} is not known; try utf-8 or cp1252") from None
    splits = {(i, mark): _split(top, i, mark) for i in range(len(top) or 1) for mark in separator or SEPARATORS}
    candidates = [HeaderCandidate(i, mark, cells) for (i, mark), (cells, _) in splits.items()]
    at, mark, cells = best_header(candidates, score)
    if len(cells) > MAX_COLUMNS:
        raise source.error(TOO_MANY_COLUMNS, at + 1)
    rows = [each.cells for each in candidates if each.separator == mark]
    if is_data and is_data(cells, rows[at + 1 :]):
        at = next(i for i, row in enumerate(rows) if len(row) == len(cells) and (i == at or sum(map(bool, row)) > 1))
        if is_data(rows[at], rows[:at] + rows[at + 1 :]):
            return Layout(codec, mark, rows[at], at, has_header=False)
    cells, line_count = splits[at, mark]
    return Layout(codec, mark, cells, at + line_count)


def _top_lines(source: Source, codec: str) -> list[str]:
    """The lines among which the header is. None of them is cut short, unless it is past the limit."""
    size = HEAD
    while True:
        head = source.look_ahead(size)
        top = first_lines(head, codec, TITLE_LINES + 1)
        if len(top) > TITLE_LINES or len(head) < size:
            return top[:TITLE_LINES]
        if size > MAX_FIELD or (len(top) > FEWEST_LINES and size > HEAD):
            return top[:-1] or top
        size *= 2


def best_header(candidates: Sequence[HeaderCandidate], score: Score) -> HeaderCandidate:
    """The highest score; then, where no name is known, the most names; then the earliest line, and the most cells."""

    def merit(candidate: HeaderCandidate) -> tuple[int, ...]:
        names = sum(map(bool, candidate.cells))
        points = score(candidate.cells) if names else NO_HEADER
        return points, names if points <= 0 else 0, -candidate.lines_before, len(candidate.cells)

    return max(candidates, key=merit)


def _split(lines: list[str], first: int, mark: str) -> tuple[list[str], int]:
    """The cells of the row that begins at a line, and how many lines it has: a quoted name may span several."""
    reader = csv.reader(lines[first:], delimiter=mark, skipinitialspace=mark != " ")
    with suppress(csv.Error):
        cells = next(reader, [])
        return [cell.strip() for cell in cells[: MAX_COLUMNS + 1]], max(reader.line_num, 1)
    return [], 1


def rows_of(source: Source, lines: Iterable[str], layout: Layout, skipped: int, notices: list[str]) -> Iterator[Row]:
    """The rows that are not empty, of lines that follow so many `skipped` ones."""

    def with_doubled_quotes() -> Iterator[str]:
        """Spark and MySQL put a backslash before a quote. A row is read so only if it is no sound row otherwise."""
        notice = f'{source.name}: quotes are escaped with a backslash, so \\" is read as a quote'
        for number, text in enumerate(lines, skipped + 1):
            if '\\"' in text and number == line and not _is_one_row(text, layout):
                doubled = re.sub(_ESCAPE, lambda found: '""' if found[1] == '"' else found[0], text)
                if _is_one_row(doubled, layout):
                    text = doubled
                    if notice not in notices:
                        notices.append(notice)
            yield text

    mark = layout.separator
    reader = csv.reader(with_doubled_quotes(), delimiter=mark, skipinitialspace=mark != " ", strict=True)
    line = skipped + 1  # where the next row begins
    try:
        for cells in reader:
            following = skipped + reader.line_num + 1
            if following > line + 1 and _are_rows(mark.join(cells), layout):
                raise source.error(
                    f"a quote opens here and closes in line {following - 1}, and would make one cell of what look "
                    "like several rows; remove the stray quotes, or quote those cells whole",
                    line,
                )
            if (cells and cells[0].strip(BLANKS)) or "".join(cells).strip(BLANKS):
                yield line, cells
            line = following
    except csv.Error as error:
        raise source.error(f"malformed CSV ({error}); check the quotes in that row", line) from None


def _is_one_row(text: str, layout: Layout) -> bool:
    mark = layout.separator
    try:
        cells = next(csv.reader([text], delimiter=mark, skipinitialspace=mark != " ", strict=True))
    except csv.Error:
        return False
    return len(cells) == len(layout.header)


def _are_rows(text: str, layout: Layout) -> bool:
    """Whether each line has a row's separators, and they do not read as the commas of a sentence."""
    mark = layout.separator
    count = len(layout.header) - 1
    return count > 0 and all(
        line.count(mark) == count and (mark == "\t" or line.count(mark + " ") < count) for line in text.splitlines()
    )
