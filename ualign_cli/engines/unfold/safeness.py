"""Whether a net is 1-safe, decided on its own complete finite prefix."""

from dataclasses import replace
from typing import NamedTuple

from ualign_cli.core.costs import Costs
from ualign_cli.core.net import PetriNet
from ualign_cli.core.ptrace import PTrace
from ualign_cli.engines.bounds.bound import Bound
from ualign_cli.engines.flat.markings import Markings
from ualign_cli.engines.flat.net import FlatNet
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.unfold.prefix import NotSafe
from ualign_cli.engines.unfold.product import Product, model_side
from ualign_cli.engines.unfold.search import Unfolding

WORK = 400_000_000


class Safeness(NamedTuple):
    """`safe` is None where the prefix grew too large to tell. `place` is one that can hold two tokens."""

    safe: bool | None
    place: str | None = None


def decide_safeness(net: PetriNet) -> Safeness:
    """Unfold the net with no trace and no target. The prefix then represents every reachable marking."""
    flat = FlatNet(replace(net, finals=()), Costs())
    problem = Problem(flat, PTrace.from_sequence([]), 0)

    def exhaust() -> bool:
        Unfolding(Product(problem, model_side(net), False), Bound(problem, Markings(flat))).next_run()
        return True

    try:
        return Safeness(problem.budget.attempt(WORK, exhaust))
    except NotSafe as found:
        return Safeness(False, net.places[found.args[0]])
    except MemoryError:
        return Safeness(None)
