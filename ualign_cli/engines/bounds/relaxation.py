"""The linear bounds of one net: the marking equation with its shared duals, and the time-sliced equation."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, partial
from math import inf

from ualign_cli.core.net import Marking
from ualign_cli.engines.bounds.equation import Equation, Solution
from ualign_cli.engines.bounds.linear import LinearBound, Prices
from ualign_cli.engines.bounds.slices import Group, groups_of, lp_work
from ualign_cli.engines.flat.markings import Markings
from ualign_cli.engines.flat.net import FlatNet
from ualign_cli.engines.flat.problem import Problem, Unreachable

SEEDS = 12
SEED_EFFORT = 0.05  # in GLOP's deterministic seconds
SOLVE_EFFORT = 20.0


class Relaxation:
    """Makes `LinearBound`s. What one variant learns is dropped with it; only `seeds` are shared."""

    def __init__(self, net: FlatNet) -> None:
        self.net = net
        self.equation = Equation(net, 1, [Group(activity, 0, 0, 0) for activity in range(net.activities)])

    @cached_property
    def seeds(self) -> list[Prices]:
        """Duals for all variants. They come from made-up activity counts, so they depend on the net alone."""
        every = range(self.net.activities)
        profiles = [[count] * len(every) for count in (0, 1, 9)]
        profiles += [[9 * (a % SEEDS == k) for a in every] for k in range(min(SEEDS, len(every)))]
        found = (self.equation.solve(self.net.source.initial, p, SEED_EFFORT, inf).prices for p in profiles)
        return [prices for prices in found if prices]

    def plain(self, problem: Problem, markings: Markings, twins_only: bool = False) -> LinearBound:
        """The marking equation: the shared duals, and more of them solved lazily."""
        bound = LinearBound(problem, markings, partial(self._prices, problem), lp_work(self.net, 1), twins_only)
        for prices in problem.budget.excuse(lambda: self.seeds):
            bound.add(prices)
        return bound

    def sliced(self, problem: Problem, markings: Markings, twins_only: bool = False) -> LinearBound:
        """The same, with the dual of the time-sliced equation added and its primal as a guide."""
        groups = groups_of(problem)
        members = defaultdict(list)
        for event, group in enumerate(groups):
            members[group].append(event)
        events = list(members.values())
        if "sliced" not in problem.cache:
            slices = 1 + max((group.last + group.shift for group in members), default=0)
            equation = Equation(self.net, slices, list(members))
            problem.cache["sliced"] = _solve(problem, equation, problem.start, list(map(len, events)))
        solution: Solution = problem.cache["sliced"]
        # A trace can always be logged, so only the net can be at fault.
        is_suspect = not solution.prices and not groups and self.net.can_finish is None
        if is_suspect and self.equation.refutes(problem.start, SOLVE_EFFORT, problem.budget.seconds_left):
            raise Unreachable
        bound = self.plain(problem, markings, twins_only)
        if solution.prices:
            bound.add(solution.prices, [group[1:] for group in groups])
            bound.expect((t, e) for t, g in solution.moves for e in (events[g] if g >= 0 else [-1]))
        return bound

    def _prices(self, problem: Problem, marking: Marking, counts: Sequence[int]) -> Prices | None:
        return _solve(problem, self.equation, marking, counts).prices


def _solve(problem: Problem, equation: Equation, marking: Marking, counts: Sequence[int]) -> Solution:
    problem.budget.charge(lp_work(problem.net, equation.slices))
    problem.count(lp_solves=1)
    solution = equation.solve(marking, counts, SOLVE_EFFORT, problem.budget.seconds_left)
    problem.budget.charge(0)  # a solve that the clock cut short must end the search, not steer it
    return solution
