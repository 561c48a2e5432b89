"""Users' text in messages and in cells: how names are compared, quoted, listed and made harmless."""

import re
import shlex
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

QUOTED_LENGTH = 80  # characters of a name that a message shows
EXAMPLES = 5  # names that a message lists, unless it asks for more
CHOICES = 12  # that it lists as the remedy for an unknown name
MOST_FOLDED = 4096  # names that are remembered, since each partition of a log brings the same ones
_ELLIPSIS = "..."

# C0 and C1 controls, line and paragraph separators, direction overrides, and what XML forbids.
_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"

# A spreadsheet runs a cell that begins with = + - or @, also in their full-width forms or after spaces and quotes.
_FORMULA_SIGN = r"""[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20]"""
# It may split a line at another separator than ours, so a cell can begin after any of them.
_CELL_START = r"(?:^|(?<=[;,\t\r\n]))"
_NEEDS_APOSTROPHE = rf"^(?=[\t\r\n])|{_CELL_START}(?={_FORMULA_SIGN})"
_ADDED_APOSTROPHE = rf"{_CELL_START}'(?={_FORMULA_SIGN})"
_NEGATIVE_INTEGER = "-[0-9]+"
_SPELT_OUT = r"\\x[0-9a-f]{2}|\\u[0-9a-f]{4}"
_SPELT_APOSTROPHE = r"\x27"
MISSPELT_SIMILARITY = 0.6  # difflib's ratio, from 0 to 1, from which a name is taken for a slip of another


def printable(text: str) -> str:
    """The text with its control codes spelt out, as in `a\\nb`."""
    if text.isprintable():
        return text
    return re.sub(_UNPRINTABLE, lambda match: match[0].encode("unicode_escape").decode(), text)


@lru_cache(MOST_FOLDED)
def folded(name: str) -> str:
    """Equal for names that differ only in their white space or their Unicode form, or by what we spelt out."""
    if "\\" in name:
        name = re.sub(_SPELT_OUT, _spelt_character, name)
    return " ".join(unicodedata.normalize("NFKC", name).split())


def _spelt_character(match: re.Match[str]) -> str:
    character = chr(int(match[0][2:], 16))
    return character if character == "'" or re.match(_UNPRINTABLE, character) else match[0]


def nearest(name: str, names: Iterable[str]) -> str | None:
    """The one that was most likely meant, where any is close."""
    from difflib import get_close_matches  # only an error needs it

    by_lower_case = {own.casefold(): own for own in sorted(names, reverse=True)}
    closest = get_close_matches(name.casefold(), by_lower_case, n=1, cutoff=MISSPELT_SIMILARITY)
    return by_lower_case[closest[0]] if closest else None


def if_misspelt(name: str, names: Iterable[str]) -> str:
    """What to add after a name that is none of the `names`: the nearest, if one is near."""
    closest = nearest(name, set(names) - {name})
    return f" (did you mean {quoted(closest)}?)" if closest else ""


def suggestion(name: str, names: Iterable[str]) -> str:
    """The remedy for a name that is none of the `names`."""
    names = sorted(names)
    if closest := nearest(name, names):
        return f"did you mean {quoted(closest)}?"
    return f"choose from {examples(names, CHOICES)}" if names else "leave it out"


def quoted(text: str) -> str:
    """A name from the input, quoted, and cut short where it is long."""
    if len(text) > QUOTED_LENGTH:
        text = text[: QUOTED_LENGTH - len(_ELLIPSIS)] + _ELLIPSIS
    return repr(text)


def for_shell(*words: str) -> str:
    """Words of a command to paste. A shell reads each back as it is, and expands nothing in it."""
    return shlex.join(words)


def examples(names: Iterable[str], most: int = EXAMPLES) -> str:
    """The first few names, quoted, and how many more there are."""
    names = list(names)
    shown = ", ".join(map(quoted, names[:most])) or "none"
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str, plural: str = "") -> str:
    """As in `1 case` or `2,000 cases`. Give the `plural` where it is not the noun with an s."""
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{count:,} {noun}"


def tallied(counts: Mapping[str, int]) -> str:
    """As in `2 bad row, 1 schedule`."""
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def as_cell(text: str) -> str:
    """Text that a spreadsheet will not run, however it splits the line, and that a terminal will not obey.

    Tabs and line breaks stay.
    """
    if not text.isprintable():
        text = re.sub(r"[^\t\r\n]+", lambda match: printable(match[0]), text)
    if re.fullmatch(_NEGATIVE_INTEGER, text):
        return text
    return re.sub(_NEEDS_APOSTROPHE, "'", text)


def kept_by_cells(name: str) -> str:
    """A name for a file that we read back. `from_cell` would take some of its own apostrophes for ours."""
    return re.sub(_ADDED_APOSTROPHE, lambda _: _SPELT_APOSTROPHE, name)


def from_cell(text: str) -> str:
    """The text without the apostrophes of `as_cell`."""
    return re.sub(_ADDED_APOSTROPHE, "", text)
