"""Colour and width on a terminal."""

import os
import re
import unicodedata
from collections.abc import Iterator
from typing import IO

# Parameters of the ANSI escape sequence that sets how text looks.
BOLD = "1"
RED = "1;31"  # and bold
GREEN = "32"
YELLOW = "33"

_DOUBLE_WIDTH = ("W", "F")  # Unicode's East Asian widths "wide" and "fullwidth"


def wants_colour(stream: IO[str] | IO[bytes] | None) -> bool:
    """Python has None for a standard stream that is closed."""
    if stream is None:
        return False
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def paint(text: str, code: str, colour: bool) -> str:
    """The text in the style of an ANSI `code`, if `colour` is on."""
    return f"\x1b[{code}m{text}\x1b[0m" if colour else text


def width_of(text: str) -> int:
    """The columns that printable text takes."""
    return len(text) if text.isascii() else sum(map(_columns_of, text))


def _columns_of(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in _DOUBLE_WIDTH else 1


def clipped(text: str, width: int) -> str:
    """The text in at most so many columns, with an ellipsis where it was cut."""
    if width_of(text) <= width:
        return text
    text = text[:width]
    while text and width_of(text) >= width:
        text = text[:-1]
    return text + "…"


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Lines of at most so many columns, broken between words. All but the first have the `indent`.

    A word that is longer than a line stays whole, so that it can be copied and searched for.
    """
    lines = [""]
    for piece in _unbreakable(text):
        if lines[-1] and width_of(lines[-1] + piece) > width:
            lines.append(indent + piece.lstrip(" "))
        else:
            lines[-1] += piece
    return lines


def _unbreakable(text: str) -> Iterator[str]:
    """Each word, with the spaces before it. East Asian scripts have none, and break before any wide character."""
    for word in re.findall(" *[^ ]+", text.rstrip(" ")):
        piece = ""
        for character in word:
            if _columns_of(character) == 2 and piece.strip(" "):
                yield piece
                piece = ""
            piece += character
        yield piece
