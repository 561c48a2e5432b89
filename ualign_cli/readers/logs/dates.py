"""The spellings of time in a column, and the choice between them."""

import re
from collections.abc import Callable, Collection
from datetime import datetime
from fractions import Fraction
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import quoted
from ualign_cli.readers.logs.iso_time import NANOSECONDS, IsoParser

MISSING = frozenset(["", "?", "NA", "N/A", "NaT", "nan", "NaN", "NULL", "null", "None"])
NUMBERS = {"number": NANOSECONDS, "seconds": NANOSECONDS, "milliseconds": 10**6, "days": 86400 * NANOSECONDS}
LAYOUTS = ("iso", "dmy", "mdy", "ymd")

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_CLOCK = r"(?:,?[ T:]\s*(\d\d?)[:.](\d\d)(?:[:.](\d\d)([.,]\d+)?)?\s*(?:([AP])\.?M\.?)?)?\s*([A-Z]{0,3}(?:[+-][\d:]+)?)"
_DATE = re.compile(
    r"(?:[A-Z]{3,9},? (?=\d\d? [A-Z]|[A-Z]))?(\w+)\.?[-/. ] ?(\w+)[.,]?[-/. ] ?(\d+)" + _CLOCK, re.I | re.A
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(.*)")
_NUMBER = re.compile(r"[+-]?(\d{1,30}([.,]\d{0,30})?|\.\d{1,30})(e[+-]?\d\d?)?", re.I | re.A)


class TimeFormat:
    """Reads one spelling: a name in `LAYOUTS` or `NUMBERS`, or a `strptime` pattern.

    `parse` gives nanoseconds, or None. `iso` then knows the timestamp's offset.
    """

    def __init__(self, name: str, iso: Any = None) -> None:
        if name not in (*LAYOUTS, *NUMBERS) and "%" not in name:
            raise UalignError(
                f"--date-format {quoted(name)} is not known; give {', '.join([*LAYOUTS, *NUMBERS])}, "
                "or a pattern such as '%d.%m.%Y %H:%M'"
            )
        self.name, self.iso = name, iso or IsoParser()
        other = self._number if name in NUMBERS else self._layout if name in LAYOUTS else self._pattern
        self.parse: Callable[[str], Any] = self.iso.parse if name == "iso" else other

    def _number(self, text: str) -> Any:
        if not _NUMBER.fullmatch(text := text.strip()):
            return None
        value = Fraction(text.replace(",", ".")) * NUMBERS[self.name]
        return value.numerator if value.denominator == 1 else value

    def _pattern(self, text: str) -> Any:
        try:
            return self.iso.parse(datetime.strptime(text.strip(), self.name).isoformat())
        except (ValueError, re.error):
            return None

    def _layout(self, text: str) -> Any:
        text = " ".join(text.split())
        if compact := _COMPACT.fullmatch(text):
            text = "{}-{}-{} {}:{}:{}{}".format(*compact.groups())
        if not (match := _DATE.fullmatch(text)):
            return None
        parts = dict(zip(self.name, match.groups(), strict=False))
        year, month, day = parts["y"], parts["m"].lower(), parts["d"]
        if len(month) >= 3 and month.isalpha():
            month = next((str(i) for i, name in enumerate(_MONTHS, 1) if name.startswith(month)), month)
        elif self.name == "ymd" and len(year) == 2 and (text[2] == "." or len(month + day) < 4):
            return None  # nobody writes a short year first with dots or without leading zeros
        if len(year) == 2:
            year = ("19" if year >= "69" else "20") + year
        hour, minute, second, fraction, half, zone = match.groups()[3:]
        if half:
            if not 1 <= int(hour) <= 12:
                return None
            hour = str(int(hour) % 12 + 12 * (half.upper() == "P"))
        return self.iso.parse(
            f"{year}-{month}-{day}T{hour or 0}:{minute or '00'}:{second or '00'}{fraction or ''}{zone}"
        )


def looks_like_date(text: str) -> bool:
    return any(TimeFormat(name).parse(text) is not None for name in LAYOUTS)


def choose_format(values: Collection[str]) -> str:
    """The spelling that reads most of a column. Raises `UalignError` where two do, to different times."""
    readings: dict[str, list[Any]] = {}
    for name in (*LAYOUTS, "number"):
        parse = TimeFormat(name).parse
        if name == "iso" and all(parse(value) is not None for value in values):
            return name
        readings[name] = list(map(parse, values))
    failures = {name: reading.count(None) for name, reading in readings.items()}
    best, *rivals = [name for name in readings if failures[name] == min(failures.values())]
    for rival in rivals:
        for value, one, other in zip(values, readings[best], readings[rival], strict=True):
            if one != other:
                raise UalignError(
                    f"the date {quoted(value)} is ambiguous, and no other row settles the order of day, month "
                    f"and year; give --date-format {best} or --date-format {rival}"
                )
    commas = [value for value in values if "," in value]
    if best == "number" and commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", value) for value in commas):
        raise UalignError(
            f"the comma in the time {quoted(commas[0])} is ambiguous; "
            "give --date-format number if it marks decimals, or else remove it"
        )
    return best
