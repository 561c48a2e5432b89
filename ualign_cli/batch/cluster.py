"""The same chunks on a Dask cluster. Workers need ualign installed, and no shared disk."""

import logging
import pickle
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any
from uuid import uuid4

from ualign_cli.batch.resources import INTERPRETER, limit_searches, memory_share, usable_cpus
from ualign_cli.batch.tasks import Chunk, Finished, Tasks, work_through
from ualign_cli.core.errors import UalignError
from ualign_cli.core.version import __version__

CHUNK_SCALE = 4  # a task costs more on a cluster than in the pool
CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 120

_prepared = threading.local()  # an aligner is not thread-safe, so each thread of a worker has its own


def align_chunk(job: tuple[str, bytes], chunk: Chunk, max_memory: int | None, version: str) -> list[Finished]:
    """What a worker runs. `job` is a name and the pickled aligner, which the cluster was sent once."""
    if version != __version__:
        raise UalignError(f"a worker has ualign {__version__}, and this is {version}")
    if getattr(_prepared, "name", None) != job[0]:
        _prepared.aligner, _prepared.name = pickle.loads(job[1]), job[0]
        limit_searches(_room(memory_share(usable_cpus()) if max_memory is None else max_memory))
    return list(work_through(_prepared.aligner, chunk, CHUNK_SCALE))


def _room(max_memory: int) -> int:
    """No more than keeps this worker below 70% of its own limit. Dask pauses it at 80%, and kills it at 95%."""
    import distributed

    worker = distributed.get_worker()
    if not (limit := worker.memory_manager.memory_limit):
        return max_memory
    room = max(int(0.7 * limit) - worker.monitor.get_process_memory(), 0) + INTERPRETER // 4
    return min(max_memory or room, room)


class Cluster:
    """Connects at once, and raises `UalignError` where it cannot."""

    def __init__(self, address: str, max_memory: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise UalignError("--scheduler needs Dask; install ualign with its extra, ualign[dask]") from None
        for name in ("distributed", "distributed.client"):  # what matters reaches the user as an error
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self.address, self.max_memory, self.distributed = address, max_memory, distributed
        self._connect()

    def _connect(self) -> None:
        address, distributed = self.address, self.distributed
        try:
            distributed.comm.resolve_address(address)  # a client with a malformed address cannot be closed
            with warnings.catch_warnings(action="ignore"):
                self.client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise self._error(f"cannot be reached ({error}); start one with `dask scheduler`") from None
        self.running: dict[Any, tuple[Chunk, float]] = {}  # by future: its chunk, and when it was sent
        self.done: SimpleQueue[Any] = SimpleQueue()
        self.alone: set[int] = set()  # variants from a lost chunk, which run singly so that one can be blamed

    def _error(self, message: str) -> UalignError:
        return UalignError(f"the Dask scheduler {self.address} {message}")

    def run(self, tasks: Tasks, idle: Callable[[], None]) -> Iterator[Finished]:
        """Results as they come. Dask itself sends the chunks of a lost worker to another."""
        if self.client.status != "running":  # an earlier run has closed it
            self._connect()
        try:
            # As a task and not as scattered data, the model is still there when its worker is lost.
            job = self.client.submit(tuple, [uuid4().hex, pickle.dumps(tasks.aligner)], pure=False)
            threads, counted, staffed = 0, 0.0, monotonic()
            while tasks.open:
                if monotonic() > counted + 1:
                    threads, counted = self._threads(), monotonic()
                    staffed = counted if threads else staffed
                    if counted > staffed + WORKERLESS_SECONDS:
                        raise self._error("has no workers; start some with `dask worker`, then use --resume")
                    yield from self._drop_overdue(tasks)
                self._hand_out(tasks, job, threads)
                idle()
                with suppress(Empty):
                    future = self.done.get(timeout=0.1)
                    if future in self.running:
                        yield from self._collect(future, tasks)
        finally:
            with suppress(Exception):
                self.client.close(timeout=1)

    def _threads(self) -> int:
        try:
            if self.client.status == "running":
                return sum(self.client.nthreads(callback_timeout=WORKERLESS_SECONDS).values())
        except (OSError, RuntimeError, AttributeError):
            pass
        raise self._error("was lost; start it again, then use --resume")

    def _hand_out(self, tasks: Tasks, job: Any, threads: int) -> None:
        while len(self.running) < 2 * threads and (chunk := tasks.take(threads, CHUNK_SCALE)):
            singly = any(index in self.alone for index, *_ in chunk)
            for part in [[task] for task in chunk] if singly else [chunk]:
                future = self.client.submit(align_chunk, job, part, self.max_memory, __version__, pure=False)
                self.running[future] = part, monotonic()
                future.add_done_callback(self.done.put)

    def _collect(self, future: Any, tasks: Tasks) -> Iterator[Finished]:
        chunk, _ = self.running.pop(future)
        try:
            finished = future.result()
        except Exception as error:
            self._threads()
            if type(error).__name__ not in ("KilledWorker", "FutureCancelledError"):
                raise self._error(
                    f"cannot run the tasks ({error}); install this ualign on it and on every worker"
                ) from None
            yield from self._lose(chunk, tasks, "the Dask worker died")
            return
        yield from [tasks.finish(index, result) for index, result in finished]
        tasks.give_back(chunk)

    def _drop_overdue(self, tasks: Tasks) -> Iterator[Finished]:
        """Give up on chunks that are long past the timeout, even allowing for their time in a queue."""
        timeout = tasks.aligner.options.timeout
        for future, (chunk, sent) in list(self.running.items()):
            if timeout and not future.done() and monotonic() > sent + 10 * timeout + 2 * WORKERLESS_SECONDS:
                del self.running[future]
                future.cancel()
                yield from self._lose(chunk, tasks, "the Dask worker hung")

    def _lose(self, chunk: Chunk, tasks: Tasks, cause: str) -> Iterator[Finished]:
        self.alone.update(index for index, *_ in chunk)
        if len(chunk) == 1:
            yield from tasks.blame(chunk[0][0], cause)
        tasks.give_back(chunk)
