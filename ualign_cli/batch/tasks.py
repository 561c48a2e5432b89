"""The variants that wait for a worker, handed out in chunks. The pool and the cluster share this."""

from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from time import monotonic

from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.result import Result
from ualign_cli.engines.aligner import Aligner

Task = tuple[int, PTrace, float]
"""A variant's number, its p-trace, and the seconds that it may take (0 for any)."""
Chunk = list[Task]
Finished = tuple[int, Result]
"""A variant's number and its result, which lacks its id and its cases."""

CHUNK_SECONDS = 0.05
LARGEST_CHUNK = 256
LOOKAHEAD = 20_000  # how far work may run ahead of the oldest open variant, since results wait in memory


class Tasks:
    """Earliest variant first. Chunks grow or shrink so that each takes about `CHUNK_SECONDS`.

    `allowance` gives a variant's seconds as it is handed out; by default they are the timeout.
    """

    def __init__(
        self, aligner: Aligner, traces: dict[int, PTrace], allowance: Callable[[int, int], float] | None = None
    ) -> None:
        self.aligner, self.allowance = aligner, allowance or (lambda index, workers: aligner.options.timeout)
        self.open = traces
        self.waiting = sorted(traces)  # a heap
        self.oldest = 0
        self.retried: set[int] = set()
        self.seconds = CHUNK_SECONDS / 4  # per variant, a moving average

    def take(self, workers: int, scale: int = 1) -> Chunk:
        """The next chunk, `scale` times the usual size. It is empty where nothing should start now."""
        size = min(int(scale * CHUNK_SECONDS / self.seconds), LARGEST_CHUNK, len(self.waiting) // (2 * workers))
        while self.open and self.oldest not in self.open:
            self.oldest += 1
        if not self.waiting or self.waiting[0] > self.oldest + LOOKAHEAD:
            return []
        indices = [heappop(self.waiting) for _ in range(max(size, 1))]
        return [(index, self.open[index], self.allowance(index, workers)) for index in indices]

    def finish(self, index: int, result: Result) -> Finished:
        del self.open[index]
        self.seconds += (max(result.stats["seconds"], 1e-6) - self.seconds) / 8
        return index, result

    def give_back(self, chunk: Chunk) -> None:
        """Queue again what a chunk left unfinished."""
        for index, *_ in chunk:
            if index in self.open:
                heappush(self.waiting, index)

    def blame(self, index: int, cause: str) -> Iterator[Finished]:
        """A worker was lost on this variant. The second time, that becomes its result."""
        if index in self.retried:
            yield self.finish(index, failed(self.aligner, self.open[index], f"{cause}, also on a retry"))
        self.retried.add(index)


def failed(aligner: Aligner, trace: PTrace, message: str) -> Result:
    result = aligner.undecided(trace, "error", message)
    result.stats["seconds"] = 0
    return result


def work_through(aligner: Aligner, chunk: Iterable[Task], scale: int = 1) -> Iterator[Finished]:
    """Align a chunk. Where it proves slow, stop early, so that other workers can share the rest."""
    deadline = monotonic() + 4 * scale * CHUNK_SECONDS
    for index, trace, seconds in chunk:
        try:
            result = aligner.align_unnamed(trace, seconds)
        except Exception as error:
            result = failed(aligner, trace, f"internal error, please report it: {error!r}")
        yield index, result
        if monotonic() > deadline:
            return
