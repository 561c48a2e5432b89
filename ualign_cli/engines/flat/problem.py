"""One p-trace to align, and what the engines have learnt of it so far (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.markings import Markings
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.trace import FlatTrace
from cython.cimports.ualign_cli.native.buffers import Vector

from ualign_cli.core.net import Marking
from ualign_cli.core.ptrace import PTrace
from ualign_cli.engines.flat.weights import UNIT


class Unreachable(Exception):
    """No run of the net ends in a final marking."""


@cython.final
@cython.cclass
class Problem:
    """`proven` is a weight that no alignment is below; `cache` keeps bounds from one attempt to the next.

    Runs begin in the marking `start`. An engine sets `is_settled` where its run also has the least blame.
    """

    def __init__(
        self, net: FlatNet, trace: PTrace, seconds: float, keep_foreign: bool = False, start: Marking | None = None
    ) -> None:
        self.start = net.source.initial if start is None else start
        self.budget, self.is_settled = Budget(seconds), False
        self.net, self.source = net, trace
        self.trace = FlatTrace(trace, net, keep_foreign)
        self.stats: dict[str, int] = {}
        self.cache: dict[str, Any] = {}
        self.proven = 0

    def on(self, net: FlatNet) -> Any:
        """The same trace on an equivalent net, with the same budget and stats."""
        twin = Problem(net, self.source, 0)
        twin.budget, twin.stats = self.budget, self.stats
        return twin

    def learn_from(self, twin: Any) -> None:
        self.proven = max(self.proven, twin.proven + twin.trace.dropped_weight - self.trace.dropped_weight)

    @property
    def lower_bound(self) -> int:
        """A cost that no alignment is below."""
        return (self.proven + self.trace.dropped_weight) // UNIT

    def cost_of(self, run: list[Any]) -> int:
        """The cost of a run's alignment, less that of the events which the model lacks."""
        weight: i64 = 0
        for event in range(self.trace.count):
            weight += self.trace.weight.data[event]
        t: i64
        origin: i64
        for t, origin in run:
            label = self.net.label.data[t]
            if label >= 0:
                weight += -self.net.log_weight.data[label] if origin >= 0 else self.net.weight.data[t]
        return weight // UNIT

    def count(self, **amounts: int) -> None:
        """Add to the figures in `stats`."""
        for name, amount in amounts.items():
            self.stats[name] = self.stats.get(name, 0) + amount

    @cython.cfunc
    def accepts(self, markings: Markings, marking: i64) -> cython.bint:
        """Whether a run that has used every event may stop in the marking."""
        if marking < markings.finals or self.net.can_finish is None:
            return marking < markings.finals
        return self.net.can_finish(markings.pairs(marking), self.budget)

    @cython.cfunc
    def run(self, backwards: Vector) -> list[Any]:
        """The `Run` of moves that are listed last to first, as transition, event, transition, event, ..."""
        run = []
        for i in range(backwards.size - 2, -1, -2):
            transition, event = backwards.data[i], backwards.data[i + 1]
            if transition >= 0:
                run.append((transition, self.trace.origin.data[event] if event >= 0 else -1))
        return run
