"""The `tree` engine: when the programme applies, and how it weighs moves (compiled)."""

from functools import partial
from typing import NamedTuple

import cython

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.flat.weights import INFINITE, MAX_BLAME, SILENT_WEIGHT, UNIT
from ualign_cli.engines.model import Model
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.tree.machine import StateMachine
from ualign_cli.engines.tree.programme import Programme
from ualign_cli.engines.tree.regions import Decomposition
from ualign_cli.engines.tree.tuning import MAX_TABLE_WORDS, MAX_WORK_TO_KEEP_TABLES
from ualign_cli.native.buffers import vector_of


class Scale(NamedTuple):
    """What a unit of cost, a silent move and a unit of blame weigh in the programme."""

    cost: int
    silent: int
    blame: int

    def weigh(self, weight: int, blame: int) -> int:
        """What a move with this weight and this blame weighs on the scale."""
        cost, silent_moves = divmod(weight, UNIT)
        return cost * self.cost + silent_moves * self.silent + blame * self.blame

    def holds(self, cost: int, silent_moves: int) -> bool:
        """Whether so much cost overflows nothing, and so many silent moves weigh less than a deviation."""
        return cost * self.cost < INFINITE // 2 and (silent_moves + 1) * self.silent < self.cost


FINE = Scale(cost=1 << 47, silent=1 << 28, blame=1)
"""Settles ties in the same pass. It has room for a cost of 2¹², 2¹⁹ silent moves, and the blame of 2⁸ deviations."""

MOST_FINE_COST = FINE.silent // MAX_BLAME
"""Up to this cost, no blame outweighs a silent move."""

COARSE = Scale(cost=1 << 28, silent=1, blame=0)
"""Leaves ties open, and so has room for a cost of 2³¹ and 2²⁸ silent moves."""


class TreeProgramme:
    """Raises `UalignError` unless the net reduces to a process tree."""

    name = "tree"

    def __init__(self, model: Model) -> None:
        if model.tree is None:
            raise UalignError(
                f"{model.net.name}: the net does not reduce to a process tree of nested blocks; "
                "use --algorithm auto, astar or unfold"
            )
        self.net = model.flat
        self.decomposition = Decomposition(model.flat, model.tree)
        self.machines: dict[Scale, StateMachine] = {}
        self.programmes: dict[Scale, Programme] = {}
        self.silent_transitions = self.net.weights.count(SILENT_WEIGHT)
        self.has_free_moves = self.net.has_free_moves
        self.dearest_log_cost = max(UNIT, max(self.net.log_weights, default=0)) // UNIT
        self.total_model_cost = sum(self.net.weights) // UNIT

    def search(self, problem: Problem) -> Run:
        if self.decomposition.table_words > MAX_TABLE_WORDS or self._has_shared_activity(problem):
            raise Declined
        # Between two events, a cheapest path fires no transition more than twice.
        events: cython.longlong = problem.trace.count
        most_silent_moves = 2 * (events + 1) * self.silent_transitions
        most_cost = events * self.dearest_log_cost + 2 * self.total_model_cost

        # Where no deviation is free, the cost limits how many there are, and so their blame.
        if not self.has_free_moves and FINE.holds(most_cost, most_silent_moves):
            run = self._solve(problem, FINE)
            if most_cost <= MOST_FINE_COST or problem.cost_of(run) <= MOST_FINE_COST:
                problem.is_settled = True
                return run
        if not COARSE.holds(most_cost, most_silent_moves):
            raise Declined
        return self._solve(problem, COARSE)

    def _has_shared_activity(self, problem: Problem) -> bool:
        """Whether two parallel branches could both take some event of the trace."""
        shared = self.decomposition.shared_activities
        if not shared:
            return False
        return not shared.isdisjoint([activity for activity, _, _ in problem.trace.intervals])

    def _solve(self, problem: Problem, scale: Scale) -> Run:
        # The programme is taken out while it runs, so one that is cut short is dropped with its tables.
        programme = self.programmes.pop(scale, None)
        if programme is None:
            programme = problem.budget.excuse(partial(self._new_programme, scale))
        run = programme.solve(problem)
        if problem.budget.spent < MAX_WORK_TO_KEEP_TABLES:
            self.programmes[scale] = programme
        return run

    def _new_programme(self, scale: Scale) -> Programme:
        root = self.decomposition.root
        if scale not in self.machines:
            model_weights = list(map(scale.weigh, self.net.weights, self.net.blames))
            self.machines[scale] = StateMachine(self.net, root, model_weights)
        log_weights = vector_of(map(scale.weigh, self.net.log_weights, self.net.log_blames))
        return Programme(self.net, root, self.machines[scale], log_weights)
