"""The exact remaining weight of every state, for nets with few markings (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.bounds.bound import Bound
from cython.cimports.ualign_cli.engines.flat.markings import Markings
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.native.buffers import Lists, Vector

from ualign_cli.engines.flat import weights

INFINITE = cython.declare(i64, weights.INFINITE)
MAX_SILENT = cython.declare(i64, weights.MAX_SILENT)
MAX_MARKINGS = 10_000
MAX_CELLS = 8_000_000


@cython.final
@cython.cclass
class MarkingGraph:
    """The whole reachability graph of a net, where `complete` says that it was small enough to make."""

    complete = cython.declare(cython.bint, visibility="readonly")
    size = cython.declare(i64, visibility="readonly")  # markings and edges
    markings = cython.declare(Markings, visibility="readonly")
    into: Lists  # by marking: source, weight, source, weight, ...
    labelled: Lists  # by activity: source, target, source, target, ...

    def __init__(self, net: FlatNet) -> None:
        self.markings = Markings(net)
        edges = Vector()
        limit: i64 = min(MAX_MARKINGS, MAX_CELLS // (1 + net.transitions))
        reached, is_reached = [self.markings.initial], {self.markings.initial}  # a final marking may not be
        marking: i64
        for marking in reached:
            if self.markings.rows.count > limit:
                break
            self.markings.open(marking)
            for t in range(net.transitions):
                if self.markings.lacking(t) < 0:
                    edges.push(marking)
                    edges.push(t)
                    edges.push(following := self.markings.fire(marking, t))
                    if following not in is_reached:
                        is_reached.add(following)
                        reached.append(following)
        self.complete = self.markings.rows.count <= limit
        if not self.complete:
            return
        self.size = self.markings.rows.count + edges.size // 3
        into: list[list[int]] = [[] for _ in range(self.markings.rows.count)]
        labelled: list[list[int]] = [[] for _ in range(net.activities)]
        for i in range(0, edges.size, 3):
            source, t, target = edges.data[i], edges.data[i + 1], edges.data[i + 2]
            into[target] += (source, net.weight.data[t])
            if net.label.data[t] >= 0:
                labelled[net.label.data[t]] += (source, target)
        self.into, self.labelled = Lists(into), Lists(labelled)


@cython.final
@cython.cclass
class TableBound(Bound):
    """One row per ideal and one cell per marking, filled backwards from the final states by `fill`."""

    graph: MarkingGraph
    width: i64
    cells: Vector
    queue: Vector
    queued: Vector

    def __init__(self, problem: Problem, graph: MarkingGraph, twins_only: bool = False) -> None:
        Bound.__init__(self, problem, graph.markings, twins_only)
        self.graph = graph
        self.width = graph.markings.rows.count
        self.cells, self.queue, self.queued = Vector(), Vector(), Vector()

    def price(self) -> int | None:
        """About the work that `fill` takes, or None where the table would be too large."""
        if not self.ideals.expand_all(min(MAX_CELLS // self.width, 100_000)):
            return None
        return self.ideals.event.size * self.width + self.ideals.rows.count * self.graph.size

    def fill(self) -> Bound:
        """Compute the table, after `price` has found that it fits."""
        count = self.ideals.rows.count
        self.cells.fill(count * self.width, INFINITE)
        self.queued.fill(self.width, 0)
        for final in range(self.markings.finals):
            self._lower(self.cells.data + (count - 1) * self.width, final, 0)
        for ideal in range(count - 1, -1, -1):
            row = self.cells.data + ideal * self.width
            for step in range(self.ideals.begin.data[ideal], self.ideals.end.data[ideal]):
                self._take_event(row, step)
            self._take_model_moves(row)
            if ideal == count - 1 and self.problem.net.can_finish is not None:
                for marking in range(self.width):
                    row[marking] = 0 if row[marking] < INFINITE else INFINITE
        return self

    @cython.cfunc
    @cython.inline
    def _lower(self, row: cython.pointer[i64], marking: i64, weight: i64) -> cython.int:
        if weight < row[marking]:
            row[marking] = weight
            if not self.queued.data[marking]:
                self.queued.data[marking] = 1
                self.queue.push(marking)
        return 0

    @cython.cfunc
    def _take_event(self, row: cython.pointer[i64], step: i64) -> cython.void:
        """A log move shifts a finished row by a constant, so only synchronous moves need following up."""
        event = self.ideals.event.data[step]
        after = self.cells.data + self.ideals.target.data[step] * self.width
        weight, activity = self.problem.trace.weight.data[event], self.problem.trace.activity.data[event]
        for marking in range(self.width):
            row[marking] = min(row[marking], after[marking] + weight)
        if activity >= 0:
            edges = self.graph.labelled
            for i in range(edges.at[activity], edges.at[activity + 1], 2):
                self._lower(row, edges.key(i), after[edges.value(i)])
        self.problem.budget.spend(self.width)

    @cython.cfunc
    def _take_model_moves(self, row: cython.pointer[i64]) -> cython.void:
        into = self.graph.into
        head: i64 = 0
        while head < self.queue.size:
            marking = self.queue.data[head]
            self.queued.data[marking] = 0
            for i in range(into.at[marking], into.at[marking + 1], 2):
                weight = row[marking] + into.value(i)
                self._lower(row, into.key(i), weight - 1 if weight & MAX_SILENT else weight)
            head += 1
        self.queue.size = 0
        self.problem.budget.spend(15 * head)

    @cython.cfunc
    def estimate(self, marking: i64, ideal: i64) -> i64:
        return self.cells.data[ideal * self.width + marking]
