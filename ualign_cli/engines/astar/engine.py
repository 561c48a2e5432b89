"""The `astar` engine."""

from ualign_cli.core.alignment import Run
from ualign_cli.engines.astar.search import shortest_run
from ualign_cli.engines.astar.stubborn import StubbornSets
from ualign_cli.engines.bounds.bound import Bound
from ualign_cli.engines.bounds.tariff import sliced_work
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.model import Model

KEPT_STATES = 300_000  # past this, the shared state space is more burden than help


class AStar:
    """Searches with no bound until that has cost as much as the time-sliced LP, and then with that."""

    name = "astar"

    def __init__(self, model: Model) -> None:
        self.model = model
        self.stubborn = StubbornSets(model.flat)

    def search(self, problem: Problem, settle: bool = False) -> Run:
        """With `settle`, the run has the least blame whatever that takes."""
        markings = self.stubborn.markings
        try:
            if "sliced" not in problem.cache:
                work, blind = sliced_work(problem.net, problem.trace.slots), Bound(problem, markings)
                run: Run | None = problem.budget.attempt(work, shortest_run, blind, self.stubborn, True)
                if run is not None:
                    return run
            relaxation = problem.budget.excuse(lambda: self.model.relaxation)
            return shortest_run(relaxation.sliced(problem, markings), self.stubborn, settle)
        finally:
            if len(self.stubborn) > KEPT_STATES:
                self.stubborn = StubbornSets(self.model.flat)
