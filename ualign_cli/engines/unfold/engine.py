"""The `unfold` and `unfold-cost` engines."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.engines.bounds.bound import Bound
from ualign_cli.engines.bounds.pool import PoolBound
from ualign_cli.engines.bounds.slices import sliced_work
from ualign_cli.engines.bounds.table import TableBound
from ualign_cli.engines.flat.markings import Markings
from ualign_cli.engines.flat.problem import Problem, Unreachable
from ualign_cli.engines.flat.weights import INFINITE
from ualign_cli.engines.model import Model
from ualign_cli.engines.unfold.product import Product, model_side
from ualign_cli.engines.unfold.search import Unfolding

T = TypeVar("T")
POOL_WORK = 3_000_000  # with the pool of prices, before the simplex method is loaded


class Unfold:
    """ERV[◁h], or ERV[◁c] where it is not `directed`. Raises `UalignError` unless the net is 1-safe."""

    def __init__(self, model: Model, directed: bool = True) -> None:
        self.name = "unfold" if directed else "unfold-cost"
        self.model, self.directed = model, directed
        self.side = model_side(model.net)
        if not model.safeness.safe:
            place = model.safeness.place
            fact = (
                f"this one is not 1-safe: place {place!r} can hold two tokens"
                if place
                else "this one is too large to prove 1-safe"
            )
            raise UalignError(
                f"{model.net.name}: unfolding needs a 1-safe net, but {fact}; use --algorithm auto or astar"
            )

    def search(self, problem: Problem) -> Run:
        return self.unfold(problem, first_run)

    def unfold(self, problem: Problem, use: Callable[[Unfolding], T], all_runs: bool = False) -> T:
        """Pass an unfolding to `use`, and again with a stronger bound whenever that needs too much work."""
        problem.count(lp_solves=0)
        product = Product(problem, self.side, all_runs)
        for bound, work in self._bounds(problem, all_runs):
            result: T | None = problem.budget.attempt(work, lambda b: use(Unfolding(product, b, all_runs)), bound)
            if result is not None:
                return result
        raise AssertionError("the last bound has no limit on its work")

    def _bounds(self, problem: Problem, twins_only: bool) -> Iterator[tuple[Bound, int]]:
        """Ever stronger bounds, each with the work that it may use: a share of what the next one costs."""
        markings = Markings(problem.net)
        if not self.directed:
            yield Bound(problem, markings, twins_only), INFINITE
        graph = problem.budget.excuse(lambda: self.model.graph)
        table = TableBound(problem, graph, twins_only) if graph.complete else None
        table_work = (table.price() if table else None) or INFINITE
        lp_work = sliced_work(problem.net, problem.trace.slots)
        if table_work > lp_work // 2:  # else the solver is not even loaded
            yield PoolBound(problem, markings, twins_only), min(table_work // 2, POOL_WORK)
            if table_work > 2 * POOL_WORK:
                relaxation = problem.budget.excuse(lambda: self.model.relaxation)
                yield relaxation.plain(problem, markings, twins_only), 100_000 + min(table_work, lp_work) // 2
                yield relaxation.sliced(problem, markings, twins_only), table_work
        if table:
            yield table.fill(), INFINITE


def first_run(unfolding: Unfolding) -> Run:
    run = unfolding.next_run()
    if run is None:
        raise Unreachable
    return run
