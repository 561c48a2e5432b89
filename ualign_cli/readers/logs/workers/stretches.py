"""Stretches of a file, which any process that sees the file can read."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import blake2b
from itertools import pairwise
from typing import IO, NamedTuple, Protocol

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.logs.blocks import Block
from ualign_cli.readers.source import CHUNK, name_of

STRETCH_BYTES = 32 << 20  # at most; a third of a second of work, against a few milliseconds to hand it out
STRETCHES_PER_WORKER = 4  # at least, so that a slow worker can leave some to the others
LAST_SPLIT = 4  # each worker's last stretch is split into so many, so that all end at about the same time
LONGEST_PIECE = 8 << 20  # bytes; a longer line or trace may be over a limit, which is for the parent to say
NEAR_BYTES = 1 << 16  # are searched first for a cut, which is enough for all but a very long trace
COMPARED_BYTES = 1 << 16  # at each end of a file, by which its version is known


class NotPlain(Exception):
    """The stretch has something that only the parent can read."""


class FileVersion(NamedTuple):
    path: str
    size: int
    modified: int  # in whole seconds, which is all that some file systems keep
    digest: bytes

    @classmethod
    def of(cls, path: str) -> "FileVersion":
        with open(path, "rb") as file:
            return cls._of(path, file)

    @classmethod
    def _of(cls, path: str, file: IO[bytes]) -> "FileVersion":
        status = os.fstat(file.fileno())
        ends = [os.pread(file.fileno(), COMPARED_BYTES, at) for at in (0, max(status.st_size - COMPARED_BYTES, 0))]
        return cls(path, status.st_size, int(status.st_mtime), blake2b(b"".join(ends), digest_size=16).digest())

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        try:
            with open(self.path, "rb") as file:
                if self._of(self.path, file) != self:
                    raise UalignError(
                        f"{name_of(self.path)}: a worker sees another version of it; let nothing change it during "
                        "the run, and give every machine the same file, with the same time of last change"
                    )
                yield file
        except OSError:  # the parent will meet it too, and tell it
            raise NotPlain from None


class Stretch(Protocol):
    """It is frozen and picklable."""

    @property
    def file(self) -> FileVersion: ...

    def blocks(self) -> Iterator[tuple[Block, int]]:
        """Each with the lines that it took. Raises `NotPlain`."""


def stretch_ends(units: int, size: int, workers: int) -> list[int]:
    """Where to cut so many bytes or groups of rows, which hold `size` bytes of text."""
    count = workers * max(-(-size // (STRETCH_BYTES * workers)), STRETCHES_PER_WORKER)
    steps = count * LAST_SPLIT
    last_round = steps - workers * LAST_SPLIT
    cuts = [*range(LAST_SPLIT, last_round, LAST_SPLIT), *range(last_round, steps + 1)]
    return sorted({units * step // steps for step in cuts} - {0})


def cut_at(mark: bytes, after: int, file: FileVersion, begin: int, workers: int) -> list[tuple[int, int]]:
    """Ranges of bytes from `begin` on, each of which ends `after` bytes into a `mark`.

    The file's last chunk is left to the parent, as its end is seldom plain.
    """
    size = file.size - CHUNK - begin
    cuts = [begin]
    with suppress(NotPlain), file.opened() as stream:
        for end in stretch_ends(size, size, workers):
            aim = max(begin + end, cuts[-1] + 1)
            found = os.pread(stream.fileno(), CHUNK // 2, aim).find(mark)
            if found >= 0:
                cuts.append(aim + found + after)
    return list(pairwise(cuts))


def pieces_between(
    file: FileVersion, begin: int, end: int, mark: bytes, after: int, chunks: int = 1
) -> Iterator[bytes]:
    """A range of bytes in pieces of about so many chunks, each of which ends `after` bytes into a `mark`."""
    with file.opened() as stream:
        while begin < end:
            size = _next_cut(stream, begin + chunks * CHUNK, end, mark, after) - begin
            yield os.pread(stream.fileno(), size, begin)
            begin += size


def _next_cut(stream: IO[bytes], aim: int, end: int, mark: bytes, after: int) -> int:
    for size in (NEAR_BYTES, LONGEST_PIECE):
        if aim >= end:
            return end
        found = os.pread(stream.fileno(), size, aim).find(mark)
        if found >= 0:
            return min(aim + found + after, end)
    raise NotPlain
