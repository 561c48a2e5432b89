"""From any run of least weight to the one that the rules for ties choose (compiled)."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeVar, cast

import cython

from ualign_cli.core.alignment import Pair, Run
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.ties import ends_as_starts
from ualign_cli.diagnosis.diagnoser import Contradiction, Diagnoser, Diagnosis
from ualign_cli.engines.flat.budget import Undecided
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.flat.tuning import LONG_CASE
from ualign_cli.engines.portfolio import Portfolio
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.ties.parallel_blocks import ParallelBlocks
from ualign_cli.engines.ties.replay import Replay, Terms

if TYPE_CHECKING:
    from ualign_cli.engines.folded.engine import FoldedAStar

# Counted work, in units of about a nanosecond, after which a tie is left open.
TREE_WORK = 300_000_000
SEARCH_WORK = 20_000_000  # for the least blame, also half as much as the variant has taken already
# In a long case, that half is at most so much for each event. A search that needs more has a plateau at many of them.
LONG_CASE_EVENT_WORK = 4_000
REPLAY_WORK = 100_000_000
KEPT_STATES = 300_000  # past which what the replay remembers of the model is dropped
MOST_SWAPS = 16  # that are tried on one alignment; each orders all its moves again

T = TypeVar("T")


class Settler:
    """Where its work does not suffice, it keeps the run that it has, and counts `tie_open` in the stats."""

    def __init__(self, portfolio: Portfolio, diagnoser: Diagnoser) -> None:
        self.portfolio = portfolio
        self.diagnoser = diagnoser
        self.model = portfolio.model
        self.replay = Replay(self.model.flat, diagnoser.keep_silent)

    def settle(self, problem: Problem, trace: PTrace, run: Run) -> Diagnosis:
        found = self.diagnoser.diagnose(trace, run)
        foreign_events = len(trace.activities) - problem.trace.count  # which are log moves in every alignment
        has_blame = found.model or len(found.log) > foreign_events
        if has_blame and not problem.is_settled and (better := self._least_blame(problem)) is not None:
            found = self.diagnoser.diagnose(trace, better)
        if not found.overlapping:
            return found
        if not found.cost and not self._must_overlap(trace, found, b""):
            without_overlap = self._replayed(problem, Terms())
            if without_overlap:
                return self.diagnoser.diagnose(trace, without_overlap)
        return self.untangled(trace, found)

    def _least_blame(self, problem: Problem) -> Run | None:
        work = SEARCH_WORK + problem.budget.spent // 2
        if problem.trace.count > LONG_CASE and self.portfolio.current == "tree":
            work = min(work, SEARCH_WORK + LONG_CASE_EVENT_WORK * problem.trace.count)
        tree = self.portfolio.engine_for(problem, "tree")
        astar = self.portfolio.engine_for(problem, "astar")
        run = None
        if tree and self.portfolio.current != "tree":
            run = _within(problem, TREE_WORK, tree.search)
        if astar and not problem.is_settled:
            run = _within(problem, work, astar.search, True)
        if not problem.is_settled:
            problem.stats["tie_open"] = True
            return None
        return run

    def can_avoid_overlap(self, problem: Problem, found: Diagnosis, ties: bytes) -> bool:
        """Whether an alignment with the same deviating moves has no overlap that a case with these ties proves."""
        if not found.cost and not any(ties) and problem.cache.get("has_no_run_without_overlap"):
            return False
        if self._must_overlap(problem.source, found, ties):
            return False
        folded = cast("FoldedAStar | None", self.portfolio.engine_for(problem, "folded"))
        if folded and _within(problem, REPLAY_WORK, folded.can_avoid_overlap, found.run, ties):
            return True
        return bool(self._replayed(problem, Terms(found.log, found.model, ties, wants_best=False)))

    @cached_property
    def parallel_blocks(self) -> ParallelBlocks | None:
        """None where the net is no tree, or an alignment of the same cost can have further deviating moves."""
        if self.model.tree is None or self.diagnoser.keep_silent or self.model.flat.has_free_moves:
            return None
        return ParallelBlocks(self.model.net, self.model.tree)

    def _must_overlap(self, trace: PTrace, found: Diagnosis, ties: bytes) -> bool:
        """Whether it is plain without a replay that every alignment with these deviating moves has an overlap.

        That is so for two events that must both be synchronous, that the model always orders, and of which neither
        ended before the other started. Only a model move between them could excuse them.
        """
        if found.model or self.parallel_blocks is None:
            return False
        names, first, last = trace.activities, trace.first, trace.last
        logged = found.log
        for one, other in found.overlapping:
            if names[one] in logged or names[other] in logged:
                continue
            if ends_as_starts(one, other, first, last, ties) or ends_as_starts(other, one, first, last, ties):
                continue
            if not self.parallel_blocks.can_be_concurrent(names[one], names[other]):
                return True
        return False

    def _replayed(self, problem: Problem, terms: Terms) -> Run | Literal[False] | None:
        """A run with no overlap; False where there is none, and None where that is not known."""
        run = _within(problem, REPLAY_WORK, self.replay.search, terms, False)
        if run is False and not self._is_safe(problem):
            run = _within(problem, SEARCH_WORK, self.replay.search, terms, True)
        if run is None:
            problem.stats["tie_open"] = True
        elif run is False and terms.wants_best:
            problem.cache["has_no_run_without_overlap"] = True
        if len(self.replay) > KEPT_STATES:
            self.replay = Replay(self.model.flat, self.diagnoser.keep_silent)
        return run

    def _is_safe(self, problem: Problem) -> bool:
        return self.model.tree is not None or bool(problem.budget.excuse(lambda: self.model.safeness).safe)

    def untangled(self, trace: PTrace, found: Diagnosis) -> Diagnosis:
        """Where an activity overlaps and is also logged, let the logged event take the other's place if that helps."""
        tried: set[Pair] = set()
        while found.logged and len(tried) < MOST_SWAPS and (swap := _next_swap(trace, found, tried)):
            tried.add(swap)
            overlapping, spare = swap
            swapped = [(transition, spare if event == overlapping else event) for transition, event in found.run]
            try:
                overlaps = self.diagnoser.count_overlaps(trace, swapped)
            except Contradiction:
                continue
            if overlaps < len(found.overlapping):
                found = self.diagnoser.diagnose(trace, swapped)
        return found


def _next_swap(trace: PTrace, found: Diagnosis, tried: set[Pair]) -> Pair | None:
    """An overlapping event, and a logged one of its activity that is near it, on the right side of its partner."""
    names, first, last = trace.activities, trace.first, trace.last
    reach: cython.Py_ssize_t = 1 + len(found.logged)  # in slots, of which the other logged events may fill some
    for earlier, later in found.overlapping:
        if names[earlier] not in found.log and names[later] not in found.log:
            continue
        for spare in found.logged:
            if names[spare] == names[later] and last[earlier] < first[spare] <= last[later] + reach:
                swap = later, spare
            elif names[spare] == names[earlier] and first[earlier] - reach <= last[spare] < first[later]:
                swap = earlier, spare
            else:
                continue
            if swap not in tried:
                return swap
    return None


def _within(problem: Problem, work: int, search: Callable[..., T], *arguments: object) -> T | None:
    """What the search returns, or None at any limit: the cost is proven by now, and must not be lost."""
    try:
        return problem.budget.attempt(work, search, problem, *arguments)
    except (Declined, Undecided, MemoryError):
        return None
