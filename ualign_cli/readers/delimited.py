"""Rows from CSV or TSV text: its encoding, separator, line ends and header."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from ualign_cli.core.limits import MAX_FIELD
from ualign_cli.core.text import quoted
from ualign_cli.readers.sniff import unicode_encoding
from ualign_cli.readers.source import Source

SEPARATORS = ",;\t|"
TITLE_LINES = 50  # how far down the header may be

_UNDECODED = re.compile("[\udc80-\udcff]")
_SYMBOLS = r"\xa1-\xac\xaf-\xb3\xb5-\xbf\u0192\u02c6\u02dc\u201a\u201e\u2020\u2021\u2030"
_NOT_WESTERN = re.compile(rf"[^\x00-\x7f]{{4}}|[^\W\d_][{_SYMBOLS}][^\W\d_]|\xfd\w*\xfd|\xf0\xfd|\xfd\xfe")

Score = Callable[[Sequence[str]], int]
Row = tuple[int, Sequence[str]]
"""A line number and the cells."""


class Layout(NamedTuple):
    """How a text is laid out. The header is the last of the `skipped` lines."""

    codec: str
    separator: str
    header: list[str]
    skipped: int


def read_rows(
    source: Source, score: Score, notices: list[str], encoding: str | None
) -> tuple[list[str], Iterator[Row]]:
    """The header, and each later row that is not empty."""
    layout = layout_of(source, score, encoding)
    lines = islice(text_lines(source, source.chunks(), layout.codec, notices), layout.skipped, None)
    return layout.header, rows_of(source, lines, layout, layout.skipped)


def layout_of(source: Source, score: Score, encoding: str | None = None, separator: str | None = None) -> Layout:
    """From the head of the source. The header is the first line, under any separator, with the highest `score`."""
    separator = {"\\t": "\t", "tab": "\t"}.get(separator or "", separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise source.error(f"--separator {quoted(separator)} must be one character, or `tab`")
    csv.field_size_limit(MAX_FIELD)
    codec = encoding or unicode_encoding(source.head)
    try:
        head = source.head.decode(codec, "surrogateescape" if codec == "utf-8-sig" else "replace")
    except (LookupError, UnicodeError):
        raise source.error(f"--encoding {quoted(codec)} is not known; try utf-8 or cp1252") from None
    top = [
        _as_western(line, False) if _UNDECODED.search(line) else line
        for line in islice(io.StringIO(head.removeprefix("\ufeff"), ""), TITLE_LINES)
    ]
    splits = [(i, mark, _split(line, mark)) for i, line in enumerate(top or [""]) for mark in separator or SEPARATORS]
    at, mark, cells = best_header(splits, score)
    reader = csv.reader(top[at:], delimiter=mark, skipinitialspace=mark != " ")
    with suppress(csv.Error):
        cells = next(reader, cells)  # a quoted name may span lines
    return Layout(codec, mark, [cell.strip() for cell in cells], at + max(reader.line_num, 1))


def best_header(splits: Sequence[tuple[int, str, list[str]]], score: Score) -> tuple[int, str, list[str]]:
    """Of (line, separator, cells): the highest score, then the most names, then the earliest line."""

    def merit(split: tuple[int, str, list[str]]) -> tuple[int, ...]:
        points = score(split[2]) if any(split[2]) else -2
        return points, sum(map(bool, split[2])) if points <= 0 else 0, -split[0], len(split[2])

    return max(splits, key=merit)


def _split(line: str, mark: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=mark != " "), [])]


def rows_of(source: Source, lines: Iterable[str], layout: Layout, skipped: int) -> Iterator[Row]:
    mark = layout.separator
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=mark != " ", strict=True)
    line = skipped + 1
    try:
        for cells in reader:
            following = skipped + reader.line_num + 1
            if following > line + 1 and _are_rows(mark.join(cells), layout):
                raise source.error(
                    f"a quote opens here and closes in line {following - 1}, and would make one cell of what look "
                    "like several rows; remove the stray quotes, or quote those cells whole",
                    line,
                )
            if (cells and cells[0].strip("\x1a \t")) or "".join(cells).strip("\x1a \t"):
                yield line, cells
            line = following
    except csv.Error as error:
        raise source.error(f"malformed CSV ({error}); check the quotes in that row", line) from None


def _are_rows(text: str, layout: Layout) -> bool:
    """Whether each line has a row's separators, and they do not read as the commas of a sentence."""
    mark, count = layout.separator, len(layout.header) - 1
    return count > 0 and all(
        line.count(mark) == count and (mark == "\t" or line.count(mark + " ") < count) for line in text.splitlines()
    )


def text_lines(
    source: Source, chunks: Iterable[bytes], codec: str, notices: list[str], number: int = 1
) -> Iterator[str]:
    """The lines of some chunks, of which the first has the `number`. What is not UTF-8 may be Western."""
    rest, decoder = "", codecs.getincrementaldecoder(codec)("surrogateescape")
    try:
        for chunk in chain(chunks, [b""]):
            text = rest + decoder.decode(chunk, not chunk)
            lines = list(io.StringIO(text.removeprefix("\ufeff") if number == 1 else text, ""))
            rest = lines.pop() if chunk and lines else ""
            for line in lines:
                if not line.isascii():
                    line = _mended(source, line.removeprefix("\ufeff"), codec, notices)
                yield line
                number += 1
            if len(rest) >= MAX_FIELD:
                raise source.error(f"the line is longer than the limit of {MAX_FIELD:,} characters", number)
    except UnicodeError:
        name = codec.removesuffix("-sig")
        raise source.error(
            f"the text is not {name}; name its encoding with --encoding, or save it as UTF-8", number
        ) from None


def _mended(source: Source, line: str, codec: str, notices: list[str]) -> str:
    if not _UNDECODED.search(line):
        return line
    if codec != "utf-8-sig":
        raise UnicodeError
    line, opening = _as_western(line, True), f"{source.name}: not UTF-8, so read as Windows-1252"
    if not any(notice.startswith(opening) for notice in notices):
        word = re.search(r"\w*[^\x00-\x7f]\w*", line)
        notices.append(f"{opening}: {quoted(word[0] if word else '')} (see --encoding)")
    return line


def _as_western(line: str, strict: bool) -> str:
    """Decode as Windows-1252, unless runs of accents or stray symbols in words show another code page."""
    text = line.encode("utf-8", "surrogateescape").decode("cp1252", "strict" if strict else "replace")
    if strict and _NOT_WESTERN.search(text):
        raise UnicodeError
    return text
