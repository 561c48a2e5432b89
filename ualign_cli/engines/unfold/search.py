"""The paper's algorithm UnfoldSyncNet: ERV[◁c] with the empty bound, ERV[◁h] with any other (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.bounds.bound import Bound
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.engines.unfold.prefix import Prefix
from cython.cimports.ualign_cli.engines.unfold.product import Product
from cython.cimports.ualign_cli.native.buffers import Heap, Map, Vector, pack

from ualign_cli.core.alignment import Run
from ualign_cli.engines.flat import weights
from ualign_cli.engines.flat.budget import too_many_silent_moves

MAX_SILENT = cython.declare(i64, weights.MAX_SILENT)
INFINITE = cython.declare(i64, weights.INFINITE)

# Of an event's local configuration [e]: s([e]), |[e]|, Mark([e]), and how many of its moves the bound did not expect.
Local: Any = cython.struct(weight=i64, size=i64, marking=i64, ideal=i64, strays=i64, is_cutoff=i64)


@cython.final
@cython.cclass
class Unfolding:
    """Unfolds a product, and returns its optimal alignment runs one by one.

    An event is a cut-off only where a local configuration with the same marking is strictly smaller in the
    adequate order. The least optimal run then has no cut-off, whatever the order of the queue, so any
    admissible bound and any tie-break keep the optimum. With `all_runs`, only a smaller weight cuts off, and
    no optimal run has a cut-off.
    """

    problem: Problem
    bound: Bound
    product: Product
    prefix: Prefix
    dives: cython.bint
    all_runs: cython.bint
    storage: Vector
    local: cython.pointer[Local]  # by event
    least: Map  # by marking: the event with the least local configuration (the paper's imarks)
    queue: Heap  # the paper's pe
    extensions: Vector
    left: Vector
    right: Vector
    optimum: i64
    target: i64
    queued: i64
    visited: i64
    cutoffs: i64

    def __init__(self, product: Product, bound: Bound, all_runs: bool = False) -> None:
        self.problem, self.bound, self.product, self.all_runs = bound.problem, bound, product, all_runs
        # With all runs, a loop of free moves has no cut-off, and a dive into it would never come back.
        self.dives = type(bound) is not Bound and not (all_runs and 0 in self.problem.net.weights)
        self.prefix = Prefix(product, self.problem.budget)
        self.storage, self.least, self.queue = Vector(), Map(), Heap()
        self.extensions, self.left, self.right = Vector(), Vector(), Vector()
        self.optimum = INFINITE
        self._offer(self.prefix.add_event(0, cython.NULL), Local(0, 0, bound.markings.initial, 0, 0, False), 0)

    def next_run(self) -> Run | None:
        """The next optimal run, or None where there is none left."""
        try:
            self.target = self._next_target()
        finally:
            self.problem.count(queued=self.queued, visited=self.visited, cutoffs=self.cutoffs)
            self.queued = self.visited = self.cutoffs = 0
        if self.target < 0:
            return None
        self.prefix.gather(self.target, -1, self.left)
        self.left.sort()
        moves = Vector()
        for i in range(self.left.size - 1, -1, -1):
            move = self.prefix.move.data[self.left.data[i]]
            moves.push(self.product.transition.data[move])
            moves.push(self.product.event.data[move])
        return self.problem.run(moves)

    @cython.cfunc
    def _next_target(self) -> i64:
        while self.queue.size:
            event = self.queue.pop()
            priority, local = self.queue.key, self.local[event]
            if priority > self.optimum:
                break
            self.problem.proven = max(self.problem.proven, priority)
            if local.weight & MAX_SILENT:
                raise too_many_silent_moves()
            if self.prefix.move.data[event] >= self.product.first_target:
                if not self.problem.accepts(self.bound.markings, local.marking):
                    continue
                self.optimum = local.weight
                return event
            if self._is_cutoff(event):
                self._cut_off(event)
                continue
            revised = local.weight + self.bound.reconsider(local.marking, local.ideal)
            if revised > priority:
                self.queue.push(revised, self.queue.tie, event)
            else:
                self._visit(event, priority)
        return -1

    @cython.cfunc
    def _visit(self, event: i64, priority: i64) -> cython.void:
        """Add the event's postset to the prefix, and queue the possible extensions."""
        self.visited += 1
        prefix, pre = self.prefix, self.product.pre
        prefix.extend(event, self.extensions)
        if self.extensions.size:
            prefix.gather(event, -1, self.left)
        known = prefix.mark
        at: i64 = 0
        while at < self.extensions.size:
            move = self.extensions.data[at]
            extension = prefix.add_event(move, self.extensions.data + at + 1)
            prefix.gather(extension, known, self.left)
            self._offer(extension, self._after(self.local[event], self.left), priority)
            at += 1 + pre.at[move + 1] - pre.at[move]

    @cython.cfunc
    def _after(self, local: Local, events: Vector) -> Local:
        """A local configuration with some more events."""
        events.sort()
        for i in range(events.size):
            move = self.prefix.move.data[events.data[i]]
            transition, event = self.product.transition.data[move], self.product.event.data[move]
            if transition >= 0:
                local.marking = self.bound.markings.fire(local.marking, transition)
            if event >= 0:
                local.ideal = self.bound.ideals.step(local.ideal, event)
            if move < self.product.first_target:
                local.strays += self.bound.strays(transition, event)
            local.weight += self.product.weight.data[move]
        local.size += events.size
        local.is_cutoff = False
        self.problem.budget.spend(100 + 80 * events.size)
        return local

    @cython.cfunc
    def _offer(self, event: i64, local: Local, floor: i64) -> cython.void:
        """Queue a new event, unless it is already clear that it leads nowhere."""
        self.storage.reserve((event + 1) * cython.sizeof(Local) // 8)
        self.local = cython.cast(cython.pointer[Local], self.storage.data)
        self.local[event] = local
        remaining: i64 = 0
        if self.prefix.move.data[event] >= self.product.first_target:
            if local.marking >= self.bound.markings.finals and self.problem.net.can_finish is None:
                return  # tokens would be left behind
        else:
            least = self.least.entry(pack(local.marking, local.ideal))
            order = self._compare_weight_and_size(event, least[0]) if least[0] >= 0 else -1
            if order > 0:
                self._cut_off(event)
                return
            if order < 0:
                least[0] = event
            remaining = self.bound.estimate(local.marking, local.ideal)
        if remaining < INFINITE:
            self.queued += 1
            # Among equal priorities a directed search dives, where the paper's goes breadth first.
            tie = (local.strays << 32) - local.size if self.dives else local.size
            self.queue.push(max(floor, local.weight + remaining), tie, event)

    @cython.cfunc
    def _cut_off(self, event: i64) -> cython.void:
        self.local[event].is_cutoff = True
        self.cutoffs += 1

    @cython.cfunc
    def _is_cutoff(self, event: i64) -> cython.bint:
        """Compare in the adequate order: weight, size, Parikh vector, Foata normal form."""
        least = self.least.entry(pack(self.local[event].marking, self.local[event].ideal))
        if least[0] == event:
            return False
        order = self._compare_weight_and_size(event, least[0])
        if order == 0 and not self.all_runs:
            order = self._compare_moves(event, least[0], False) or self._compare_moves(event, least[0], True)
        if order < 0:
            least[0] = event
        return order > 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _compare_weight_and_size(self, a: i64, b: i64) -> i64:
        order = self.local[a].weight - self.local[b].weight
        return order if order or self.all_runs else self.local[a].size - self.local[b].size

    @cython.cfunc
    def _compare_moves(self, a: i64, b: i64, by_level: cython.bint) -> i64:
        """Compare the sorted moves of two local configurations of one size: all at once, or level by level."""
        self._sorted_moves(a, by_level, self.left)
        self._sorted_moves(b, by_level, self.right)
        for i in range(self.left.size):
            if self.left.data[i] != self.right.data[i]:
                return self.left.data[i] - self.right.data[i]
        return 0

    @cython.cfunc
    def _sorted_moves(self, event: i64, by_level: cython.bint, moves: Vector) -> cython.void:
        self.prefix.gather(event, -1, moves)
        for i in range(moves.size):
            level: i64 = self.prefix.level.data[moves.data[i]] if by_level else 0
            moves.data[i] = pack(level, self.prefix.move.data[moves.data[i]])
        moves.sort()
        self.problem.budget.spend(50 * moves.size)

    def conditions(self) -> list[tuple[int, int]]:
        """The (place, producer) of each condition."""
        return [(self.prefix.place.data[c], self.prefix.producer.data[c]) for c in range(self.prefix.place.size)]

    def trace_places(self) -> list[tuple[int, int]]:
        """The trace net's places, by the p-trace's own indices."""
        return [(self._origin(before), self._origin(after)) for before, after in self.product.trace_places]

    def events(self) -> list[Any]:
        """Of each event: its transition, its p-trace event, its preset, is it a cut-off, is it in the latest run."""
        prefix, product = self.prefix, self.product
        prefix.gather(self.target, -1, self.left)
        return [
            (
                product.transition.data[prefix.move.data[e]],
                self._origin(product.event.data[prefix.move.data[e]]),
                [prefix.presets.data[i] for i in range(prefix.preset_at.data[e], prefix.preset_at.data[e + 1])],
                self.local[e].is_cutoff != 0,
                prefix.marks.data[e] == prefix.mark,
            )
            for e in range(prefix.move.size)
        ]

    @cython.cfunc
    def _origin(self, event: i64) -> i64:
        return self.problem.trace.origin.data[event] if event >= 0 else -1
