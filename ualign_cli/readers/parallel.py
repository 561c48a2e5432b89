"""Work on the pieces of a file side by side: in threads where the work lets go of the interpreter's lock."""

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain, islice
from threading import Thread, current_thread, main_thread
from typing import TYPE_CHECKING, TypeVar

from ualign_cli.core.errors import UalignError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")
R = TypeVar("R")

FIRST_PIECES = 6  # are done in about the time that threads take to load and to start
AHEAD = 2  # pieces that wait beyond one per job, so that no job runs dry
STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}


def in_order(
    work: Callable[[T], R], pieces: Iterable[T], jobs: int, forks: bool = False, helps: bool = False
) -> Generator[tuple[T, R], None, None]:
    """Each piece with its result. An error in reading a piece comes in its turn, as with one job.

    A caller that `helps` counts as one of the jobs, and works on a piece itself where it would have to wait.
    With `forks`, the jobs are processes where the system allows it, for work that holds the interpreter's lock.
    """
    failure: list[UalignError] = []

    def guarded() -> Iterator[T]:
        try:
            yield from pieces
        except UalignError as error:
            failure.append(error)

    rest = guarded()
    try:
        for piece in islice(rest, None if jobs == 1 else FIRST_PIECES):
            yield piece, work(piece)
        yield from _side_by_side(work, rest, jobs - 1 if helps else jobs, forks, helps)
    finally:
        if failure and sys.exc_info()[0] in (None, GeneratorExit):
            raise failure[0]


def _side_by_side(
    work: Callable[[T], R], pieces: Iterator[T], jobs: int, forks: bool, helps: bool
) -> Iterator[tuple[T, R]]:
    first = list(islice(pieces, 1))
    if not first:
        return
    running: deque[tuple[T, Future[R]]] = deque()
    with _executor(jobs, forks) as executor:
        for piece in chain(first, pieces):
            with stop_signals_held() if forks else nullcontext():
                newest = executor.submit(work, piece)
            running.append((piece, newest))
            if len(running) > jobs + AHEAD:
                oldest_piece, oldest = running.popleft()
                if helps and not oldest.done() and newest.cancel():
                    running[-1] = piece, _done_here(work, piece)
                yield oldest_piece, oldest.result()
        for piece, future in running:
            yield piece, future.result()


def _done_here(work: Callable[[T], R], piece: T) -> "Future[R]":
    from concurrent.futures import Future

    future: Future[R] = Future()
    try:
        future.set_result(work(piece))
    except Exception as error:
        future.set_exception(error)
    return future


def _executor(jobs: int, forks: bool) -> "Executor":
    import multiprocessing
    from concurrent import futures

    if forks and sys.platform == "linux" and not multiprocessing.current_process().daemon:
        return futures.ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), follow_parent)
    return futures.ThreadPoolExecutor(jobs)


@contextmanager
def stop_signals_held() -> Iterator[None]:
    """For starting a process, which an interruption halfway would leave behind.

    The mask spares the new process the parent's handlers. It does not hold for other threads, so a signal that
    one of them takes is put off too.
    """
    came: list[int] = []
    handlers = {}
    if current_thread() is main_thread():  # which alone runs handlers
        for number in STOP_SIGNALS:
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda own, _: came.append(own))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if came:
            signal.raise_signal(came[0])


def take_stop_signals() -> None:
    """In a new worker. Ctrl-C reaches the whole process group, and the parent deals with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it."""
    from multiprocessing import parent_process

    def watch() -> None:
        parent = parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    take_stop_signals()
    Thread(target=watch, daemon=True).start()
