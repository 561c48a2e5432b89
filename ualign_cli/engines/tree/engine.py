"""The `tree` engine."""

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.model import Model
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.tree.machine import Machine
from ualign_cli.engines.tree.plan import Planner
from ualign_cli.engines.tree.programme import Region

MAX_CELLS = 10_000_000
KEPT_WORK = 20_000_000  # after more work than this on one variant, its large tables are given back


class TreeProgramme:
    """Raises `UalignError` unless the net reduces to a process tree."""

    name = "tree"

    def __init__(self, model: Model) -> None:
        if model.tree is None:
            raise UalignError(
                f"{model.net.name}: the net does not reduce to a process tree, as it is not block-structured; "
                "use --algorithm auto, astar or unfold"
            )
        self.planner = Planner(model.flat, model.tree)
        self.machine = Machine(model.flat, self.planner.root) if self.planner.cells <= MAX_CELLS else None
        self.root: Region | None = None

    def search(self, problem: Problem) -> Run:
        contested = self.planner.contested
        if self.machine is None or (contested and any(a in contested for a, _, _ in problem.trace.intervals)):
            raise Declined
        root = self.root or Region(problem.net, self.planner.root, self.machine)
        self.root = None
        run = root.solve(problem)
        if problem.budget.spent < KEPT_WORK:
            self.root = root
        return run
