"""The `astar` engine."""

from contextlib import suppress
from typing import Any

from ualign_cli.core.alignment import Run
from ualign_cli.core.net import Marking
from ualign_cli.engines.astar.search import Search, shortest_run
from ualign_cli.engines.astar.shortcuts import shortened
from ualign_cli.engines.astar.stubborn import StubbornSets
from ualign_cli.engines.bounds.pool import PoolBound
from ualign_cli.engines.bounds.slices import sliced_work
from ualign_cli.engines.flat.net import FlatNet
from ualign_cli.engines.flat.problem import Problem, Unreachable
from ualign_cli.engines.flat.weights import INFINITE, UNIT
from ualign_cli.engines.model import Model

KEPT_STATES = 300_000  # past this, the shared state space is more burden than help
FIRST_WORK = 300_000_000  # with the pool of prices, before the simplex method gets a turn
SIMPLEX_SHARE = 8


class AStar:
    """Searches the shortened net with a pool of rough prices. Where that takes long, it takes turns with a search
    that dives along the simplex method's solution, which also prices silent moves and can refute a final marking."""

    name = "astar"

    def __init__(self, model: Model) -> None:
        self.model = model
        small, self.places, self.steps = shortened(model.net)
        whole = model.flat.can_finish
        can_finish = whole and (lambda marking, budget: whole(self._whole(marking), budget))
        self.small = FlatNet(small, model.flat.costs, can_finish, [len(steps) - 1 for steps in self.steps])
        self.stubborn: dict[FlatNet, StubbornSets] = {}

    def _whole(self, marking: Marking) -> Marking:
        return tuple([(self.places[place], count) for place, count in marking])

    def _sets(self, net: FlatNet) -> StubbornSets:
        if net not in self.stubborn or len(self.stubborn[net]) > KEPT_STATES:
            self.stubborn[net] = StubbornSets(net)
        return self.stubborn[net]

    def _expanded(self, run: Run) -> Run:
        return [
            (step, event if i == len(self.steps[t]) else -1)
            for t, event in run
            for i, step in enumerate(self.steps[t], 1)
        ]

    def _begun(self, problem: Problem) -> tuple[Problem, Any, StubbornSets, Any]:
        """The variant's problem on the net that is searched, and its bound, sets and search, kept between turns."""
        if "astar" not in problem.cache:
            own = problem.on(self.small) if problem.start == self.model.net.initial else problem
            sets = self._sets(own.net)
            bound = PoolBound(own, sets.markings)
            problem.cache["astar"] = own, bound, sets, Search(bound, sets, True)
        return problem.cache["astar"]

    def search(self, problem: Problem, settle: bool = False) -> Run:
        """With `settle`, the run has the least blame whatever that takes."""
        own, _, _, search = self._begun(problem)
        work = FIRST_WORK
        try:
            while (run := problem.budget.attempt(INFINITE if settle else work, search.run)) is None:
                share = work // SIMPLEX_SHARE
                is_affordable = sliced_work(problem.net, problem.trace.slots) < share
                if is_affordable and (run := problem.budget.attempt(share, self._dive, problem)) is not None:
                    return run
                work *= 6
        except MemoryError:
            del problem.cache["astar"]
            self.stubborn.clear()
            raise
        finally:
            problem.learn_from(own)
        problem.is_settled = True
        return run if own is problem else self._expanded(run)

    def _dive(self, problem: Problem) -> Run:
        relaxation, sets = problem.budget.excuse(lambda: self.model.relaxation), self._sets(problem.net)
        return shortest_run(relaxation.sliced(problem, sets.markings), sets)

    def good_runs(self, problem: Problem, cost: int) -> Any:
        """Ever cheaper runs than the cost, from ever wider beams, until the budget ends it. They prove nothing."""
        own, bound, sets, _ = self._begun(problem)
        problem.cache["astar"] = own, bound, sets, None  # its memory is of more use here
        fewest = max(map(len, (own.start, *own.net.source.finals)))
        bound.freeze()
        for beam in (4**size for size in range(2, 12)):
            for most_tokens in (fewest, fewest + 1, fewest + 3, INFINITE):
                if cost == problem.lower_bound:
                    return
                with suppress(Unreachable):
                    search = Search(bound, sets, False).narrow(
                        beam, most_tokens, cost * UNIT - own.trace.dropped_weight
                    )
                    run = search.run()
                    cost = own.cost_of(run) + own.trace.dropped_weight // UNIT
                    yield run if own is problem else self._expanded(run)
