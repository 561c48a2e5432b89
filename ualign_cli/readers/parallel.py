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

FIRST_PIECES = 2  # are done before threads would have started


def in_order(
    work: Callable[[T], R], pieces: Iterable[T], jobs: int, forks: bool = False, helps: bool = False
) -> Generator[tuple[T, R], None, None]:
    """Each piece with its result. An error in reading a piece comes in its turn, as with one job.

    A caller that `helps` counts as one of the jobs, and works on a piece itself where it would have to wait.
    """
    failure: list[UalignError] = []

    def guarded() -> Iterator[T]:
        try:
            yield from pieces
        except UalignError as error:
            failure.append(error)

    rest = guarded()
    try:
        yield from ((piece, work(piece)) for piece in islice(rest, None if jobs == 1 else FIRST_PIECES))
        yield from _in_order(work, rest, jobs - helps, forks, helps)
    finally:
        if failure and sys.exc_info()[0] in (None, GeneratorExit):
            raise failure[0]


def _in_order(
    work: Callable[[T], R], pieces: Iterator[T], jobs: int, forks: bool, helps: bool
) -> Iterator[tuple[T, R]]:
    first = list(islice(pieces, 1))
    if first:
        running: deque[tuple[T, Any]] = deque()
        with _executor(jobs, forks) as executor:
            for piece in chain(first, pieces):
                running.append((piece, executor.submit(work, piece)))
                if len(running) > jobs + 2:
                    if helps and not running[0][1].done() and running[-1][1].cancel():
                        running[-1] = piece, _done_here(work, piece)
                    piece, future = running.popleft()
                    yield piece, future.result()
            yield from ((piece, future.result()) for piece, future in running)


def _done_here(work: Callable[[T], R], piece: T) -> Any:
    from concurrent.futures import Future

    future: Future[R] = Future()
    try:
        future.set_result(work(piece))
    except Exception as error:
        future.set_exception(error)
    return future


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
