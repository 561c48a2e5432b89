"""Rows from CSV or TSV text: its encoding, separator, line ends and header."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice

from ualign_cli.core.limits import MAX_FIELD
from ualign_cli.core.text import quoted
from ualign_cli.readers.sniff import unicode_encoding
from ualign_cli.readers.source import Source

SEPARATORS = ",;\t|"
TITLE_LINES = 50  # how far down the header may be

_UNDECODED = re.compile("[\udc80-\udcff]")
_SYMBOLS = r"\xa1-\xac\xaf-\xb3\xb5-\xbf\u0192\u02c6\u02dc\u201a\u201e\u2020\u2021\u2030"
_NOT_WESTERN = re.compile(rf"[^\x00-\x7f]{{4}}|[^\W\d_][{_SYMBOLS}][^\W\d_]")


def read_rows(
    source: Source,
    score: Callable[[Sequence[str]], int],
    notices: list[str],
    encoding: str | None = None,
    separator: str | None = None,
) -> tuple[list[str], Iterator[tuple[int, Sequence[str]]]]:
    """The header, and the (line number, cells) of each later row that is not empty.

    The header is the first line, under any separator, with the highest `score`.
    """
    separator = {"\\t": "\t", "tab": "\t"}.get(separator or "", separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise source.error(f"--separator {quoted(separator)} must be one character, or `tab`")
    csv.field_size_limit(MAX_FIELD)
    lines = _lines(source, encoding, notices)
    top = list(islice(lines, TITLE_LINES))
    splits = [(i, mark, _split(line, mark)) for i, line in enumerate(top) for mark in separator or SEPARATORS]
    at, mark, _ = max(splits, key=lambda s: (score(s[2]), not score(s[2]) and sum(map(bool, s[2])), -s[0], len(s[2])))
    rows = _rows(source, chain(top[at:], lines), mark, at)
    return list(next(rows, (0, []))[1]), rows


def _split(line: str, mark: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=mark != " "), [])]


def _rows(source: Source, lines: Iterable[str], mark: str, skipped: int) -> Iterator[tuple[int, Sequence[str]]]:
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=mark != " ", strict=True)
    line = skipped + 1
    try:
        for cells in reader:
            if "".join(cells).strip("\x1a \t"):
                yield line, cells
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"malformed CSV ({error}); check the quotes in that row", line) from None


def _lines(source: Source, encoding: str | None, notices: list[str]) -> Iterator[str]:
    try:
        codec = codecs.lookup(encoding or unicode_encoding(source.head)).name
        text = io.TextIOWrapper(io.BufferedReader(source), codec, "surrogateescape", newline="")
    except LookupError:
        raise source.error(f"--encoding {quoted(encoding or '')} is not known; try utf-8 or cp1252") from None
    number, told = 1, False
    try:
        while line := text.readline(MAX_FIELD):
            if len(line) == MAX_FIELD:
                raise source.error(f"the line is longer than the limit of {MAX_FIELD:,} characters", number)
            if not line.isascii() and _UNDECODED.search(line):
                if encoding or codec != "utf-8-sig":
                    raise UnicodeError
                line = _as_western(line)
                if not told:
                    word = re.search(r"\w*[^\x00-\x7f]\w*", line)
                    notices.append(
                        f"not UTF-8, so read as Windows-1252: {quoted(word[0] if word else '')} (see --encoding)"
                    )
                    told = True
            yield line.removeprefix("\ufeff")
            number += 1
    except UnicodeError:
        raise source.error(
            f"the text is not {codec.removesuffix('-sig')}; name its encoding with --encoding", number
        ) from None


def _as_western(line: str) -> str:
    """Decode as Windows-1252, unless runs of accents or stray symbols in words show another code page."""
    text = line.encode("utf-8", "surrogateescape").decode("cp1252")
    if _NOT_WESTERN.search(text):
        raise UnicodeError
    return text
