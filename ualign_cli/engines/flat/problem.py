"""One p-trace to align, and what the engines have learnt of it so far (compiled)."""

from typing import Any

import cython
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.trace import FlatTrace
from cython.cimports.ualign_cli.native.buffers import Vector

from ualign_cli.core.ptrace import PTrace
from ualign_cli.engines.flat.budget import Undecided
from ualign_cli.engines.flat.weights import UNIT


class Unreachable(Exception):
    """No run of the net ends in a final marking."""


@cython.final
@cython.cclass
class Problem:
    """`proven` is a weight that no alignment is below; `cache` keeps bounds from one attempt to the next."""

    def __init__(self, net: FlatNet, trace: PTrace, seconds: float, keep_foreign: bool = False) -> None:
        self.budget = Budget(seconds)
        self.net = net
        self.trace = FlatTrace(trace, net, keep_foreign)
        self.stats: dict[str, int] = {}
        self.cache: dict[str, Any] = {}
        self.proven = 0

    @property
    def lower_bound(self) -> int:
        """A cost that no alignment is below."""
        return (self.proven + self.trace.dropped_weight) // UNIT

    def count(self, **amounts: int) -> None:
        """Add to the figures in `stats`."""
        for name, amount in amounts.items():
            self.stats[name] = self.stats.get(name, 0) + amount

    @cython.cfunc
    def run(self, backwards: Vector) -> list[Any]:
        """The `Run` of moves that are listed last to first, as transition, event, transition, event, ..."""
        run = []
        for i in range(backwards.size - 2, -1, -2):
            transition, event = backwards.data[i], backwards.data[i + 1]
            if transition >= 0:
                run.append((transition, self.trace.origin.data[event] if event >= 0 else -1))
        if len(run) >= UNIT:  # so many silent moves would weigh as much as a deviation
            raise Undecided(f"the alignment has more than {UNIT:,} moves")
        return run
