"""The choice of engine, from the net's structure and from counted work (compiled)."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import cast

import cython

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.flat.tuning import LONG_CASE
from ualign_cli.engines.model import Model
from ualign_cli.engines.protocol import Declined, Engine
from ualign_cli.engines.tree.counting import CountingProgramme
from ualign_cli.engines.tree.engine import TreeProgramme

# The name of an engine or of an algorithm. Under `str` itself, Cython would refuse a subclass such as a `StrEnum`.
Name = str


# The searches and their bounds are twenty modules, which a run on a block-structured net seldom needs.
def _astar(model: Model) -> Engine:
    from ualign_cli.engines.astar.engine import AStar

    return AStar(model)


def _folded(model: Model) -> Engine:
    if model.folding is None:
        raise UalignError(f"{model.net.name}: the net has no equal parallel branches")
    from ualign_cli.engines.folded.engine import FoldedAStar

    return FoldedAStar(model, model.folding)


def _table(model: Model) -> Engine:
    from ualign_cli.engines.astar.tabled import TabledAStar

    return TabledAStar(model)


def _unfold(model: Model, directed: bool = True) -> Engine:
    from ualign_cli.engines.unfold.engine import Unfold

    return Unfold(model, directed)


# Each raises `UalignError` where the engine does not apply to the net.
ENGINES: dict[Name, Callable[[Model], Engine]] = {
    "unfold": _unfold,
    "unfold-cost": partial(_unfold, directed=False),
    "astar": _astar,
    "folded": _folded,
    "table": _table,
    "tree": TreeProgramme,
    "counting": CountingProgramme,
}

# The tuning values. They decide how soon a variant is solved and by which engine, and never its cost.
#
# By algorithm: the engines that take turns, in order, each with its work in the first round, in units of about a
# nanosecond. Any other algorithm is one engine alone. The table starts again at every turn, so it gets a long one.
FIRST_TURNS: dict[Name, dict[Name, int]] = {
    "auto": {
        "counting": 1_000_000_000,
        "tree": 30_000_000,
        "folded": 300_000_000,
        "astar": 15_000_000,
        "table": 1_000_000_000,
        "unfold": 60_000_000,
    },
    "tree": {
        "counting": 1_000_000_000,
        "tree": 1_000_000_000,
        "folded": 1_000_000_000,
        "astar": 500_000_000,
        "table": 1_000_000_000,
    },
    "astar": {"folded": 300_000_000, "astar": 15_000_000, "table": 1_000_000_000},
}
TURN_GROWTH = 6  # each further turn of an engine is so many times longer

# On a long case, the work of `tree` grows with the events, or with their square where a parallel branch in a loop has
# a loop of its own. A turn that is cut short is lost, so its opening turn and its first full one grow likewise.
TREE_WORK_PER_EVENT = 10_000
TREE_WORK_PER_EVENT_PAIR = 40
OPENING_DIVISOR = 128  # before that turn `astar` gets one so many times shorter, which does for a case that fits


@cython.final
@cython.cclass
class Portfolio:
    """Gives each engine a turn, and all of them `TURN_GROWTH` times more work in each further round.

    So a variant takes at most a constant multiple of the work of the engine that suits it best. Raises
    `UalignError` where the algorithm that was asked for does not apply to the net.
    """

    model = cython.declare(object, visibility="readonly")
    current = cython.declare(object, visibility="readonly")  # the name of the engine that searched last
    first_turns: dict[Name, int]
    opens_long_cases: cython.bint
    engines: dict[Name, Engine | None]  # those that have been needed; None for one that does not apply

    def __init__(self, model: Model, algorithm: Name) -> None:
        self.model = model
        self.current = algorithm
        self.first_turns = FIRST_TURNS.get(algorithm, {algorithm: 0})  # an engine alone has no limit
        self.opens_long_cases = algorithm == "auto"
        self.engines = {}
        if algorithm != "auto":
            self.engines[algorithm] = ENGINES[algorithm](model)

    def engine(self, name: Name) -> Engine | None:
        """The engine, or None where it does not apply to the net."""
        if name not in self.engines:
            try:
                self.engines[name] = ENGINES[name](self.model)
            except UalignError:
                self.engines[name] = None
        return self.engines[name]

    def engine_for(self, problem: Problem, name: Name) -> Engine | None:
        """The same, made with the problem's clock stopped. It is None also where the memory does not suffice now."""
        if name not in self.engines:
            with suppress(MemoryError):
                problem.budget.excuse(partial(self.engine, name))
        return self.engines.get(name)

    def search(self, problem: Problem) -> Run:
        """An optimal run. Afterwards `current` names the engine that found it, or that tried last."""
        turns = self.first_turns.copy()
        if "counting" in turns and not self._suits_counting(problem):
            del turns["counting"]
        if problem.trace.count > LONG_CASE and "tree" in turns:
            long_turn = TREE_WORK_PER_EVENT_PAIR * problem.trace.count * problem.trace.count
            if self.opens_long_cases and (early_run := self._open_long_case(problem, long_turn)) is not None:
                return early_run
            turns["tree"] = max(turns["tree"], long_turn)
        while turns:
            for name, work in list(turns.items()):
                engine = self.engine_for(problem, name)
                if engine is None:
                    del turns[name]
                    continue
                self.current = engine.name
                try:
                    if len(turns) == 1:
                        return engine.search(problem)
                    run: Run | None = problem.budget.attempt(work, engine.search, problem)
                    if run is not None:
                        return run
                    turns[name] *= TURN_GROWTH
                except Declined:
                    del turns[name]
                except MemoryError:
                    del turns[name]
                    del self.engines[name]  # with whatever it kept from earlier variants
        raise MemoryError  # `astar` declines nothing, so only a lack of memory leaves no engine

    def _suits_counting(self, problem: Problem) -> bool:
        counting = cast("CountingProgramme | None", self.engine_for(problem, "counting"))
        return counting is not None and counting.suits(problem)

    def _open_long_case(self, problem: Problem, long_turn: int) -> Run | None:
        """Short turns for `tree` and `astar`, so that an easy case does not wait for the long turn of `tree`."""
        if self.model.tree is None:
            return None
        for name, work in (
            ("tree", TREE_WORK_PER_EVENT * problem.trace.count),
            ("astar", long_turn // OPENING_DIVISOR),
        ):
            engine = self.engine_for(problem, name)
            if engine is None:
                continue
            self.current = name
            with suppress(Declined, MemoryError):  # the next turn meets these again, and deals with them
                run: Run | None = problem.budget.attempt(max(work, self.first_turns[name]), engine.search, problem)
                if run is not None:
                    return run
        return None
