"""Spend a time limit well: bounds for every variant first, and then the rest on those with the most cases."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from itertools import accumulate
from math import inf
from time import monotonic
from typing import Any

from ualign_cli.batch.tasks import Finished, Tasks
from ualign_cli.core.log import Variant
from ualign_cli.core.result import Result
from ualign_cli.engines.aligner import OVERTIME, Aligner

FIRST_SHARE = 0.8  # of the time, for the round that gives every variant bounds
SHORTEST = 0.01
GROWTH = 3  # a further try starts afresh, so it needs several times the seconds of the one before
RESERVE = 0.0002  # seconds to write one variant's line
TIME_IS_UP = "the run's time limit was reached; raise --time-limit, or go on with --resume"


class _TimeIsUp(Exception):
    pass


def tighter(one: Result | None, other: Result) -> Result:
    """The second result, with the better of each bound."""
    if one is None or other.decided or one.status != "timeout":
        return other
    if other.status != "timeout":
        return one
    best = min(other, one, key=lambda result: inf if result.upper_bound is None else result.upper_bound)
    lower = max(one.lower_bound, other.lower_bound)
    return other.changed(lower_bound=lower, upper_bound=best.upper_bound, encoded_best=best.encoded_best)


class Schedule:
    """Runs rounds until all is decided, each variant has had its timeout, or the `deadline` has come."""

    def __init__(self, aligner: Aligner, variants: Sequence[Variant], deadline: float) -> None:
        self.aligner, self.variants, self.timeout = aligner, variants, aligner.options.timeout or inf
        self.deadline = deadline - min(0.02 * aligner.options.time_limit, 1) - RESERVE * len(variants)
        self.given: dict[int, float] = {}  # by variant: the seconds of its latest try

    def run(
        self, executor: Any, wanted: list[int], earlier: Mapping[int, Result], idle: Callable[[], None]
    ) -> Iterator[Finished]:
        """Each wanted variant once. `earlier` has bounds from another run."""

        def watch() -> None:
            idle()
            if monotonic() > self.deadline:
                raise _TimeIsUp

        bounded, left = dict(earlier), set(wanted)
        queue, share = sorted(wanted, key=lambda i: -len(self.variants[i].cases)), FIRST_SHARE
        with suppress(_TimeIsUp):
            while queue:
                watch()
                traces = {rank: self.variants[index].trace for rank, index in enumerate(queue)}
                tasks = Tasks(self.aligner, traces, self._allowance(queue, share))
                with closing(executor.run(tasks, watch)) as finishing:
                    for rank, result in finishing:
                        index = queue[rank]
                        bounded[index] = result = tighter(bounded.get(index), result)
                        if result.status != "timeout" or self.given[index] >= self.timeout:
                            left.remove(index)
                            yield index, bounded.pop(index)
                queue, share = [index for index in queue if index in left], 1
        for index in sorted(left):
            result = bounded.get(index) or self.aligner.bounded_at_once(self.variants[index].trace)
            yield index, result if result.decided else result.changed(message=TIME_IS_UP)

    def _allowance(self, queue: list[int], share: float) -> Callable[[int, int], float]:
        """A round parts its time by cases; the first only by their square root, so that none goes short."""
        end = monotonic() + share * (self.deadline - monotonic())
        weights = [len(self.variants[index].cases) ** (0.5 if share < 1 else 1) for index in queue]
        from_here = [*accumulate(reversed(weights))][::-1]

        def allowance(rank: int, workers: int) -> float:
            now, index = monotonic(), queue[rank]
            fair = (end - now) * min(workers * weights[rank] / from_here[rank], 1) / (1 + OVERTIME)
            wanted = max(fair, GROWTH * self.given.get(index, 0))
            self.given[index] = min(max(min(wanted, (self.deadline - now) / (1.1 + OVERTIME)), SHORTEST), self.timeout)
            return self.given[index]

        return allowance
