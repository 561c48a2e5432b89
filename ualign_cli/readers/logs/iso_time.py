"""ISO 8601 timestamps and their close relatives, as exact nanoseconds (compiled)."""

from fractions import Fraction
from typing import Any

import cython
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8AndSize
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import strncmp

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
    text: cython.p_const_char  # it ends in a zero byte, which fits no part
    at: cython.Py_ssize_t
    size: cython.Py_ssize_t

    def parse(self, text: str) -> Any:
        """Nanoseconds since 1970 (a `Fraction` where it is finer), or None where the text is no timestamp."""
        if not text.isascii():
            return self.parse(text.strip()) if text.strip().isascii() else None
        self.text = PyUnicode_AsUTF8AndSize(text, cython.address(self.size))
        if self.size and min(self.text[0], self.text[self.size - 1]) <= ord(" ") and text != text.strip():
            return self.parse(text.strip())
        self.at = 0
        days: i64 = self._days()
        if self.at < 0:
            return None
        seconds: i64 = 0
        fraction = cython.declare(object, 0)
        if self._skip(ord("T")) or self._skip(ord(" ")) or self._skip(ord("t")):
            seconds = self._seconds()
            if self.at >= 0 and (self._skip(ord(".")) or self._skip(ord(","))):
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
    @cython.exceptval(check=False)
    def _skip(self, wanted: cython.char) -> cython.bint:
        if self.at >= 0 and self.text[self.at] == wanted:
            self.at += 1
            return True
        return False

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _number(self, fewest: i64, most: i64, greatest: i64) -> i64:
        """Some digits. Like every part, it sets `at` to -1 where the text does not fit."""
        if self.at < 0:
            return 0
        text = self.text + self.at
        value: i64 = 0
        digits: i64 = 0
        while digits < most and ord("0") <= text[digits] <= ord("9"):
            value = 10 * value + text[digits] - ord("0")
            digits += 1
        self.at = self.at + digits if digits >= fewest and value <= greatest else -1
        return value

    @cython.cfunc
    @cython.exceptval(check=False)
    def _days(self) -> i64:
        sign: i64 = -1 if self._skip(ord("-")) else 1
        self._skip(ord("+"))
        year: i64 = sign * self._number(4, 6, 999_999)
        mark: cython.char = self.text[max(self.at, 0)]
        if not (self._skip(ord("-")) or self._skip(ord("/")) or self._skip(ord("."))):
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
    @cython.exceptval(check=False)
    def _seconds(self) -> i64:
        seconds = 3600 * self._number(1, 2, 24)
        if not self._skip(ord(":")):
            self.at = -1
        seconds += 60 * self._number(2, 2, 59)
        if self._skip(ord(":")):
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
    @cython.exceptval(check=False)
    def _zone(self) -> i64:
        self._skip(ord(" "))
        if self._skip(ord("Z")) or self._skip(ord("z")):
            return 0
        if strncmp(self.text + self.at, b"UTC", 3) == 0 or strncmp(self.text + self.at, b"GMT", 3) == 0:
            self.at += 3
            if self.at == self.size:
                return 0
        sign: i64 = 1 if self._skip(ord("+")) else -1
        if sign < 0 and not self._skip(ord("-")):
            self.at = -1
        offset = 3600 * self._number(2, 2, 23)
        for unit in range(60, 0, -59):  # minutes, then seconds
            if self._skip(ord(":")) or 0 <= self.at < self.size:
                offset += unit * self._number(2, 2, 59)
        return sign * offset
