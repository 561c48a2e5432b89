"""Spend a time limit well: bounds for every variant first, and then the rest on those with the most cases."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from itertools import accumulate
from math import inf, sqrt
from time import monotonic

from ualign_cli.batch.tasks import Allowance, Executor, Idle, Tasks
from ualign_cli.core.log import Variant
from ualign_cli.core.result import Result
from ualign_cli.engines.aligner import OVERTIME, Aligner
from ualign_cli.engines.answer import Answer

FIRST_ROUND_SHARE = 0.8  # of the time, for the round that gives every variant bounds
SHORTEST_TRY_SECONDS = 0.01  # a shorter search would hardly begin
GROWTH = 3  # a further try starts afresh, so it needs several times the seconds of the one before
LATENESS = 0.1  # of its seconds, by which a try may overrun and still be back before the deadline

# The rounds end early enough for the outputs to be written within the limit.
OUTPUT_SHARE = 0.02  # of the time limit
MOST_OUTPUT_SECONDS = 1
LINE_SECONDS = 0.0002  # more, for each variant's line

TIME_IS_UP = "the run's time limit was reached; raise --time-limit, or go on with --resume"


class _TimeIsUp(Exception):
    pass


def tighter(earlier: Result | None, later: Result) -> Result:
    """The later result, with the better of each bound. A proven cost is kept, and so is a timeout over an error."""
    if earlier is None or earlier.status == "error" or later.decided:
        return later
    if earlier.decided or later.status == "error":
        return earlier
    best = min(later, earlier, key=lambda result: inf if result.upper_bound is None else result.upper_bound)
    lower_bound = max(earlier.lower_bound, later.lower_bound)
    return later.changed(lower_bound=lower_bound, upper_bound=best.upper_bound, encoded_best=best.encoded_best)


class Schedule:
    """Runs rounds until all is decided, each variant has had its timeout, or the `deadline` has come.

    A round tries each variant that is left once. A variant is known by its index in `variants`, and within a round
    by its rank there, which is its task's number. `result_of` makes a result from that index and an answer.
    """

    def __init__(
        self, aligner: Aligner, variants: Sequence[Variant], result_of: Callable[[int, Answer], Result], deadline: float
    ) -> None:
        self._result_of = result_of
        self._aligner = aligner
        self._variants = variants
        self._timeout = aligner.options.timeout or inf
        for_outputs = min(OUTPUT_SHARE * aligner.options.time_limit, MOST_OUTPUT_SECONDS)
        self._deadline = deadline - for_outputs - LINE_SECONDS * len(variants)
        self._latest_seconds: dict[int, float] = {}  # by index: what a variant's latest try was given

    def run(
        self, executor: Executor, wanted: Iterable[int], earlier: Mapping[int, Result], idle: Idle
    ) -> Generator[tuple[int, Result], None, None]:
        """Each wanted variant's index and result, once. `earlier` has bounds from another run."""

        def watch_the_time() -> None:
            idle()
            if monotonic() > self._deadline:
                raise _TimeIsUp

        bounded = dict(earlier)
        ranking = sorted(wanted, key=lambda index: len(self._variants[index].cases), reverse=True)
        left = set(ranking)
        is_first_round = True
        with suppress(_TimeIsUp):
            while ranking:
                watch_the_time()
                traces = {rank: self._variants[index].trace for rank, index in enumerate(ranking)}
                tasks = Tasks(self._aligner, traces, self._allowance(ranking, is_first_round))
                with closing(executor.run(tasks, watch_the_time)) as finishing:
                    for rank, latest in finishing:
                        index = ranking[rank]
                        result = tighter(bounded.pop(index, None), self._result_of(index, latest))
                        if result.status == "timeout" and self._latest_seconds[index] < self._timeout:
                            bounded[index] = result
                        else:
                            left.remove(index)
                            yield index, result
                ranking = [index for index in ranking if index in left]
                is_first_round = False
        for index in sorted(left):
            trace = self._variants[index].trace
            result = bounded.get(index) or self._result_of(index, self._aligner.bounded_at_once(trace))
            yield index, result if result.decided else result.changed(message=TIME_IS_UP)

    def _allowance(self, ranking: list[int], is_first_round: bool) -> Allowance:
        """A round parts its time by cases; the first only by their square root, so that none goes short."""
        began = monotonic()
        weights: list[float] = [len(self._variants[index].cases) for index in ranking]
        if is_first_round:
            weights = [sqrt(weight) for weight in weights]
            round_end = began + FIRST_ROUND_SHARE * (self._deadline - began)
        else:
            round_end = self._deadline
        weight_from_rank = list(accumulate(reversed(weights)))[::-1]

        def allowance(rank: int, workers: int) -> float:
            now = monotonic()
            index = ranking[rank]
            share = min(workers * weights[rank] / weight_from_rank[rank], 1)
            fair = share * (round_end - now) / (1 + OVERTIME)
            worthwhile = GROWTH * self._latest_seconds.get(index, 0)
            available = (self._deadline - now) / (1 + OVERTIME + LATENESS)

            seconds = max(fair, worthwhile)
            seconds = min(seconds, available)
            seconds = max(seconds, SHORTEST_TRY_SECONDS)
            seconds = min(seconds, self._timeout)
            self._latest_seconds[index] = seconds
            return seconds

        return allowance
