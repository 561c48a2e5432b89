"""The `tree` engine (compiled)."""

from functools import partial
from typing import NamedTuple

import cython

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.flat.weights import INFINITE, MAX_BLAME, UNIT
from ualign_cli.engines.model import Model
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.tree.machine import Machine
from ualign_cli.engines.tree.plan import Planner
from ualign_cli.engines.tree.programme import Region
from ualign_cli.native.buffers import vector_of

MAX_CELLS = 10_000_000
KEPT_WORK = 20_000_000  # after more work than this on one variant, its large tables are given back


class Scale(NamedTuple):
    """What a unit of cost, a silent move and a unit of blame weigh in the programme."""

    cost: int
    silent: int
    blame: int

    def of(self, weight: int, blame: int) -> int:
        return weight // UNIT * self.cost + weight % UNIT * self.silent + blame * self.blame

    def holds(self, cost: int, silent: int) -> bool:
        """Whether so much cost overflows nothing, and so many silent moves weigh less than a deviation."""
        return cost * self.cost < INFINITE // 2 and (silent + 1) * self.silent < self.cost


FINE = Scale(1 << 47, 1 << 28, 1)  # settles ties in the same pass
COARSE = Scale(1 << 28, 1, 0)


class TreeProgramme:
    """Raises `UalignError` unless the net reduces to a process tree."""

    name = "tree"

    def __init__(self, model: Model) -> None:
        if model.tree is None:
            raise UalignError(
                f"{model.net.name}: the net does not reduce to a process tree, as it is not block-structured; "
                "use --algorithm auto, astar or unfold"
            )
        self.net, self.planner = model.flat, Planner(model.flat, model.tree)
        self.machines: dict[Scale, Machine] = {}
        self.roots: dict[Scale, Region] = {}
        self.silent = self.net.weights.count(1)
        self.has_free_moves = 0 in self.net.weights or 0 in self.net.log_weights
        self.dearest = max(UNIT, max(self.net.log_weights, default=0)) // UNIT
        self.all_skipped = sum(self.net.weights) // UNIT

    def search(self, problem: Problem) -> Run:
        contested = self.planner.contested
        events: cython.longlong = problem.trace.count
        if self.planner.cells > MAX_CELLS or (contested and any(a in contested for a, _, _ in problem.trace.intervals)):
            raise Declined
        # Between two events, a cheapest path fires no transition more than twice.
        silent, cost = 2 * (events + 1) * self.silent, events * self.dearest + 2 * self.all_skipped
        if not self.has_free_moves and FINE.holds(cost, silent):
            run = self._solve(problem, FINE)
            if problem.cost_of(run) * MAX_BLAME <= FINE.silent:  # so no blame outweighed a silent move
                problem.is_settled = True
                return run
        if not COARSE.holds(cost, silent):
            raise Declined
        return self._solve(problem, COARSE)

    def _solve(self, problem: Problem, scale: Scale) -> Run:
        root = self.roots.pop(scale, None) or problem.budget.excuse(partial(self._root, scale))
        run = root.solve(problem)
        if problem.budget.spent < KEPT_WORK:
            self.roots[scale] = root
        return run

    def _root(self, scale: Scale) -> Region:
        net = self.net
        if scale not in self.machines:
            self.machines[scale] = Machine(net, self.planner.root, list(map(scale.of, net.weights, net.blames)))
        saving = vector_of(map(scale.of, net.log_weights, net.log_blames))
        return Region(net, self.planner.root, self.machines[scale], saving)
