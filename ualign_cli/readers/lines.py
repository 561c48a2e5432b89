"""Lines of text from chunks of bytes. What is not UTF-8 may be Western."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ualign_cli.core.limits import MAX_FIELD
from ualign_cli.core.text import quoted
from ualign_cli.readers.source import Source

BYTE_ORDER_MARK = "\ufeff"
GUESSED_CODEC = "utf-8-sig"  # where neither the user nor the file names one
_UNDECODED = re.compile("[\udc80-\udcff]")
_SYMBOLS = r"\xa1-\xac\xaf-\xb3\xb5-\xbf\u0192\u02c6\u02dc\u201a\u201e\u2020\u2021\u2030"
# What other code pages look like as Windows-1252: runs of accents, a symbol within a word, and Turkish letters.
_NOT_WESTERN = rf"[^\x00-\x7f]{{4}}|[^\W\d_][{_SYMBOLS}][^\W\d_]|\xfd\w*\xfd|\xf0\xfd|\xfd\xfe"


def first_lines(head: bytes, codec: str, count: int) -> list[str]:
    """Whatever bytes they hold. Raises `LookupError` or `UnicodeError` for a codec that is not one of text."""
    text = head.decode(codec, "surrogateescape" if codec == GUESSED_CODEC else "replace")
    lines = islice(io.StringIO(text.removeprefix(BYTE_ORDER_MARK), newline=""), count)
    return [_as_western(line, "replace") if _UNDECODED.search(line) else line for line in lines]


def text_lines(
    source: Source, chunks: Iterable[bytes], codec: str, notices: list[str], number: int = 1
) -> Iterator[str]:
    """The lines of some chunks, of which the first has the `number`."""
    decoder = codecs.getincrementaldecoder(codec)("surrogateescape")
    rest = ""  # the last line so far, which may go on
    try:
        for chunk in chain(chunks, [b""]):
            is_last = not chunk
            text = rest + decoder.decode(chunk, is_last)
            if number == 1:
                text = text.removeprefix(BYTE_ORDER_MARK)
            lines = list(io.StringIO(text, newline=""))
            rest = lines.pop() if lines and not is_last else ""
            for line in lines:
                if not line.isascii():
                    line = _mended(source, line.removeprefix(BYTE_ORDER_MARK), codec, notices)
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
    if codec != GUESSED_CODEC:
        raise UnicodeError
    line = _as_western(line, "strict")
    if re.search(_NOT_WESTERN, line):
        raise UnicodeError
    opening = _western_notice(source)
    if not any(notice.startswith(opening) for notice in notices):
        word = re.search(r"\w*[^\x00-\x7f]\w*", line)
        notices.append(f"{opening}: {quoted(word[0] if word else '')} (see --encoding)")
    return line


def _western_notice(source: Source) -> str:
    return f"{source.name}: not UTF-8, so read as Windows-1252"


def encoding_of(source: Source, codec: str, notices: list[str]) -> str | None:
    """What --encoding would read the same as the guessed `codec` did, by its notices. None where lines differ."""
    if codec != GUESSED_CODEC:
        return codec
    if not any(notice.startswith(_western_notice(source)) for notice in notices):
        return "utf-8"
    return "cp1252" if source.head.decode("utf-8", "ignore").isascii() else None


def _as_western(line: str, errors: str) -> str:
    return line.encode("utf-8", "surrogateescape").decode("cp1252", errors)
