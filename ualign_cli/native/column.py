"""Columns of UTF-8 text in Arrow's layout, and a numbering of their values (compiled)."""

# The fields and `cell` are in column.pxd, which Cython checks and mypy cannot read.
# mypy: disable-error-code="attr-defined, has-type"
from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.stdint import uint64_t as u64
from cython.cimports.libc.string import memchr, memcmp, memcpy
from cython.cimports.ualign_cli.native.buffers import WORD_BYTES, Vector
from cython.cimports.ualign_cli.native.column import Text

if TYPE_CHECKING:
    from typing import TypeAlias

    import pyarrow

    Memory: TypeAlias = bytes | bytearray | memoryview | array[int] | pyarrow.Buffer

# The sizes of the cache in `Names` are powers of two. The first is far more than a log has activities, and the last
# more than a partition has cases, whose rows may come in any order.
RECENT_TEXTS = cython.declare(i64, 1 << 12)
MOST_RECENT_TEXTS = cython.declare(i64, 1 << 17)
ROOM = cython.declare(i64, 4)  # entries for each text, so that few texts share one


@cython.final
@cython.cclass
class Column:
    """Row i is the bytes of `content` from `offsets[i]` up to `offsets[i + 1]`. An absent value is empty.

    The offsets are C ints. Neither they nor the content are copied. `cache` is free for whatever a reader has
    worked out from the column.
    """

    def __init__(self, offsets: Memory, content: Memory | None) -> None:
        if content is None or len(content) == 0:
            content = b"\0"  # even no content needs an address
        self.offsets = memoryview(offsets).cast("B").cast("i")
        self.content = memoryview(content).cast("B")
        self.size = len(self.offsets) - 1
        self.cache: Any = None
        if self.size < 0 or self.offsets[0] < 0 or self.offsets[self.size] > len(self.content):
            raise ValueError("the offsets lie outside the content")
        self.at = cython.address(self.offsets[0])
        self.data = cython.address(self.content[0])
        falls: cython.int = 0
        for row in range(self.size):  # with no branch, so that the compiler can take several rows at a time
            falls |= self.at[row] > self.at[row + 1]
        if falls:
            raise ValueError("the offsets fall")

    def __len__(self) -> int:
        return self.size

    def texts(self, most: i64 = -1) -> list[str]:
        """The first `most` rows, or by default all of them, stripped."""
        rows: i64 = self.size if most < 0 else min(most, self.size)
        return [self.text(row) for row in range(rows)]

    def text(self, row: i64) -> str:
        """One row, stripped."""
        if not 0 <= row < self.size:
            raise IndexError(row)
        return _decoded(self.cell(row))

    def longest(self) -> int:
        """The most bytes in a row."""
        most: i64 = 0
        for row in range(self.size):
            most = max(most, self.at[row + 1] - self.at[row])
        return most

    def blanks(self) -> int:
        """How many rows hold nothing but white space."""
        count: i64 = 0
        for row in range(self.size):
            text = self.cell(row)
            if text.size == 0 or (_may_be_space(text.begin[0]) and not _decoded(text)):
                count += 1
        return count


def column_of(texts: Iterable[str | None]) -> Column:
    encoded = [text.encode("utf-8", "replace") if text else b"" for text in texts]
    offsets = array("i", [0]) * (len(encoded) + 1)
    at: cython.int[::1] = offsets
    for row in range(len(encoded)):
        at[row + 1] = at[row] + len(encoded[row])
    return Column(offsets, b"".join(encoded))


@cython.cfunc
@cython.inline
def _may_be_space(byte: cython.uchar) -> cython.bint:
    """Whether a character that Python strips, such as a no-break space, can begin with this byte."""
    return byte < 0x20 or byte == 0xC2 or 0xE1 <= byte <= 0xE3


@cython.cfunc
def _decoded(text: Text) -> str:
    return cython.cast(cython.p_const_char, text.begin)[: text.size].decode("utf-8", "replace").strip()


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def hash_of(text: Text) -> i64:
    """A non-negative hash, which is 0 for the empty text.

    It takes a word at a time. A large odd factor carries each bit upwards, and a shift brings the high half down.
    """
    odd_factor = cython.cast(u64, 0x5851F42D4C957F2D)
    mixed: u64 = text.size
    word: u64 = 0
    at: i64 = 0
    while at < text.size:
        if at + WORD_BYTES <= text.size:
            memcpy(cython.address(word), text.begin + at, WORD_BYTES)
        else:
            word = 0
            for i in range(at, text.size):
                word = word << 8 | text.begin[i]
        mixed = (mixed ^ word) * odd_factor
        mixed ^= mixed >> 32
        at += WORD_BYTES
    return mixed >> 1


@cython.final
@cython.cclass
class Names:
    """Gives stripped texts the codes 0, 1, 2, ... as it first sees them. The empty text has the code 0."""

    def __init__(self) -> None:
        self.texts = [""]
        self.codes = {"": 0}
        self.recent = [b""] * RECENT_TEXTS
        self.recent_codes = Vector()
        self.recent_codes.fill(RECENT_TEXTS, 0)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def code(self, text: Text) -> i64:
        """The code of a text that is still bytes. A recent one is found without decoding it."""
        if len(self.recent) < min(ROOM * len(self.texts), MOST_RECENT_TEXTS):
            self.recent = [b""] * min(ROOM * len(self.recent), MOST_RECENT_TEXTS)
            self.recent_codes.fill(len(self.recent), 0)
        entry: i64 = hash_of(text) & (len(self.recent) - 1)
        known: bytes = self.recent[entry]
        if len(known) != text.size or memcmp(cython.cast(cython.p_char, known), text.begin, text.size) != 0:
            self.recent_codes.data[entry] = self.number(_decoded(text))
            self.recent[entry] = cython.cast(cython.p_const_char, text.begin)[: text.size]
        return self.recent_codes.data[entry]

    @cython.ccall
    @cython.exceptval(-1, check=False)
    def number(self, text: str) -> i64:
        """The code of a text that is already decoded and stripped."""
        code: i64 = self.codes.setdefault(text, len(self.texts))
        if code == len(self.texts):
            self.texts.append(text)
        return code

    def extend(
        self,
        codes: array[int],  # OUT, an array of C ints
        column: Column,  # IN
    ) -> None:
        """Append the code of each row of the column."""
        if column.size == 0:
            return
        found = array("i", [0]) * column.size
        at: cython.int[::1] = found
        for row in range(column.size):
            at[row] = self.code(column.cell(row))
        codes.extend(found)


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
