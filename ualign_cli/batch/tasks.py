"""The variants that wait for a worker, handed out in chunks. The pool and the cluster share this."""

import copyreg
from collections.abc import Callable, Generator, Iterable, Iterator
from heapq import heappop, heappush
from time import monotonic
from typing import Any, NamedTuple, Protocol

from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.result import Tally
from ualign_cli.core.statement import Statement
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.answer import Answer

CHUNK_SECONDS = 0.05  # long enough to make up for a message, and short enough to share the work evenly
LARGEST_CHUNK = 256  # variants, which keeps the messages small however quick they are
FIRST_CHUNK = 4  # variants, while none has been timed
CHUNKS_PER_WORKER = 2  # what waits is cut into at least so many, so that the workers end together
OVERRUN = 4  # times its planned seconds, after which a worker gives the rest of a chunk back
LOOKAHEAD = 20_000  # variants that work may run ahead of the oldest unfinished one, since results wait in memory
LATEST_WEIGHT = 1 / 8  # of the latest variant, in the moving average of their seconds
LEAST_SECONDS = 1e-6  # what a variant counts at least, which keeps that average above 0


class Task(NamedTuple):
    """A variant to align. Lower numbers are handed out first. `seconds` is its timeout, or 0 for none."""

    number: int
    trace: PTrace
    seconds: float


class Finished(NamedTuple):
    number: int
    answer: Answer


def _pickled_as_tuple(record: tuple[Any, ...]) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    """So that loading it calls no Python code, as a named tuple's own `__new__` would."""
    return tuple.__new__, (type(record), tuple(record))


for _sent in (Task, Finished, Answer, Tally, Statement):
    copyreg.pickle(_sent, _pickled_as_tuple)

Chunk = list[Task]

Idle = Callable[[], None]
"""Called whenever an executor is about to wait. It may raise, to end the run."""

Allowance = Callable[[int, int], float]
"""The seconds for a task that is handed out now, from its number and the count of workers."""


class Tasks:
    """A queue, lowest number first. Chunks grow or shrink so that each takes about `CHUNK_SECONDS`.

    `traces` are by task number. Without an `allowance`, each task gets the timeout.
    """

    def __init__(self, aligner: Aligner, traces: dict[int, PTrace], allowance: Allowance | None = None) -> None:
        self.aligner = aligner
        self.unfinished = dict(traces)  # those that wait, and those that a worker holds
        self._mean_seconds = CHUNK_SECONDS / FIRST_CHUNK
        self._allowance = allowance
        self._waiting = sorted(traces)  # a heap
        self._oldest = 0
        self._blamed: set[int] = set()

    def take(self, workers: int, scale: int = 1) -> Chunk:
        """The next chunk, `scale` times the usual size. It is empty where nothing should start now."""
        if not self._waiting:
            return []
        while self._oldest not in self.unfinished:
            self._oldest += 1
        if self._waiting[0] > self._oldest + LOOKAHEAD:
            return []
        size_by_time = int(scale * CHUNK_SECONDS / self._mean_seconds)
        size_by_share = len(self._waiting) // (CHUNKS_PER_WORKER * workers)
        size = max(min(size_by_time, size_by_share, LARGEST_CHUNK), 1)
        return [self._take_one(workers) for _ in range(size)]

    def _take_one(self, workers: int) -> Task:
        number = heappop(self._waiting)
        seconds = self._allowance(number, workers) if self._allowance else self.aligner.options.timeout
        return Task(number, self.unfinished[number], seconds)

    def finish(self, finished: Finished) -> None:
        del self.unfinished[finished.number]
        seconds = max(finished.answer.stats["seconds"], LEAST_SECONDS)
        self._mean_seconds += LATEST_WEIGHT * (seconds - self._mean_seconds)

    def give_back(self, chunk: Chunk) -> None:
        """Queue again what a chunk left unfinished."""
        for task in chunk:
            if task.number in self.unfinished:
                heappush(self._waiting, task.number)

    def blame(self, number: int, cause: str) -> list[Finished]:
        """A worker was lost on this task. The second time, that finishes it with an error, which is returned."""
        if number not in self._blamed:
            self._blamed.add(number)
            return []
        finished = Finished(number, _error(self.aligner, self.unfinished[number], f"{cause}, also on a retry"))
        self.finish(finished)
        return [finished]


class Executor(Protocol):
    """Where variants are aligned: in this process, in a pool of processes, or on a cluster."""

    def run(self, tasks: Tasks, idle: Idle) -> Generator[Finished, None, None]:
        """Finish every task, and give the results as they come. Closing the generator ends the work."""


def work_through(aligner: Aligner, chunk: Iterable[Task], scale: int = 1) -> Iterator[Finished]:
    """Align a chunk. Where it proves slow, stop early, so that other workers can share the rest."""
    deadline = monotonic() + OVERRUN * scale * CHUNK_SECONDS
    for task in chunk:
        try:
            answer = aligner.answer(task.trace, task.seconds)
        except Exception as error:
            answer = _error(aligner, task.trace, f"internal error, please report it: {error!r}")
        yield Finished(task.number, answer)
        if monotonic() > deadline:
            return


def _error(aligner: Aligner, trace: PTrace, message: str) -> Answer:
    return aligner.undecided(trace, "error", message)._replace(stats={"seconds": 0})
