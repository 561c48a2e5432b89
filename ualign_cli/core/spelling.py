"""Times as text (compiled)."""

from datetime import date
from functools import lru_cache

import cython
from cython.cimports.libc.stdint import INT64_MIN
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcpy

SECOND = cython.declare(i64, 1_000_000)  # times are in microseconds
DAY = cython.declare(i64, 86_400 * SECOND)
MINUTES_OF_A_DAY = cython.declare(i64, 24 * 60)
EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
CACHED_DAYS = 1 << 13  # some twenty years


def spelt_time(time: i64, offset: i64, is_dated: cython.bint) -> str:
    """As ISO 8601 with an offset of so many minutes. A plain number stays so, and `NO_TIME` is the empty text."""
    if time == INT64_MIN or abs(offset) >= MINUTES_OF_A_DAY:
        return ""
    if not is_dated:
        return f"{time / 1e6:.6f}".rstrip("0").rstrip(".")
    local: i64 = time + offset * 60 * SECOND
    time_of_day: i64 = (local % DAY + DAY) % DAY  # C's remainder has the sign of the dividend
    day: bytes = _spelt_day((local - time_of_day) // DAY)
    if not day:
        return ""
    seconds: i64 = time_of_day // SECOND
    minutes: i64 = abs(offset)
    text = cython.declare(cython.char[32])  # as in 2025-01-31T09:00:00.000001+01:00
    memcpy(text, cython.cast(cython.p_const_char, day), len(day))
    at: cython.p_char = text + len(day)
    at = _write(at, ord("T"), seconds // 3600, 2)
    at = _write(at, ord(":"), seconds // 60 % 60, 2)
    at = _write(at, ord(":"), seconds % 60, 2)
    if time_of_day % SECOND:
        at = _write(at, ord("."), time_of_day % SECOND, 6)
    at = _write(at, ord("-") if offset < 0 else ord("+"), minutes // 60, 2)
    at = _write(at, ord(":"), minutes % 60, 2)
    return text[: at - text].decode("ascii")


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _write(at: cython.p_char, mark: cython.char, value: i64, digits: i64) -> cython.p_char:
    """A mark and then a number with leading zeros. Returns where the next byte goes."""
    at[0] = mark
    for place in range(digits, 0, -1):
        at[place] = ord("0") + value % 10
        value //= 10
    return at + 1 + digits


@lru_cache(CACHED_DAYS)
def _spelt_day(days: int) -> bytes:
    """Empty for one outside the years 1 to 9999."""
    ordinal = EPOCH_ORDINAL + days
    return date.fromordinal(ordinal).isoformat().encode() if 1 <= ordinal <= date.max.toordinal() else b""
