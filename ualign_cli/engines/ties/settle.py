"""From any run of least weight to the one that the rules for ties choose (compiled)."""

from collections.abc import Callable
from typing import Any

import cython

from ualign_cli.core.alignment import Run
from ualign_cli.core.ptrace import PTrace
from ualign_cli.diagnosis.diagnoser import Contradiction, Diagnoser, Diagnosis
from ualign_cli.engines.flat.budget import Undecided
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.portfolio import Portfolio
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.ties.replay import Replay

TREE_WORK = 300_000_000
SEARCH_WORK = 20_000_000  # and half as much as the variant has taken already
REPLAY_WORK = 100_000_000
KEPT_STATES = 300_000
MOST_SWAPS = 16


class Settler:
    """Where its work does not suffice, it keeps the run that it has, and counts `tie_open` in the stats."""

    def __init__(self, portfolio: Portfolio, diagnoser: Diagnoser) -> None:
        self.portfolio, self.diagnoser, self.model = portfolio, diagnoser, portfolio.model
        self.replay = Replay(self.model.flat)

    def settle(self, problem: Problem, trace: PTrace, run: Run) -> Diagnosis:
        found = self.diagnoser.diagnose(trace, run)
        has_blame = found.tally.model or len(found.tally.log) > len(trace.activities) - problem.trace.count
        if has_blame and not problem.is_settled and (better := self._least_blame(problem)) is not None:
            run, found = better, self.diagnoser.diagnose(trace, better)
        if found.tally.overlaps and not found.cost and (better := self._without_overlap(problem)):
            found = self.diagnoser.diagnose(trace, better)
        elif found.tally.overlaps and found.tally.log:
            found = self.untangled(trace, run, found)
        return found

    def _least_blame(self, problem: Problem) -> Run | None:
        work = SEARCH_WORK + problem.budget.spent // 2
        tree, astar = problem.budget.excuse(lambda: list(map(self.portfolio.engine, ("tree", "astar"))))
        run = _within(problem, TREE_WORK, tree.search) if tree and self.portfolio.current != "tree" else None
        if not problem.is_settled:
            run = _within(problem, work, astar.search, True)
        if not problem.is_settled:
            problem.stats["tie_open"] = True
        return run if problem.is_settled else None

    def _without_overlap(self, problem: Problem) -> Run | None:
        run = _within(problem, REPLAY_WORK, self.replay.search, False)
        if run is False and not problem.budget.excuse(lambda: self.model.safeness).safe:
            run = _within(problem, SEARCH_WORK, self.replay.search, True)
        if run is None:
            problem.stats["tie_open"] = True
        if len(self.replay) > KEPT_STATES:
            self.replay = Replay(self.model.flat)
        return run or None

    def untangled(self, trace: PTrace, run: Run, found: Diagnosis) -> Diagnosis:
        """Where an activity overlaps and is also logged, let the logged event take the other's place if that helps."""
        tried: set[tuple[int, int]] = set()
        while len(tried) < MOST_SWAPS and (swap := _next_swap(trace, found, tried)):
            tried.add(swap)
            swapped = [(t, swap[1] if event == swap[0] else event) for t, event in run]
            try:
                overlaps = self.diagnoser.count_overlaps(trace, swapped)
            except Contradiction:
                continue
            if overlaps < found.tally.overlaps:
                run, found = swapped, self.diagnoser.diagnose(trace, swapped)
        return found


def _next_swap(trace: PTrace, found: Diagnosis, tried: set[tuple[int, int]]) -> tuple[int, int] | None:
    """An overlapping event, and a logged one of its activity that is on the right side of its partner."""
    names, first, last, logged = trace.activities, trace.first, trace.last, found.logged
    spares = found.tally.log
    reach: cython.Py_ssize_t = 1 + len(logged)
    for earlier, later in found.tally.overlapping or ():
        for spare in logged if names[earlier] in spares or names[later] in spares else ():
            if names[spare] == names[later] and last[earlier] < first[spare] <= last[later] + reach:
                swap = later, spare
            elif names[spare] == names[earlier] and first[earlier] - reach <= last[spare] < first[later]:
                swap = earlier, spare
            else:
                continue
            if swap not in tried:
                return swap
    return None


def _within(problem: Problem, work: int, search: Callable[..., Any], *arguments: Any) -> Any:
    """What the search returns, or None at any limit: the cost is proven by now, and must not be lost."""
    try:
        return problem.budget.attempt(work, search, problem, *arguments)
    except (Declined, Undecided, MemoryError):
        return None
