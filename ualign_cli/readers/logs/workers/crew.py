"""Those who read stretches and partitions: here, the processes of this machine."""

import ctypes
import multiprocessing
import os
import shutil
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from functools import cached_property, partial
from typing import TypeVar

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.logs.blocks import Block
from ualign_cli.readers.logs.part import Part
from ualign_cli.readers.logs.partition import read_partition
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.workers.spill import (
    Place,
    Segment,
    places_of,
    read_shares,
    spilling,
    take_value,
    write_shares,
    write_value,
)
from ualign_cli.readers.logs.workers.stretches import FileVersion
from ualign_cli.readers.logs.workers.tasks import Report, Task, read_stretch
from ualign_cli.readers.parallel import follow_parent, stop_signals_held

Item = TypeVar("Item")
Done = TypeVar("Done")

POOLS = 2  # may be lost to a killed worker, before this process does the rest itself
M_TRIM_THRESHOLD = -1  # an option of glibc's `mallopt`: so much may lie free before it is handed back
M_MMAP_THRESHOLD = -3  # another: a block of so much is handed back at once
KEPT_BYTES = 32 << 20  # the most that glibc takes for the latter


class Crew:
    """It keeps shares until `parts` asks for them. Close it, which ends its processes and removes its files."""

    def __init__(self, jobs: int, start_method: str | None = None) -> None:
        self._jobs = 1 if multiprocessing.current_process().daemon else jobs  # a daemon may have no children
        self.notices: list[str] = []
        self._start_method = start_method or ("fork" if sys.platform == "linux" else "spawn")
        self._segments: list[Segment] = []  # in log order
        self._pool: ProcessPoolExecutor | None = None
        self._lost_pools = 0

    @property
    def size(self) -> int:
        return self._jobs

    @cached_property
    def _folder(self) -> tempfile.TemporaryDirectory[str]:
        with spilling():
            wanted = os.environ.get("TMPDIR") or None  # which tempfile would pass over in silence, were it unusable
            return tempfile.TemporaryDirectory(prefix="ualign-", dir=wanted, ignore_cleanup_errors=True)

    def can_read(self, file: FileVersion) -> bool:
        if self._jobs == 1:
            return False
        try:
            return bool(self._folder)
        except UalignError:  # traces need no folder if this process reads them
            return False

    def read(self, tasks: Sequence[Task]) -> Generator[Report, None, None]:
        """The reports of as many of the first tasks as are plain. Their shares are kept."""
        with closing(self._each(partial(_read_to_disk, self._folder.name), tasks)) as outcomes:
            for report, segments in outcomes:
                if report is None:
                    return
                self._segments += segments
                yield report

    def map(self, work: Callable[[Item], Done], items: Sequence[Item]) -> Iterator[Done]:
        """For other work on a file that it `can_read`. The results come in order."""
        return self._each(work, items)

    def keep(self, shares: list[Block]) -> None:
        self._segments.append(write_shares(self._folder.name, shares))

    def shares(self, partition: int) -> Iterator[Block]:
        """Those that are on this machine."""
        return read_shares(places_of(self._segments, partition))

    def parts(self, plan: Plan, partitions: int) -> Iterator[Part]:
        """This is the crew's last work. A worker then removes the shares, while this process goes on."""
        places = [places_of(self._segments, partition) for partition in range(partitions)]
        yield from self._each(partial(_read_from_disk, plan), places)
        if self._pool:
            with suppress(BrokenProcessPool, BlockingIOError), stop_signals_held():
                self._pool.submit(shutil.rmtree, self._folder.name, ignore_errors=True)

    def _each(self, work: Callable[[Item], Done], items: Sequence[Item]) -> Generator[Done, None, None]:
        """In order. Work that a killed process took with it is done again."""
        done = 0
        while self._jobs > 1 and self._lost_pools < POOLS and done < len(items):
            if self._pool is None:
                context = multiprocessing.get_context(self._start_method)
                self._pool = ProcessPoolExecutor(self._jobs, context, _begin_work)
            futures: deque[Future[str]] = deque()
            try:
                with stop_signals_held():
                    for item in items[done:]:
                        futures.append(self._pool.submit(_via_disk, self._folder.name, work, item))
                while futures:
                    yield take_value(futures.popleft().result())
                    done += 1
            except (BrokenProcessPool, BlockingIOError):  # the second is the system's refusal of a process
                self._end_pool()
                self._lost_pools += 1
            except BaseException:
                self._end_pool()  # what it still works on is not wanted
                raise
        yield from map(work, items[done:])

    def _end_pool(self) -> None:
        if self._pool:
            processes = list(self._pool._processes.values())  # Python has no public way to them before 3.14
            for process in processes:
                process.kill()
            self._pool.shutdown(cancel_futures=True)
            for process in processes:  # a pool that was interrupted as it started does not wait for them
                process.join()
            self._pool = None

    def close(self) -> None:
        self._end_pool()
        if "_folder" in vars(self):
            self._folder.cleanup()


def _begin_work() -> None:
    """A worker keeps the memory that it frees. Handing it back after every batch would take a tenth of its time."""
    follow_parent()
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_MMAP_THRESHOLD, KEPT_BYTES)
        mallopt(M_TRIM_THRESHOLD, 2 * KEPT_BYTES)  # the ratio that glibc keeps by itself


def _via_disk(folder: str, work: Callable[[Item], object], item: Item) -> str:
    """The pool would wait for ever for the rest of a long message whose sender was killed. A path is sent at once."""
    return write_value(folder, work(item))


def _read_to_disk(folder: str, task: Task) -> tuple[Report | None, list[Segment]]:
    segments: list[Segment] = []
    return read_stretch(task, lambda shares: segments.append(write_shares(folder, shares))), segments


def _read_from_disk(plan: Plan, places: Sequence[Place]) -> Part:
    return read_partition(plan, read_shares(places))
