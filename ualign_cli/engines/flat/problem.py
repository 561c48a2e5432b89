"""One p-trace to align, and what the engines have learnt of it so far (compiled). problem.pxd describes the fields."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.markings import Markings
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.trace import FlatTrace
from cython.cimports.ualign_cli.native.buffers import NONE, Vector

from ualign_cli.core.alignment import Pair
from ualign_cli.core.net import Marking
from ualign_cli.core.ptrace import PTrace
from ualign_cli.engines.flat.weights import UNIT


class Unreachable(Exception):
    """No run of the net ends in a final marking."""


@cython.final
@cython.cclass
class Problem:
    """What an engine is given. 0 `seconds` means no deadline, and `keep_foreign` is as for `FlatTrace`."""

    def __init__(
        self, net: FlatNet, trace: PTrace, seconds: float, keep_foreign: bool = False, start: Marking | None = None
    ) -> None:
        self.budget = Budget(seconds)
        self.net = net
        self.start = net.source.initial if start is None else start
        self.source = trace
        self.trace = FlatTrace(trace, net, keep_foreign)
        self.stats: dict[str, int] = {}
        self.cache: dict[str, Any] = {}
        self.proven = 0
        self.is_settled = False

    def on(self, net: FlatNet) -> Problem:
        """The same trace, budget and stats on another net, which has a run of equal weight for each of this one's."""
        other = Problem(net, self.source, 0)
        other.budget = self.budget
        other.stats = self.stats
        return other

    def learn_from(self, other: Problem) -> None:
        """Take over what was proven of a problem made by `on`, whose net may lack other activities."""
        whole_weight = other.proven + other.trace.dropped_weight
        self.proven = max(self.proven, whole_weight - self.trace.dropped_weight)

    @property
    def lower_bound(self) -> int:
        """A cost that no alignment is below."""
        return (self.proven + self.trace.dropped_weight) // UNIT

    def cost_of(self, run: list[Pair]) -> int:
        """The cost of a run's alignment, less that of the events which the model lacks."""
        weight: i64 = 0
        for event in range(self.trace.count):
            weight += self.trace.weight.data[event]
        transition: i64
        origin: i64
        for transition, origin in run:
            activity = self.net.label.data[transition]
            if activity == NONE:
                continue
            if origin == NONE:
                weight += self.net.weight.data[transition]
            else:
                weight -= self.net.log_weight.data[activity]  # its event is no log move after all
        return weight // UNIT

    def count(self, **amounts: int) -> None:
        """Add to the figures in `stats`."""
        for name, amount in amounts.items():
            self.stats[name] = self.stats.get(name, 0) + amount

    @cython.cfunc
    def accepts(self, markings: Markings, marking: i64) -> cython.bint:
        """Whether a run that has used every event may stop in the marking."""
        if marking < markings.finals:
            return True
        if self.net.can_finish is None:
            return False
        return self.net.can_finish(markings.pairs(marking), self.budget)

    @cython.cfunc
    def run(self, backwards: Vector) -> list[Pair]:
        """The `Run` of moves that are listed last to first, as transition, event, transition, event, ...

        A move without a transition is left out, and an event gets the index that it has in the `PTrace`.
        """
        run = []
        for i in range(backwards.size - 2, -1, -2):
            transition, event = backwards.data[i], backwards.data[i + 1]
            if transition == NONE:
                continue
            if event == NONE:
                run.append(self.net.unmatched[transition])
            else:
                run.append((transition, self.trace.origin.data[event]))
        return run
