"""The choice of engine, from the net's structure and from counted work (compiled)."""

from functools import partial
from importlib import import_module
from typing import Any

import cython

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.model import Model
from ualign_cli.engines.protocol import Declined, Engine

# By name: the module, which loads on first use, its class, and any arguments after the model.
ENGINES: dict[str, tuple[Any, ...]] = {
    "unfold": ("unfold.engine", "Unfold"),
    "unfold-cost": ("unfold.engine", "Unfold", False),
    "astar": ("astar.engine", "AStar"),
    "table": ("astar.tabled", "Tabled"),
    "tree": ("tree.engine", "TreeProgramme"),
}

# By algorithm: the engines that take turns, each with the work that it gets in the first round.
TURNS: dict[str, dict[str, int]] = {
    "auto": {"tree": 30_000_000, "astar": 15_000_000, "table": 1_000_000_000, "unfold": 60_000_000},
    "tree": {"tree": 1_000_000_000, "astar": 500_000_000, "table": 1_000_000_000},
    "astar": {"astar": 15_000_000, "table": 1_000_000_000},
}
GROWTH = 6


def _made(name: Any, model: Model) -> Engine:
    module, kind, *arguments = ENGINES[name]
    return getattr(import_module(f"ualign_cli.engines.{module}"), kind)(model, *arguments)


@cython.final
@cython.cclass
class Portfolio:
    """Gives each engine a turn, and all of them `GROWTH` times more work in each further round.

    So a variant takes at most a constant multiple of the work of the engine that suits it best. Raises
    `UalignError` where the algorithm that was asked for does not apply to the net.
    """

    model = cython.declare(object, visibility="readonly")
    current = cython.declare(object, visibility="readonly")
    turns: dict[str, Any]
    engines: dict[str, Any]

    def __init__(self, model: Model, algorithm: Any) -> None:
        self.model = model
        self.turns = TURNS.get(algorithm, {algorithm: 0})
        self.engines = {} if algorithm == "auto" else {algorithm: _made(algorithm, model)}
        self.current = algorithm

    def engine(self, name: Any) -> Engine | None:
        """The engine, or None where it does not apply to the net."""
        if name not in self.engines:
            try:
                self.engines[name] = _made(name, self.model)
            except UalignError:
                self.engines[name] = None
        return self.engines[name]

    def search(self, problem: Problem) -> Run:
        """An optimal run. Afterwards `current` names the engine that found it, or that tried last."""
        turns, budget = self.turns.copy(), problem.budget
        while turns:
            for name, work in list(turns.items()):
                engine = self.engines[name] if name in self.engines else budget.excuse(partial(self.engine, name))
                try:
                    if engine is None:
                        raise Declined
                    self.current = engine.name
                    if len(turns) == 1:
                        return engine.search(problem)
                    run: Run | None = budget.attempt(work, engine.search, problem)
                    if run is not None:
                        return run
                    turns[name] *= GROWTH
                except Declined:
                    del turns[name]
                except MemoryError:
                    del turns[name]
                    del self.engines[name]  # with whatever it kept from earlier variants
        raise MemoryError  # astar declines nothing
