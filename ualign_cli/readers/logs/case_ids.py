"""The ids of a log's cases, numbered from 1 as they first appear (compiled)."""

from array import array
from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Vector
from cython.cimports.ualign_cli.native.column import Column, Names


@cython.final
@cython.cclass
class CaseIds:
    """`unnamed` counts the whole cases that had no id, and `repeats` how often each id came again in its file."""

    names = cython.declare(Names, visibility="readonly")
    unnamed = cython.declare(i64, visibility="readonly")
    repeats = cython.declare(dict, visibility="readonly")
    several_files: cython.bint
    file: i64
    in_file: i64
    latest_file: Vector  # by number: the latest file with a whole case of that id

    def __init__(self, several_files: bool) -> None:
        self.several_files, self.names, self.repeats, self.latest_file = several_files, Names(), {}, Vector()

    def begin_file(self) -> None:
        self.file, self.in_file = self.file + 1, 0

    def of_whole_cases(self, ids: Column) -> Any:
        """Each case of a file gets an id of its own. A case with the same id in another file is the same case."""
        numbers = array("i", [0]) * (ids.size + 1)
        into: cython.int[::1] = numbers
        for row in range(ids.size):
            case = ids.text(row)
            if not case:
                self.unnamed += 1
                case = f"#{len(self.names.texts) + row if self.several_files else self.in_file + 1}"
            number = self.names.number(case)
            while number < self.latest_file.size and self.latest_file.data[number] == self.file:
                self.repeats[case] = self.repeats.get(case, 1) + 1
                number = self.names.number(f"{case}#{self.repeats[case]}")
            self.latest_file.grow(number + 1, -1)
            self.latest_file.data[number], into[row] = self.file, number
            self.in_file += 1
        return numbers[: ids.size]


def by_event(numbers: Sequence[int], sizes: Sequence[int]) -> Any:
    """Each case's number, once for each of its events."""
    events = array("i", [0]) * (sum(sizes) + 1)
    into: cython.int[::1] = events
    at: i64 = 0
    number: cython.int
    size: i64
    for number, size in zip(numbers, sizes, strict=True):
        for i in range(at, at + size):
            into[i] = number
        at += size
    return events[:at]
