"""Time as some events of a trace see it (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.positions import Positions
from cython.cimports.ualign_cli.engines.flat.trace import FlatTrace
from cython.cimports.ualign_cli.native.buffers import Vector


@cython.final
@cython.cclass
class Periods(Positions):
    """The stretches of slots in which the same events are under way; `slot` is the first slot of each.

    An event is a step from each of its periods to that same period, and a step with no event leads on.
    """

    def __init__(self) -> None:
        Positions.__init__(self)
        self.of_slot, self.slot = Vector(), Vector()

    @cython.cfunc
    def load(self, trace: FlatTrace, events: Vector, budget: Budget) -> cython.void:
        first, last = trace.first.data, trace.last.data
        self.of_slot.fill(trace.slots + 1, 0)
        of_slot = self.of_slot.data
        for i in range(events.size):
            of_slot[first[events.data[i]]] = of_slot[last[events.data[i]] + 1] = 1
        self.slot.size = 0
        for slot in range(trace.slots):
            if slot == 0 or of_slot[slot]:
                self.slot.push(slot)
            of_slot[slot] = self.slot.size - 1
        count = self.slot.size
        self.begin.fill(count + 1, 0)  # first as differences of the number of events under way
        for i in range(events.size):
            self.begin.data[of_slot[first[events.data[i]]]] += 1
            self.begin.data[of_slot[last[events.data[i]]] + 1] -= 1
        live: i64 = 0
        total: i64 = 0
        self.end.size = 0
        for period in range(count):
            live += self.begin.data[period]
            self.begin.data[period] = total
            self.end.push(total)
            total += live + 1
        self.begin.size = count
        budget.spend(2 * trace.slots + 4 * total)
        self.event.fill(total, -1)
        self.target.fill(total, 0)
        for i in range(events.size):
            for period in range(of_slot[first[events.data[i]]], of_slot[last[events.data[i]]] + 1):
                self.event.data[self.end.data[period]] = events.data[i]
                self.target.data[self.end.data[period]] = period
                self.end.data[period] += 1
        for period in range(count - 1):
            self.target.data[self.end.data[period]] = period + 1
            self.end.data[period] += 1
