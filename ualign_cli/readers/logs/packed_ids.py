"""The ids of many cases, without a Python object for each (compiled).

The parent would otherwise unpickle and reorder millions of texts, which no worker can help it with.
"""

# The fields are in packed_ids.pxd, which Cython checks and mypy cannot read.
# mypy: disable-error-code="attr-defined, has-type"
from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcmp, memcpy
from cython.cimports.ualign_cli.native.buffers import NONE
from cython.cimports.ualign_cli.native.column import Text, hash_of


@cython.final
@cython.cclass
class PackedIds:
    """Make one with `packed_ids`, `joined_ids` or `picked`."""

    def __init__(self, content: bytes, bounds: array[int]) -> None:
        self.content = content
        self.bounds = bounds
        self.at = bounds

    def __reduce__(self) -> tuple[type[PackedIds], tuple[bytes, array[int]]]:
        return PackedIds, (self.content, self.bounds)

    def __len__(self) -> int:
        return len(self.at) - 1

    def __getitem__(self, case: i64) -> str:
        if not 0 <= case < len(self):
            raise IndexError(case)
        return self.text(case)

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self)))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _bytes_of(self, case: i64) -> Text:
        return Text(cython.cast(cython.p_const_uchar, self.content) + self.at[case], self.at[case + 1] - self.at[case])

    @cython.cfunc
    def text(self, case: i64) -> str:
        own = self._bytes_of(case)
        return cython.cast(cython.p_const_char, own.begin)[: own.size].decode()

    def any_has(self, character: str) -> bool:
        return character.encode() in self.content

    def are_distinct_and_given(self) -> bool:
        cells: i64 = 2  # of a hash table with linear probing, which is at most half full
        while cells < 2 * len(self):
            cells *= 2
        case_in: cython.int[::1] = array("i", [NONE]) * cells
        for case in range(len(self)):
            own = self._bytes_of(case)
            if own.size == 0:
                return False
            cell: i64 = hash_of(own) % cells
            while case_in[cell] != NONE:
                other = self._bytes_of(case_in[cell])
                if other.size == own.size and memcmp(other.begin, own.begin, own.size) == 0:
                    return False
                cell = (cell + 1) % cells
            case_in[cell] = case
        return True

    def picked(self, cases: cython.int[::1]) -> PackedIds:
        """Those of these cases, in this order."""
        bounds = array("q", [0]) * (len(cases) + 1)
        at: i64[::1] = bounds
        for i in range(len(cases)):
            at[i + 1] = at[i] + self._bytes_of(cases[i]).size
        content = bytearray(at[len(cases)])
        into: cython.p_char = content
        for i in range(len(cases)):
            memcpy(into + at[i], self._bytes_of(cases[i]).begin, at[i + 1] - at[i])
        return PackedIds(bytes(content), bounds)


def packed_ids(texts: list[str]) -> PackedIds:
    encoded = [text.encode() for text in texts]
    bounds = array("q", [0]) * (len(encoded) + 1)
    at: i64[::1] = bounds
    for case in range(len(encoded)):
        at[case + 1] = at[case] + len(encoded[case])
    return PackedIds(b"".join(encoded), bounds)


def joined_ids(parts: Sequence[PackedIds]) -> PackedIds:
    bounds = array("q", [0]) * (sum(map(len, parts)) + 1)
    at: i64[::1] = bounds
    cases: i64 = 0
    contents = []
    part: PackedIds
    for part in parts:
        for case in range(1, len(part) + 1):
            at[cases + case] = at[cases] + part.at[case]
        cases += len(part)
        contents.append(part.content)
    return PackedIds(b"".join(contents), bounds)
