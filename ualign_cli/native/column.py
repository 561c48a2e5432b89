"""Columns of UTF-8 text in Arrow's layout, and a numbering of their values (compiled)."""

# The fields and `cell` are in column.pxd, which Cython checks and mypy cannot read.
# mypy: disable-error-code="attr-defined, has-type"
from array import array
from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.stdint import uint64_t as u64
from cython.cimports.libc.string import memchr, memcmp, memcpy
from cython.cimports.ualign_cli.native.buffers import Vector
from cython.cimports.ualign_cli.native.column import Text

RECENT = cython.declare(i64, 1 << 12)


@cython.final
@cython.cclass
class Column:
    """Row i is the bytes of `content` from `offsets[i]` up to `offsets[i + 1]`. An absent value is empty.

    `cache` is free for what a reader has worked out from the column.
    """

    def __init__(self, offsets: Any, content: Any) -> None:
        self.offsets = memoryview(offsets).cast("B").cast("i")
        self.content = memoryview(content).cast("B") if content is not None and len(content) else b"\0"
        self.size = len(self.offsets) - 1
        self.cache: Any = None
        if self.size < 0 or self.offsets[0] < 0 or self.offsets[self.size] > len(self.content):
            raise ValueError("the offsets lie outside the content")
        self.at, self.data = cython.address(self.offsets[0]), cython.address(self.content[0])
        for row in range(self.size):
            if self.at[row] > self.at[row + 1]:
                raise ValueError("the offsets fall")

    def __len__(self) -> int:
        return self.size

    def texts(self, most: i64 = -1) -> list[str]:
        """The first rows, or all of them, stripped."""
        return [self.text(row) for row in range(self.size if most < 0 else min(most, self.size))]

    def text(self, row: i64) -> str:
        if not 0 <= row < self.size:
            raise IndexError(row)
        return _decoded(self.cell(row))

    def blanks(self) -> int:
        count: i64 = 0
        for row in range(self.size):
            count += self.cell(row).size == 0
        return count


def column_of(texts: Iterable[str | None]) -> Column:
    encoded = [text.encode("utf-8", "replace") if text else b"" for text in texts]
    offsets = array("i", bytes(4 * len(encoded) + 4))
    at: cython.int[::1] = offsets
    for row in range(len(encoded)):
        at[row + 1] = at[row] + len(encoded[row])
    return Column(offsets, b"".join(encoded))


@cython.cfunc
def _decoded(text: Text) -> str:
    return cython.cast(cython.p_const_char, text.begin)[: text.size].decode("utf-8", "replace").strip()


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def hash_of(text: Text) -> i64:
    """0 for the empty text, and else 63 bits."""
    code: u64 = text.size
    word: u64 = 0
    for at in range(0, text.size, 8):
        word = 0
        if at + 8 <= text.size:
            memcpy(cython.address(word), text.begin + at, 8)
        else:
            for i in range(at, text.size):
                word = word << 8 | text.begin[i]
        code = (code ^ word) * cython.cast(u64, 0x5851F42D4C957F2D)
        code ^= code >> 32
    return code >> 1


@cython.final
@cython.cclass
class Names:
    """Numbers stripped texts as it first sees them; the empty one is 0. Recent ones are found without decoding."""

    def __init__(self) -> None:
        self.texts, self.codes = [""], {"": 0}
        self.recent, self.recent_codes = [b""] * RECENT, Vector()
        self.recent_codes.fill(RECENT, 0)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def code(self, text: Text) -> i64:
        slot: i64 = hash_of(text) & (RECENT - 1)
        known: bytes = self.recent[slot]
        if len(known) != text.size or memcmp(cython.cast(cython.p_char, known), text.begin, text.size):
            self.recent_codes.data[slot] = self.number(_decoded(text))
            self.recent[slot] = cython.cast(cython.p_const_char, text.begin)[: text.size]
        return self.recent_codes.data[slot]

    @cython.ccall
    @cython.exceptval(-1, check=False)
    def number(self, text: str) -> i64:
        code: i64 = self.codes.setdefault(text, len(self.texts))
        if code == len(self.texts):
            self.texts.append(text)
        return code

    def extend(self, codes: Any, column: Column) -> None:
        """Append the column's codes to an array of C ints."""
        found = array("i", bytes(4 * column.size + 4))
        at: cython.int[::1] = found
        for row in range(column.size):
            at[row] = self.code(column.cell(row))
        codes.extend(found[: column.size])


def count_lines(text: bytes) -> int:
    """The line feeds in the text, counted without the interpreter's lock."""
    at: cython.p_const_char = text
    end = at + len(text)
    count: i64 = 0
    with cython.nogil:
        while at := cython.cast(cython.p_const_char, memchr(at, ord("\n"), end - at)):
            at += 1
            count += 1
    return count
