"""The choice of one format for all the times of a log."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import quoted
from ualign_cli.native.column import Column
from ualign_cli.readers.logs.blocks import TIME_ROLES, Block
from ualign_cli.readers.logs.dates import Reading, check_format, readings
from ualign_cli.readers.logs.stamps import Stamps

STRETCH_EVENTS = 20_000  # formats are compared over so many events at a time, so that one typing error cannot decide
QUICK_LOOK = 200  # values of a stretch that are tried first, since a format that fails is slow
MOST_COMPARED = 10_000  # values from which the chosen format's unit and notices are worked out
DATES = ("dmy", "mdy", "ymd")
# The size of numbers that are the years 1995 to 2096, or 1954 to 2119 as a spreadsheet's days.
UNITS = {
    "seconds": (8e8, 4e9),
    "milliseconds": (8e11, 4e12),
    "microseconds": (8e14, 4e15),
    "nanoseconds": (8e17, 4e18),
    "days": (2e4, 8e4),
}
_SAID = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_UNUSUAL_YEAR_FIRST = r"\d\d(\.|[-/ ](\d\D|\d\d\D\d(\D|$)))"  # with dots, or without leading zeros


class OddTimes(NamedTuple):
    """The values of a column that are not plain ISO 8601, and their rows."""

    rows: list[int]
    texts: list[str]


class TimeSurvey(NamedTuple):
    """What a piece could parse. `first_iso` is the first row with an ISO 8601 time, or else the number of events."""

    events: int
    first_iso: int
    odd: dict[str, OddTimes]  # by role


def survey_times(block: Block) -> TimeSurvey:
    first_iso = block.event_count
    odd = {}
    for role, column in block.times.items():
        if column.cache is None:
            column.cache = Stamps(column, "iso")
        first_iso = min(first_iso, column.cache.first_read())
        if rows := column.cache.failed():
            odd[role] = OddTimes(rows, [column.text(row) for row in rows])
    return TimeSurvey(block.event_count, first_iso, odd)


class Clock:
    """Merges the surveys of a log's pieces, in log order, into a format.

    ISO 8601 reads the same in every format, so only other values decide. Of the formats in the running, those stay
    that read the most values of a stretch. While several are left, the events from there on cannot be read.
    """

    def __init__(self, given_format: str | None) -> None:
        if given_format:
            check_format(given_format)
        self.notices: list[str] = []
        self._chosen = given_format
        self._has_iso = False
        self._rivals: list[str] = []
        self._common: dict[str, None] = {}  # the values that the rivals all read
        self._stretch: dict[str, list[str]] = {role: [] for role in TIME_ROLES}  # its odd values so far
        self._stretch_begin = 0
        self._events = 0
        self._clear_events = 0  # so many, from the log's start, read the same whatever is chosen

    @property
    def is_settled(self) -> bool:
        return bool(self._chosen)

    @property
    def format(self) -> str:
        return self._chosen or "iso"

    def can_read(self, events: int) -> bool:
        """Whether `format` is right for so many events from the log's start."""
        return self.is_settled or events <= self._clear_events

    def parse_ahead(self, column: Column) -> None:
        """In any thread. Should the format change, the column is parsed again."""
        column.cache = Stamps(column, self.format)

    def add(self, survey: TimeSurvey) -> None:
        begin = 0
        while begin < survey.events and not self.is_settled:
            room = self._stretch_begin + STRETCH_EVENTS - self._events
            end = min(begin + room, survey.events)
            self._has_iso |= survey.first_iso < end
            for role, (rows, texts) in survey.odd.items():
                self._stretch[role] += texts[bisect_left(rows, begin) : bisect_left(rows, end)]
            self._events += end - begin
            if end - begin == room:
                self.end_stretch()
            elif not self._rivals and not any(self._stretch.values()):
                self._clear_events = self._events
            begin = end

    def end_stretch(self) -> None:
        """Judge the events since the last stretch. The end of a file ends one too."""
        odd = list(dict.fromkeys(text for texts in self._stretch.values() for text in texts))
        self._stretch = {role: [] for role in TIME_ROLES}
        self._stretch_begin = self._events
        for values in (odd[:: 1 + len(odd) // QUICK_LOOK], odd):
            if values and not self.is_settled:
                self._narrow(values)
        if not self._rivals:
            self._clear_events = self._events

    def _narrow(self, values: list[str]) -> None:
        as_iso = readings(values, "iso")
        self._has_iso |= any(as_iso)
        values = [value for value, time in zip(values, as_iso, strict=True) if time is None]
        formats = self._rivals or (DATES if self._has_iso else (*DATES, "time", "number"))
        times = {name: readings(values, name) for name in formats}
        counts = {name: _plausible_count(values, times[name], name) for name in formats}
        most = max(counts.values())
        if not most:
            return
        self._rivals = [name for name in formats if counts[name] == most]
        if len(self._rivals) > 1 and "number" in self._rivals:  # digits that are dates too, such as 20240131
            self._rivals.remove("number")
        best = self._rivals[0]
        self._common.update(dict.fromkeys(value for value, time in zip(values, times[best], strict=True) if time))
        if len(self._rivals) == 1:
            self._choose(best)

    def finish(self) -> None:
        """Decide on what has been seen. Raises `UalignError` where the formats that are left give different orders."""
        if self.is_settled or not self._rivals:
            return
        values = list(self._common)
        best, *others = self._rivals
        ours = readings(values, best)
        for rival in others:
            theirs = readings(values, rival)
            if ours == theirs:
                continue
            if self._has_iso or _order(ours) != _order(theirs):
                value = next(value for value, one, other in zip(values, ours, theirs, strict=True) if one != other)
                raise UalignError(
                    f"the date {quoted(value)} is ambiguous, and no other row settles the order of day, month "
                    f"and year; give --date-format {best} or --date-format {rival}"
                )
            self.notices.append(
                f"dates such as {quoted(values[0])} are read {_SAID[best]}; --date-format {rival} fits too, "
                "and gives the same order"
            )
        self._choose(best)

    def _choose(self, name: str) -> None:
        values = list(self._common)[:MOST_COMPARED]
        example = quoted(values[0])
        ours = readings(values, name)
        self._chosen = name
        self._common = {}
        if name == "number":
            self._choose_unit(values, [time[0] for time in ours if time])
        elif name == "time":
            self.notices.append(f"times such as {example} have no date, so each case is taken to lie within one day")
        elif values[0].isdigit():
            self.notices.append(f"{example} is read as a date, {_SAID[name]}, not as a number (see --date-format)")
        elif self._has_iso:
            self.notices.append(f"some dates are ISO 8601, and others such as {example} are read {_SAID[name]}")
        elif name != "ymd":
            year_first = readings(values, "ymd")
            if None not in year_first and _order(year_first) != _order(ours):
                self.notices.append(
                    f"dates such as {example} are read {_SAID[name]}; --date-format ymd fits too, "
                    "and gives another order"
                )

    def _choose_unit(self, values: list[str], numbers: list[int]) -> None:
        with_comma = [value for value in values if "," in value]
        if with_comma and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", value) for value in with_comma):
            raise UalignError(
                f"the comma in the time {quoted(with_comma[0])} is ambiguous; "
                "give --date-format number if it marks decimals, or else remove it"
            )
        unit = unit_of(numbers)
        if unit and (unit != "days" or not all(map(str.isdigit, values))):
            self._chosen = unit
            origin = "as spreadsheets count them" if unit == "days" else "since 1970"
            self.notices.append(f"times such as {quoted(values[0])} are read as {unit} {origin} (see --date-format)")


def unit_of(numbers: Sequence[float]) -> str | None:
    """The unit in which all the numbers are times of these decades."""
    numbers = [number for number in numbers if number]  # 0 is a placeholder for no date
    if not numbers:
        return None
    return next((unit for unit, (low, high) in UNITS.items() if low <= min(numbers) and max(numbers) <= high), None)


def _plausible_count(values: list[str], times: list[Reading], name: str) -> int:
    """How many of the values a format has read, less those that nobody would write in it."""
    read = [value for value, time in zip(values, times, strict=True) if time is not None]
    if name == "ymd":
        return sum(not re.match(_UNUSUAL_YEAR_FIRST, value) for value in read)
    return len(read)


def _order(times: list[Reading]) -> list[int]:
    return sorted(range(len(times)), key=lambda i: times[i] or (0, 0))
