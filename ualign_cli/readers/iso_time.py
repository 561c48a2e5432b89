"""ISO 8601 timestamps and their close relatives, as exact nanoseconds (compiled)."""

from fractions import Fraction
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64

NANOSECONDS = 1_000_000_000


@cython.final
@cython.cclass
class IsoParser:
    """Reads year-month-day, then perhaps a time, a fraction of any length and an offset.

    The date's parts may also be parted by `/` or `.`. A time with no offset is taken as UTC. `offset` is that of
    the latest timestamp, in seconds, and `zoned` and `unzoned` count those with and without one.
    """

    offset = cython.declare(i64, visibility="readonly")
    zoned = cython.declare(i64, visibility="readonly")
    unzoned = cython.declare(i64, visibility="readonly")
    text: str
    at: cython.Py_ssize_t
    size: cython.Py_ssize_t

    def parse(self, text: str) -> Any:
        """Nanoseconds since 1970 (a `Fraction` where it is finer), or None where the text is no timestamp."""
        self.text = text = text.strip()
        self.at, self.size = 0, len(text)
        days: i64 = self._days()
        if self.at < 0:
            return None
        seconds: i64 = 0
        fraction = cython.declare(object, 0)
        if self._skip("T") or self._skip(" ") or self._skip("t"):
            seconds = self._seconds()
            if self.at >= 0 and (self._skip(".") or self._skip(",")):
                fraction = self._fraction()
        before_zone = self.at
        self.offset = self._zone() if 0 <= self.at < self.size else 0
        if self.at != self.size:
            return None
        if before_zone < self.size:
            self.zoned += 1
        else:
            self.unzoned += 1
        return cython.cast(object, days * 86400 + seconds - self.offset) * NANOSECONDS + fraction

    @cython.cfunc
    @cython.inline
    def _skip(self, wanted: cython.Py_UCS4) -> cython.bint:
        if 0 <= self.at < self.size and self.text[self.at] == wanted:
            self.at += 1
            return True
        return False

    @cython.cfunc
    def _number(self, fewest: i64, most: i64, greatest: i64) -> i64:
        """Some digits. Like every part, it sets `at` to -1 where the text does not fit."""
        value: i64 = 0
        digits: i64 = 0
        while 0 <= self.at < self.size and digits < most:
            digit: i64 = cython.cast(i64, cython.cast(cython.Py_UCS4, self.text[self.at])) - 48
            if not 0 <= digit <= 9:
                break
            value = 10 * value + digit
            digits += 1
            self.at += 1
        if digits < fewest or value > greatest:
            self.at = -1
        return value

    @cython.cfunc
    def _days(self) -> i64:
        sign: i64 = -1 if self._skip("-") else 1
        self._skip("+")
        year: i64 = sign * self._number(4, 6, 999_999)
        mark: cython.Py_UCS4 = "-" if self._skip("-") else "/" if self._skip("/") else "."
        if mark == "." and not self._skip("."):
            self.at = -1
        month = self._number(1, 2, 12)
        if not self._skip(mark):
            self.at = -1
        leap: cython.bint = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
        day = self._number(1, 2, 28 + leap if month == 2 else 30 + (month + month // 8) % 2)
        if month == 0 or day == 0:
            self.at = -1
        # Count in years that begin in March, from a whole number of 400-year cycles ago.
        years: i64 = year + 1_000_000 - (month <= 2)
        in_year = (153 * ((month + 9) % 12) + 2) // 5 + day - 1
        return 365 * years + years // 4 - years // 100 + years // 400 + in_year - 2500 * 146_097 - 719_468

    @cython.cfunc
    def _seconds(self) -> i64:
        seconds = 3600 * self._number(1, 2, 24)
        if not self._skip(":"):
            self.at = -1
        seconds += 60 * self._number(2, 2, 59)
        if self._skip(":"):
            seconds += self._number(2, 2, 60)
        if seconds > 86400:
            self.at = -1
        return seconds

    @cython.cfunc
    def _fraction(self) -> Any:
        begin = self.at
        nanoseconds = self._number(1, 9, 999_999_999)
        for _ in range(9 - (self.at - begin) if self.at >= 0 else 0):
            nanoseconds *= 10
        begin = self.at
        finer = self._number(0, 18, 999_999_999_999_999_999)
        return nanoseconds + Fraction(finer, int("1" + "0" * (self.at - begin))) if finer else nanoseconds

    @cython.cfunc
    def _zone(self) -> i64:
        self._skip(" ")
        if self._skip("Z") or self._skip("z"):
            return 0
        if (
            self.at < self.size
            and self.text[self.at] in "UG"
            and self.text.startswith(("UTC", "GMT"), self.at)
        ):
            self.at += 3
            if self.at == self.size:
                return 0
        sign: i64 = 1 if self._skip("+") else -1
        if sign < 0 and not self._skip("-"):
            self.at = -1
        offset = 3600 * self._number(2, 2, 23)
        for unit in (60, 1):
            if self._skip(":") or 0 <= self.at < self.size:
                offset += unit * self._number(2, 2, 59)
        return sign * offset
