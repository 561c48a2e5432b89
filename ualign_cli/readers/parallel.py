"""Work on the pieces of a file in threads, for code that lets go of the interpreter's lock."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from ualign_cli.core.errors import UalignError

T = TypeVar("T")
R = TypeVar("R")


def in_order(work: Callable[[T], R], pieces: Iterable[T], jobs: int) -> Generator[tuple[T, R], None, None]:
    """Each piece with its result. An error in reading a piece comes in its turn, as with one job."""
    failure: list[UalignError] = []

    def guarded() -> Iterator[T]:
        try:
            yield from pieces
        except UalignError as error:
            failure.append(error)

    rest = guarded()
    try:
        yield from _in_order(work, rest, jobs)
    finally:
        if failure and sys.exc_info()[0] in (None, GeneratorExit):
            raise failure[0]


def _in_order(work: Callable[[T], R], pieces: Iterator[T], jobs: int) -> Iterator[tuple[T, R]]:
    yield from ((piece, work(piece)) for piece in islice(pieces, None if jobs == 1 else 2))
    first = list(islice(pieces, 1))
    if first:
        from concurrent.futures import ThreadPoolExecutor

        running: deque[tuple[T, Any]] = deque()
        with ThreadPoolExecutor(jobs) as threads:
            for piece in chain(first, pieces):
                running.append((piece, threads.submit(work, piece)))
                if len(running) > jobs + 2:
                    piece, future = running.popleft()
                    yield piece, future.result()
            yield from ((piece, future.result()) for piece, future in running)
