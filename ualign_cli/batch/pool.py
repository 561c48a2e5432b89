"""A process pool that outlives its workers. The standard pools cannot kill one, or tell which task it had."""

import mmap
import multiprocessing
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf
from time import monotonic
from typing import Any

from ualign_cli.batch.resources import limit_searches, usable_cpus
from ualign_cli.batch.tasks import Chunk, Finished, Tasks, work_through
from ualign_cli.batch.wire import readable, receive, send
from ualign_cli.batch.worker import CURRENT, DONE, PULSES, STOP_SIGNALS, serve
from ualign_cli.core.errors import UalignError

TICK_SECONDS = 0.1
QUICK_SECONDS = 0.002  # while variants take less, a forked worker gets its next chunk before it asks
BACKLOG_BYTES = 1 << 21  # of results, which a worker can send while the pool is busy
GRACE_SECONDS = 8  # for a worker that has a CPU to itself


class _Worker:
    """A forked one has the open p-traces already, so its chunks are sent without them, and always fit in the socket."""

    def __init__(self, context: Any, tasks: Tasks, max_memory: int, grace: float, others: list["_Worker"]) -> None:
        self.grace = grace
        self.is_forked = forked = context.get_start_method() == "fork"
        self.connection, theirs = socket.socketpair()
        self.connection.settimeout(grace)
        with suppress(OSError):  # some systems refuse a size above their limit, where others take the limit
            theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BACKLOG_BYTES)
        self.counters = memoryview(mmap.mmap(-1, 24)).cast("q") if forked else context.RawArray("q", 3)
        inherited = [worker.connection for worker in (self, *others)] if forked else []
        arguments = theirs, self.counters, tasks.aligner, tasks.open if forked else {}, max_memory, inherited
        self.process = context.Process(target=serve, args=arguments, daemon=True)
        with theirs:
            self.process.start()
        self.chunks: list[Chunk] = []
        self.seen = [0, 0]
        self.unchanged = [0.0, 0.0]  # per counter, in seconds that the pool has spent waiting

    def give(self, chunk: Chunk) -> None:
        if not self.chunks:
            self.counters[CURRENT], self.unchanged = chunk[0][0], [0.0, 0.0]
        self.chunks.append(chunk)
        send(self.connection, [(index, None, seconds) for index, _, seconds in chunk] if self.is_forked else chunk)

    def is_hung(self, waited: float, timeout: float) -> bool:
        """Whether it has had no pulse for its grace, or has been at one variant for twice that and the timeout."""
        for counter in (PULSES, DONE):
            value = self.counters[counter]
            self.unchanged[counter] = self.unchanged[counter] + waited if value == self.seen[counter] else 0
            self.seen[counter] = value
        if not self.seen[PULSES]:  # it is still starting
            return self.unchanged[PULSES] > 2 * self.grace
        return self.unchanged[PULSES] > self.grace or self.unchanged[DONE] > 2 * (self.grace + (timeout or inf))


class Inline:
    """For a daemonic process, which may have no children: it aligns by itself."""

    def __init__(self, max_memory: int) -> None:
        self.max_memory = max_memory

    def run(self, tasks: Tasks, idle: Callable[[], None]) -> Iterator[Finished]:
        while chunk := tasks.take(1):
            idle()
            limit_searches(self.max_memory)
            try:
                finished = list(work_through(tasks.aligner, chunk))
            finally:
                limit_searches(0)
            yield from [tasks.finish(*item) for item in finished]
            tasks.give_back(chunk)


class Pool:
    """Starts workers as it needs them, up to `jobs`. `start_method` is one of `multiprocessing`'s."""

    def __init__(self, jobs: int, max_memory: int, start_method: str | None = None) -> None:
        chosen = start_method or multiprocessing.get_start_method(allow_none=True)
        self.context = multiprocessing.get_context(chosen or ("fork" if sys.platform == "linux" else "spawn"))
        self.jobs, self.max_memory = jobs, max_memory
        self.grace = GRACE_SECONDS * max(1, jobs / usable_cpus())
        self.workers: list[_Worker] = []

    def run(self, tasks: Tasks, idle: Callable[[], None]) -> Iterator[Finished]:
        """Results as they come. `idle` is called before each wait. No worker outlives the iterator."""
        try:
            yield from self._hand_out(tasks)
            while tasks.open:
                idle()
                began = monotonic()
                ready = readable([worker.connection.fileno() for worker in self.workers], TICK_SECONDS)
                waited = min(monotonic() - began, TICK_SECONDS)  # the pool may itself have been suspended
                finished = [item for w in list(self.workers) for item in self._attend(w, ready, waited, tasks)]
                yield from self._hand_out(tasks)
                yield from finished
        finally:
            for worker in self.workers:
                worker.process.kill()
            while self.workers:
                self._stop(self.workers[0])

    def _hand_out(self, tasks: Tasks) -> Iterator[Finished]:
        while True:
            worker = next((worker for worker in self.workers if not worker.chunks), None)
            if not worker and len(self.workers) == self.jobs and tasks.seconds < QUICK_SECONDS:
                worker = next((worker for worker in self.workers if worker.is_forked and len(worker.chunks) < 2), None)
            chunk = tasks.take(self.jobs) if worker or len(self.workers) < self.jobs else None
            if not chunk:
                return
            worker = worker or self._start(tasks)
            try:
                worker.give(chunk)
            except OSError:
                yield from self._lose(worker, tasks, hung=False)

    def _start(self, tasks: Tasks) -> _Worker:
        # A signal that came before the worker has set its own handlers would run the parent's in it.
        previous = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            self.workers.append(_Worker(self.context, tasks, self.max_memory, self.grace, self.workers))
        except OSError as error:
            raise UalignError(f"a worker process cannot be started ({error.strerror}); lower -j") from None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, previous)
        return self.workers[-1]

    def _attend(self, worker: _Worker, ready: set[int], waited: float, tasks: Tasks) -> Iterator[Finished]:
        if worker.connection.fileno() not in ready:
            if worker.chunks and worker.is_hung(waited, tasks.aligner.options.timeout):
                yield from self._lose(worker, tasks, hung=True)
            return
        try:
            finished, over = receive(worker.connection)
        except OSError as error:
            yield from self._lose(worker, tasks, hung=isinstance(error, TimeoutError))
            return
        for index, result in finished:
            yield tasks.finish(index, result)
        if over:
            tasks.give_back(worker.chunks.pop(0))

    def _lose(self, worker: _Worker, tasks: Tasks, hung: bool) -> Iterator[Finished]:
        code = self._stop(worker)
        cause = "hung" if hung else f"was ended by signal {-code}" if code < 0 else f"exited with status {code}"
        held = [task for chunk in worker.chunks for task in chunk]
        if suspects := [index for index, *_ in held if index in tasks.open]:
            current = worker.counters[CURRENT]
            yield from tasks.blame(current if current in suspects else suspects[0], f"the worker {cause}")
        tasks.give_back(held)

    def _stop(self, worker: _Worker) -> int:
        self.workers.remove(worker)
        worker.process.kill()
        worker.process.join()
        worker.connection.close()
        return worker.process.exitcode
