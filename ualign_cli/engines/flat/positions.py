"""How far a p-trace has got: its ideals, the sets of events that can be done first (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.trace import FlatTrace
from cython.cimports.ualign_cli.native.buffers import Interner, Vector


@cython.cclass
class Positions:
    """A graph of positions in a trace. The steps from p are `begin[p]` up to `end[p]`; each has an `event`
    and a `target` position."""

    def __init__(self) -> None:
        self.begin, self.end, self.event, self.target = Vector(), Vector(), Vector(), Vector()


@cython.final
@cython.cclass
class Ideals(Positions):
    """The ideals of some events of a trace, numbered lazily from 0, the empty one.

    An ideal's row is the index of the first event that is not done, then those of the later ones that are.
    That first event ends earliest, so the enabled events are those that start before its end.

    An event yields to one of the same activity that neither starts nor ends after it. If an alignment took
    them the other way round, the two could swap moves, so the optimum stays while ties no longer cost a
    factorial. With `twins_only` it yields only to one with the same interval, which loses no alignment at all.
    """

    def __init__(self, twins_only: bool = False) -> None:
        Positions.__init__(self)
        self.reach, self.scratch, self.current = Vector(), Vector(), Vector()
        self.rows = Interner()
        self.twins_only = twins_only

    @cython.cfunc
    def load(self, trace: FlatTrace, events: Vector, budget: Budget) -> cython.void:
        """Start again, on the given events in the trace's own order."""
        self.trace, self.events, self.budget = trace, events, budget
        self.reach.size = 0  # by index: the earliest start from there on
        self.reach.grow(events.size + 1, trace.slots)
        for i in range(events.size - 1, -1, -1):
            self.reach.data[i] = min(self.reach.data[i + 1], trace.first.data[events.data[i]])
        self.event.size = self.target.size = 0
        self.rows.clear()
        self.scratch.fill(1, 0)
        self.rows.number(self.scratch)
        self.begin.fill(1, -1)
        self.end.fill(1, -1)

    @cython.cfunc
    def expand(self, ideal: i64) -> cython.void:
        """Make the steps from an ideal, earliest end first, unless it has them."""
        if self.begin.data[ideal] >= 0:
            return
        self.current.size = 0
        for i in range(self.rows.length(ideal)):
            self.current.push(self.rows.row(ideal)[i])
        begin, index = self.event.size, self.current.data[0]
        now: i64 = self.trace.last.data[self.events.data[index]] if index < self.events.size else -1
        passed: i64 = 1
        while self.reach.data[index] <= now:
            event = self.events.data[index]
            if passed < self.current.size and self.current.data[passed] == index:
                passed += 1
            elif self.trace.first.data[event] <= now and not self._yields(event, begin):
                self.target.push(self._with(index))
                self.event.push(event)
            index += 1
        self.begin.grow(self.rows.count, -1)
        self.end.grow(self.rows.count, -1)
        self.begin.data[ideal], self.end.data[ideal] = begin, self.event.size
        self.budget.spend((self.event.size - begin) * (40 + 4 * (index - self.current.data[0])))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _yields(self, event: i64, begin: i64) -> cython.bint:
        activity, first, last = self.trace.activity.data, self.trace.first.data, self.trace.last.data
        for step in range(begin, self.event.size):
            other = self.event.data[step]
            is_twin: cython.bint = first[other] == first[event] and last[other] == last[event]
            leads: cython.bint = is_twin if self.twins_only else first[other] <= first[event]
            if leads and activity[other] == activity[event] >= 0:
                return True
        return False

    @cython.cfunc
    def _with(self, index: i64) -> i64:
        """The number of the current ideal with one more event."""
        row = self.current.data
        i: i64 = 1
        self.scratch.size = 0
        if index == row[0]:
            while i < self.current.size and row[i] == index + i:
                i += 1
            self.scratch.push(index + i)
        else:
            self.scratch.push(row[0])
            while i < self.current.size and row[i] < index:
                self.scratch.push(row[i])
                i += 1
            self.scratch.push(index)
        for j in range(i, self.current.size):
            self.scratch.push(row[j])
        return self.rows.number(self.scratch)

    @cython.cfunc
    def expand_all(self, limit: i64) -> cython.bint:
        """Expand every ideal, unless there are more than `limit`.

        Straight after `load`, this numbers them by size, so every step leads to a higher number.
        """
        ideal: i64 = 0
        while ideal < self.rows.count <= limit:
            self.expand(ideal)
            ideal += 1
        return self.rows.count <= limit

    @cython.cfunc
    def step(self, ideal: i64, event: i64) -> i64:
        self.expand(ideal)
        for step in range(self.begin.data[ideal], self.end.data[ideal]):
            if self.event.data[step] == event:
                return self.target.data[step]
        raise AssertionError("the event is not enabled")
