"""The choice of one format for all the times of a log."""

import re
from collections.abc import Sequence

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import quoted
from ualign_cli.native.column import Column
from ualign_cli.readers.logs.dates import check_format, readings
from ualign_cli.readers.logs.stamps import Stamps

SAMPLE = 200
DATES = ("dmy", "mdy", "ymd")
# The size of numbers that are the years 1995 to 2096, or 1954 to 2119 as a spreadsheet's days.
UNITS = {
    **{
        unit: (8e8 * 1000**i, 4e9 * 1000**i)
        for i, unit in enumerate(("seconds", "milliseconds", "microseconds", "nanoseconds"))
    },
    "days": (2e4, 8e4),
}
_SAID = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_UNUSUAL_YEAR_FIRST = re.compile(r"\d\d(\.|[-/ ](\d\D|\d\d\D\d(\D|$)))")  # with dots, or without leading zeros


class Clock:
    """Looks at the times block by block. ISO 8601 reads the same in every format, so only other values decide.

    While several formats read all of those, and to different times, `observe` is false and the blocks must wait.
    """

    def __init__(self, name: str | None, notices: list[str]) -> None:
        if name:
            check_format(name)
        self.name, self.notices = name, notices
        self.has_iso = False
        self.rivals: list[str] = []
        self.values: dict[str, None] = {}  # those that the rivals all read

    @property
    def format(self) -> str:
        return self.name or "iso"

    def prepare(self, column: Column) -> None:
        """Parse ahead, in any thread."""
        column.cache = Stamps(column, self.format)

    def observe(self, columns: Sequence[Column]) -> bool:
        """Whether the format is clear enough to read these columns and all that waited."""
        if self.name:
            return True
        odd: list[str] = []
        for column in columns:
            if column.cache is None:
                self.prepare(column)
            self.has_iso |= bool(column.cache.zoned + column.cache.unzoned)
            odd += map(column.text, column.cache.failed() if column.cache.failures else ())
        odd = list(dict.fromkeys(odd))
        for values in (odd[:: 1 + len(odd) // SAMPLE], odd):
            if values and not self.name:
                self._narrow(values)
        return bool(self.name) or not self.rivals

    def _narrow(self, values: list[str]) -> None:
        as_iso = readings(values, "iso")
        self.has_iso |= any(as_iso)
        values = [value for value, time in zip(values, as_iso, strict=True) if time is None]
        names = self.rivals or (DATES if self.has_iso else (*DATES, "time", "number"))
        times = {name: readings(values, name) for name in names}
        read = {
            name: sum(
                t is not None and not (name == "ymd" and _UNUSUAL_YEAR_FIRST.match(v))
                for v, t in zip(values, found, strict=True)
            )
            for name, found in times.items()
        }
        if not (most := max(read.values())):
            return
        best = [name for name in names if read[name] == most]
        self.rivals = best[:-1] if best[1:] and best[-1] == "number" else best
        self.values.update(dict.fromkeys(v for v, time in zip(values, times[best[0]], strict=True) if time))
        if len(self.rivals) == 1:
            self._take(self.rivals[0])

    def finish(self) -> None:
        """Decide on what has been seen. Raises `UalignError` where the formats that are left give different orders."""
        if self.name or not self.rivals:
            return
        values, best = list(self.values), self.rivals[0]
        ours = readings(values, best)
        for rival in self.rivals[1:]:
            theirs = readings(values, rival)
            if ours != theirs and (self.has_iso or _order(ours) != _order(theirs)):
                value = next(v for v, one, other in zip(values, ours, theirs, strict=True) if one != other)
                raise UalignError(
                    f"the date {quoted(value)} is ambiguous, and no other row settles the order of day, month "
                    f"and year; give --date-format {best} or --date-format {rival}"
                )
            if ours != theirs:
                self.notices.append(
                    f"dates such as {quoted(values[0])} are read {_SAID[best]}; --date-format {rival} fits too, "
                    "and gives the same order"
                )
        self._take(best)

    def _take(self, name: str) -> None:
        values = list(self.values)[:10_000]
        example, ours = quoted(values[0]), readings(values, name)
        self.name, self.values = name, {}
        if name == "number":
            self._take_unit(values, [time[0] for time in ours])
        elif name == "time":
            self.notices.append(f"times such as {example} have no date, so each case is taken to lie within one day")
        elif values[0].isdigit():
            self.notices.append(f"{example} is read as a date, {_SAID[name]}, not as a number (see --date-format)")
        elif self.has_iso:
            self.notices.append(f"some dates are ISO 8601, and others such as {example} are read {_SAID[name]}")
        elif name != "ymd" and None not in (theirs := readings(values, "ymd")) and _order(theirs) != _order(ours):
            self.notices.append(
                f"dates such as {example} are read {_SAID[name]}; --date-format ymd fits too, and gives another order"
            )

    def _take_unit(self, values: list[str], numbers: list[int]) -> None:
        commas = [value for value in values if "," in value]
        if commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", value) for value in commas):
            raise UalignError(
                f"the comma in the time {quoted(commas[0])} is ambiguous; "
                "give --date-format number if it marks decimals, or else remove it"
            )
        if (unit := unit_of(numbers)) and (unit != "days" or not all(map(str.isdigit, values))):
            self.name = unit
            origin = "as spreadsheets count them" if unit == "days" else "since 1970"
            self.notices.append(f"times such as {quoted(values[0])} are read as {unit} {origin} (see --date-format)")


def unit_of(numbers: Sequence[float]) -> str | None:
    """The unit in which all the numbers are times of these decades."""
    return next((unit for unit, (low, high) in UNITS.items() if low <= min(numbers) and max(numbers) <= high), None)


def _order(times: list[tuple[int, int] | None]) -> list[int]:
    return sorted(range(len(times)), key=lambda i: times[i] or (0, 0))
