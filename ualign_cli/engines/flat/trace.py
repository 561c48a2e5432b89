"""A p-trace as flat arrays (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack

from ualign_cli.core.ptrace import PTrace


@cython.final
@cython.cclass
class FlatTrace:
    """The events sorted by (last, first) slot; `origin` is an event's index in the `PTrace`.

    `weight` is that of the event's log move, and `events` lists 0, 1, 2, ... An event whose activity the model
    lacks is a log move in every alignment, and leaving it out keeps the order of the others. So it only adds
    to `dropped_weight`, unless `keep_foreign` keeps it with the activity -1.
    """

    def __init__(self, trace: PTrace, net: FlatNet, keep_foreign: bool = False) -> None:
        self.activity, self.first, self.last = Vector(), Vector(), Vector()
        self.weight, self.origin, self.events = Vector(), Vector(), Vector()
        activities: tuple[Any, ...] = trace.activities
        first: tuple[Any, ...] = trace.first
        last: tuple[Any, ...] = trace.last
        by_end = Vector()
        for part in (by_end, self.activity, self.first, self.last, self.weight, self.origin, self.events):
            cython.cast(Vector, part).reserve(len(activities))
        is_sorted: cython.bint = True
        for i in range(len(activities)):
            by_end.push(pack(last[i], i))
            is_sorted = is_sorted and (i == 0 or by_end.data[i - 1] < by_end.data[i])
        if not is_sorted:
            by_end.sort()
        self.slots = self.dropped_weight = 0
        for i in range(by_end.size):
            origin: i64 = low_half(by_end.data[i])
            activity: i64 = net.activity_numbers.get(activities[origin], -1)
            weight: i64 = net.log_weight.data[activity] if activity >= 0 else net.foreign_weight(activities[origin])
            self.slots = high_half(by_end.data[i]) + 1
            if activity < 0 and not keep_foreign:
                self.dropped_weight += weight
                continue
            self.events.push(self.events.size)
            self.activity.push(activity)
            self.first.push(first[origin])
            self.last.push(self.slots - 1)
            self.weight.push(weight)
            self.origin.push(origin)
        self.count = self.events.size

    @property
    def intervals(self) -> list[tuple[int, int, int]]:
        """The (activity, first, last) of each event."""
        return [(self.activity.data[e], self.first.data[e], self.last.data[e]) for e in range(self.count)]
