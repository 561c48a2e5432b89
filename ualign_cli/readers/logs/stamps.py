"""A column of times in the common spellings, parsed in bulk and without the interpreter's lock (compiled).

ISO 8601 is read under every layout of dates. `dates.py` has the rare spellings.
"""

# mypy: disable-error-code="attr-defined, has-type"
from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcmp, memcpy, memset, strcmp, strncmp
from cython.cimports.ualign_cli.native.column import Column, Text
from cython.cimports.ualign_cli.readers.logs.stamps import NO_ZONE, Time, is_read, missing, unread

from ualign_cli.native.column import column_of

ATTOSECONDS = 10**18
MISSING = frozenset(["", "?", "NA", "N/A", "NaT", "nan", "NaN", "NULL", "null", "None", "\\N"])
ORDERS = {"iso": 0, "dmy": 1, "mdy": 2, "ymd": 3}
PER_SECOND = {"number": 1, "seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
DMY = cython.declare(i64, ORDERS["dmy"])
YMD = cython.declare(i64, ORDERS["ymd"])
ONE = cython.declare(i64, ATTOSECONDS)
LONGEST = cython.declare(i64, 71)
NO_DAY = cython.declare(i64, 1 << 62)
POWERS = cython.declare(i64[19])
for _exponent in range(19):
    POWERS[_exponent] = 10 * POWERS[_exponent - 1] if _exponent else 1

# The text ends in a zero byte, which fits no part. `digits` counts those of the latest number.
Cursor: Any = cython.struct(at=cython.p_const_char, fits=cython.bint, digits=i64)
# The latest date that was read, with the byte after it. Events in turn are mostly of one day.
Day: Any = cython.struct(text=cython.char[11], days=i64)


@cython.final
@cython.cclass
class Stamps:
    """The times of a column, each with its offset in minutes. `failures` counts those that are given and unread."""

    def __init__(self, column: Column, layout: str) -> None:
        self.size, self.layout = column.size, layout
        self.storage = bytearray((cython.sizeof(Time) + 2) * (column.size + 1))
        self.times = cython.cast(cython.pointer[Time], cython.cast(cython.p_char, self.storage))
        self.offsets = cython.cast(cython.p_short, self.times + column.size)
        order: i64 = ORDERS.get(layout, -1)
        per_second: i64 = PER_SECOND.get(layout, 0)
        day = cython.declare(Day)
        day.days = NO_DAY
        with cython.nogil:
            for row in range(column.size):
                self.offsets[row] = NO_ZONE
                self.times[row] = _parse(column.cell(row), order, per_second, self.offsets + row, cython.address(day))
                self.failures += self.times[row].seconds == unread(0).seconds
                if is_read(self.times[row]):
                    self.zoned += self.offsets[row] != NO_ZONE
                    self.unzoned += self.offsets[row] == NO_ZONE

    def __getitem__(self, row: i64) -> tuple[int, int] | None:
        """Seconds since 1970 and attoseconds, or None where there is no time."""
        if not 0 <= row < self.size:
            raise IndexError(row)
        return (self.times[row].seconds, self.times[row].fine) if is_read(self.times[row]) else None

    def failed(self) -> list[int]:
        return [row for row in range(self.size) if self.times[row].seconds == unread(0).seconds]

    def mend(self, column: Column, respell: Callable[[str], Any]) -> None:
        """Read what failed through `respell`, which gives ISO 8601, attoseconds, "" for no time, or None."""
        rows = self.failed() if self.failures else []
        found = [respell(column.text(row)) for row in rows]
        spelt = Stamps(column_of([text if isinstance(text, str) else "x" for text in found]), "iso")
        self.zoned, self.unzoned, self.failures = self.zoned + spelt.zoned, self.unzoned + spelt.unzoned, spelt.failures
        for i in range(len(rows)):
            row: i64 = rows[i]
            self.times[row], self.offsets[row] = spelt.times[i], spelt.offsets[i]
            if type(found[i]) is int and abs(found[i]) < ATTOSECONDS * (2**63 - 2):
                self.times[row].seconds, self.times[row].fine = divmod(found[i], ATTOSECONDS)
                self.failures -= 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _parse(cell: Text, order: i64, per_second: i64, offset: cython.p_short, day: cython.pointer[Day]) -> Time:
    text = cython.declare(cython.char[72])
    cursor = cython.declare(Cursor)
    if not cell.size:
        return missing()
    if cell.size > LONGEST:
        return unread(0)
    memset(text, 0, 16)
    memcpy(text, cell.begin, cell.size)
    text[cell.size] = 0
    if text[0] == ord("N") and not (strcmp(text, b"NA") and strcmp(text, b"NULL") and strcmp(text, b"NaT")):
        return missing()
    cursor.at, cursor.fits = text, per_second > 0 or order >= 0
    at = cython.address(cursor)
    time = _plain_number(at, per_second) if per_second else _date_and_time(at, order, offset, day)
    return time if cursor.fits and cursor.at == text + cell.size else unread(0)


@cython.cfunc
@cython.nogil
@cython.inline
@cython.exceptval(check=False)
def _skip(cursor: cython.pointer[Cursor], wanted: cython.char) -> cython.bint:
    if cursor.at[0] != wanted or not wanted:
        return False
    cursor.at += 1  # in a branch, which the processor foresees, so that the parts of a time are read side by side
    return True


@cython.cfunc
@cython.nogil
@cython.inline
@cython.exceptval(check=False)
def _digits(cursor: cython.pointer[Cursor], fewest: i64, most: i64, greatest: i64) -> i64:
    value: i64 = 0
    count: i64 = 0
    while count < most and ord("0") <= cursor.at[count] <= ord("9"):
        value = 10 * value + (cursor.at[count] - ord("0"))
        count += 1
    cursor.at += count
    cursor.digits = count
    cursor.fits &= count >= fewest and value <= greatest
    return value


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fraction(cursor: cython.pointer[Cursor]) -> i64:
    fine: i64 = _digits(cursor, 1, 18, ONE)
    fine *= POWERS[18 - cursor.digits]
    while ord("0") <= cursor.at[0] <= ord("9"):
        cursor.at += 1
    return fine


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _plain_number(cursor: cython.pointer[Cursor], per_second: i64) -> Time:
    whole = _digits(cursor, 1, 18, ONE)
    fine = _fraction(cursor) if _skip(cursor, ord(".")) or _skip(cursor, ord(",")) else 0
    return Time(whole // per_second, whole % per_second * (ONE // per_second) + fine // per_second)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _date_and_time(
    cursor: cython.pointer[Cursor], order: i64, offset: cython.p_short, day: cython.pointer[Day]
) -> Time:
    begin = cursor.at
    if day.days != NO_DAY and memcmp(begin, day.text, 11) == 0:
        days = day.days
        cursor.at += 10
    else:
        days = _days(cursor, order)
        if cursor.fits and cursor.at == begin + 10:
            memcpy(day.text, begin, 11)
            day.days = days
    time = Time(86400 * days, 0)
    _skip(cursor, ord(","))
    if _skip(cursor, ord("T")) or _skip(cursor, ord(" ")) or _skip(cursor, ord("t")) or _skip(cursor, ord("/")):
        hour: i64 = _digits(cursor, 1, 2, 24)
        cursor.fits &= _skip(cursor, ord(":"))
        seconds: i64 = 60 * _digits(cursor, 2, 2, 59)
        if _skip(cursor, ord(":")):
            seconds += _digits(cursor, 2, 2, 60)
            if _skip(cursor, ord(":")):  # milliseconds, as Java's HH:mm:ss:SSS has them
                time.fine = _digits(cursor, 3, 3, 999) * (ONE // 1000)
        if _skip(cursor, ord(".")) or _skip(cursor, ord(",")):
            time.fine = _fraction(cursor)
        if cursor.at[0] == ord(" ") and not (strncmp(cursor.at, b" AM", 3) and strncmp(cursor.at, b" PM", 3)):
            cursor.fits &= 1 <= hour <= 12
            hour = hour % 12 + 12 * (cursor.at[1] == ord("P"))
            cursor.at += 3
        cursor.fits &= 3600 * hour + seconds <= 86400
        time.seconds += 3600 * hour + seconds
    if cursor.at[0]:
        ahead = _zone(cursor)
        time.seconds -= ahead
        offset[0] = ahead // 60
    return time


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _days(cursor: cython.pointer[Cursor], order: i64) -> i64:
    sign: i64 = -1 if _skip(cursor, ord("-")) else 1
    _skip(cursor, ord("+"))
    year: i64 = sign * _digits(cursor, 1, 6, 999_999)
    width, mark = cursor.digits, cursor.at[0]
    cursor.fits &= _skip(cursor, ord("-")) or _skip(cursor, ord("/")) or _skip(cursor, ord("."))
    month: i64 = _digits(cursor, 1, 2, 31)
    cursor.fits &= _skip(cursor, mark)
    day: i64 = _digits(cursor, 1, 2 if width > 2 or order == YMD else 4, 9999)
    if width <= 2 and order != YMD:
        cursor.fits &= order > 0 and sign > 0
        width = cursor.digits
        year, month, day = (day, month, year) if order == DMY else (day, year, month)
    if width == 2:
        year += 1900 if year >= 69 else 2000
    leap: cython.bint = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    length: i64 = 28 + leap if month == 2 else 30 + (month + month // 8) % 2
    cursor.fits &= (width == 2 or width >= 4) and 1 <= month <= 12 and 1 <= day <= length
    # Count in years that begin in March, from a whole number of 400-year cycles ago.
    years: i64 = year + 1_000_000 - (month <= 2)
    in_year: i64 = (153 * ((month + 9) % 12) + 2) // 5 + day - 1
    return 365 * years + years // 4 - years // 100 + years // 400 + in_year - 2500 * 146_097 - 719_468


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _zone(cursor: cython.pointer[Cursor]) -> i64:
    """The seconds that it is ahead of UTC."""
    _skip(cursor, ord(" "))
    if _skip(cursor, ord("Z")) or _skip(cursor, ord("z")):
        return 0
    if cursor.at[0] >= ord("G") and not (strncmp(cursor.at, b"UTC", 3) and strncmp(cursor.at, b"GMT", 3)):
        cursor.at += 3
        if not cursor.at[0]:
            return 0
    sign: i64 = 1 if _skip(cursor, ord("+")) else -1
    cursor.fits &= sign > 0 or _skip(cursor, ord("-"))
    ahead: i64 = 3600 * _digits(cursor, 2, 2, 23)
    for unit in range(60, 0, -59):  # minutes, then seconds
        if _skip(cursor, ord(":")) or cursor.at[0]:
            ahead += unit * _digits(cursor, 2, 2, 59)
    return sign * ahead
