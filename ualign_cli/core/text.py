"""Small pieces of the messages that users read."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

# C0 and C1 controls, line and paragraph separators, direction overrides, and what XML forbids.
_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
_SIGN = r"""[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20]"""
_FORMULA = rf"^(?=[\t\r\n])|(?:^|(?<=[;,\t\r\n]))(?={_SIGN})"
_GUARD = rf"(?:^|(?<=[;,\t\r\n]))'(?={_SIGN})"


def printable(text: str) -> str:
    """The text with its control codes spelt out, as in `a\\nb`."""
    if text.isprintable():
        return text
    return re.sub(_UNPRINTABLE, lambda match: match[0].encode("unicode_escape").decode(), text)


def folded(name: str) -> str:
    """Equal for names that differ only in their white space or their Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).split())


def quoted(text: str) -> str:
    """A name from the input, quoted, and cut short where it is long."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def examples(names: Iterable[str], most: int = 5) -> str:
    """The first few names, quoted, and how many more there are."""
    names = list(names)
    shown = ", ".join(map(quoted, names[:most])) or "none"
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def tallied(counts: Mapping[str, int]) -> str:
    """As in `2 bad row, 1 schedule`."""
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def as_cell(text: str) -> str:
    """Text that a spreadsheet will not run, however it splits the line, and that a terminal will not obey.

    Tabs and line breaks stay.
    """
    if not text.isprintable():
        text = re.sub(r"[^\t\r\n]+", lambda match: printable(match[0]), text)
    return text if re.fullmatch("-[0-9]+", text) else re.sub(_FORMULA, "'", text)


def from_cell(text: str) -> str:
    """The text without the apostrophes of `as_cell`."""
    return re.sub(_GUARD, "", text)
