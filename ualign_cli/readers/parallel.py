"""Work on the pieces of a file side by side: in threads where the work lets go of the interpreter's lock."""

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from ualign_cli.core.errors import UalignError

T = TypeVar("T")
R = TypeVar("R")

LIGHT_PIECES = 6  # are done before threads would have started


def in_order(
    work: Callable[[T], R], pieces: Iterable[T], jobs: int, forks: bool = False, is_light: bool = False
) -> Generator[tuple[T, R], None, None]:
    """Each piece with its result. An error in reading a piece comes in its turn, as with one job.

    Work that `is_light` takes less than the caller's own on each result. The caller then counts as one of the jobs.
    """
    failure: list[UalignError] = []

    def guarded() -> Iterator[T]:
        try:
            yield from pieces
        except UalignError as error:
            failure.append(error)

    rest = guarded()
    try:
        alone = None if jobs == 1 else LIGHT_PIECES if is_light else 2
        yield from ((piece, work(piece)) for piece in islice(rest, alone))
        yield from _in_order(work, rest, jobs - is_light, forks)
    finally:
        if failure and sys.exc_info()[0] in (None, GeneratorExit):
            raise failure[0]


def _in_order(work: Callable[[T], R], pieces: Iterator[T], jobs: int, forks: bool) -> Iterator[tuple[T, R]]:
    first = list(islice(pieces, 1))
    if first:
        running: deque[tuple[T, Any]] = deque()
        with _executor(jobs, forks) as executor:
            for piece in chain(first, pieces):
                running.append((piece, executor.submit(work, piece)))
                if len(running) > jobs + 2:
                    piece, future = running.popleft()
                    yield piece, future.result()
            yield from ((piece, future.result()) for piece, future in running)


def _executor(jobs: int, forks: bool) -> Any:
    import multiprocessing
    from concurrent import futures

    if forks and sys.platform == "linux" and not multiprocessing.current_process().daemon:
        return futures.ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _follow_parent)
    return futures.ThreadPoolExecutor(jobs)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it."""
    from multiprocessing import parent_process
    from threading import Thread

    def watch(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    Thread(target=watch, args=(parent_process(),), daemon=True).start()
