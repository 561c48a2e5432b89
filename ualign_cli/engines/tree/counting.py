"""A programme over slots, for loops whose events share a slot, as in a log with dates only (compiled).

It lists no ideal: subtrees.py weighs a slot from the counts of its events. docs/algorithms.md says why this is exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.engines.flat.trace import FlatTrace
from cython.cimports.ualign_cli.engines.tree.subtrees import IDLE, Subtree, busy, filter_bit, least_entries
from cython.cimports.ualign_cli.native.buffers import NONE, Vector

from ualign_cli.core.alignment import Run
from ualign_cli.core.errors import UalignError
from ualign_cli.core.trees import NO_TRANSITION, Tree
from ualign_cli.engines.flat import weights
from ualign_cli.engines.model import Model
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.tree import tuning
from ualign_cli.engines.tree.engine import COARSE, FINE, MOST_FINE_COST, Scale
from ualign_cli.engines.tree.subtrees import state_count, subtree_of

INFINITE = cython.declare(i64, weights.INFINITE)
LEAST_IDEALS = cython.declare(i64, tuning.COUNTING_LEAST_IDEALS)
STATES_PER_IDEAL = cython.declare(i64, tuning.COUNTING_STATES_PER_IDEAL)
PAIRS_PER_IDEAL = cython.declare(i64, tuning.COUNTING_PAIRS_PER_IDEAL)
MAX_SPANNING = cython.declare(i64, tuning.COUNTING_MAX_SPANNING)
TOO_MANY_IDEALS = cython.declare(i64, 1 << 30)  # to list, or to go on counting

Events = tuple[int, ...]
Origin = tuple["Boundary", int, list[int]]  # the boundary and the state before a slot, and the events put in the slot


def _looped_transitions(tree: Tree, is_in_loop: bool) -> Iterator[int]:
    if is_in_loop and not tree.children and tree.transition != NO_TRANSITION:
        yield tree.transition
    for child in tree.children:
        yield from _looped_transitions(child, is_in_loop or tree.operator == "loop")


@cython.final
@cython.cclass
class Boundary:
    """The best runs up to the end of a slot that leave the same events for later slots."""

    weight: Vector  # by state of the root
    origins: list[Origin | None]  # by state; None at the start

    def __init__(self, states: i64) -> None:
        self.weight = Vector()
        self.weight.fill(states, INFINITE)
        self.origins = [None] * states


@cython.final
@cython.cclass
class Sweep:
    """Goes through the slots of one trace. An event that spans several is tried in each."""

    problem: Problem
    root: Subtree
    counts: Vector  # by activity: its events in the slot at hand

    def __init__(self, problem: Problem, root: Subtree) -> None:
        self.problem = problem
        self.root = root
        self.counts = Vector()

    def run(self) -> Run | None:
        """A run of the least weight, or None where that is too great for the scale."""
        trace = self.problem.trace
        starting: list[list[int]] = [[] for _ in range(trace.slots)]
        for event in range(trace.count):
            starting[trace.first.data[event]].append(event)

        start = Boundary(self.root.states)
        start.weight.data[IDLE] = 0
        boundaries: dict[Events, Boundary] = {(): start}
        for slot in range(trace.slots):
            earlier_boundaries, boundaries = boundaries, {}
            for waiting, earlier in earlier_boundaries.items():
                events = [*waiting, *starting[slot]]
                can_wait = [event for event in events if trace.last.data[cython.cast(i64, event)] > slot]
                for size in range(len(can_wait) + 1):
                    for later in combinations(can_wait, size):
                        if later not in boundaries:
                            boundaries[later] = Boundary(self.root.states)
                        self._cross(earlier, [event for event in events if event not in later], boundaries[later])
        return self._finish(boundaries[()])

    @cython.cfunc
    def _load(self, events: list[int]) -> i64:
        """Make these the events of the slot at hand, and return the filter of their activities."""
        self.counts.fill(self.problem.net.activities, 0)
        slot_filter: i64 = 0
        event: i64
        for event in events:
            activity = self.problem.trace.activity.data[event]
            self.counts.data[activity] += 1
            slot_filter |= filter_bit(activity)
        self.root.count(self.counts)
        self.root.reset(2, self.problem.budget)  # it is entered once, or not at all
        return slot_filter

    @cython.cfunc
    def _cross(self, earlier: Boundary, events: list[int], later: Boundary) -> cython.void:
        """Extend the runs by a slot. A leaf has fired last after it only if it had before, or has an event in it."""
        slot_filter = self._load(events)
        filters = self.root.filters.data
        before: i64
        after: i64
        for before in range(self.root.states):
            so_far = earlier.weight.data[before]
            for after in range(busy(before), self.root.states):
                if so_far >= later.weight.data[after] or filters[after] & ~(filters[before] | slot_filter):
                    continue
                weight = so_far + self.root.row(before, after)[least_entries(before, after)]
                if weight < later.weight.data[after]:
                    later.weight.data[after] = weight
                    later.origins[after] = (earlier, before, events)

    @cython.cfunc
    def _finish(self, boundary: Boundary) -> Run | None:
        """End the best run with model moves unless the case is open, and read it off from the last slot back."""
        is_open: cython.bint = self.problem.net.can_finish is not None  # a tree can finish from every state
        self._load([])
        least: i64 = INFINITE
        state: i64 = NONE
        before: i64
        for before in range(self.root.states):
            if boundary.weight.data[before] < least:
                weight = boundary.weight.data[before]
                if not is_open:
                    weight += self.root.row(before, IDLE)[1 - busy(before)]
                if weight < least:
                    least, state = weight, before
        if state == NONE:
            return None
        parts = [] if is_open else [self._moves(state, IDLE, 1 - busy(state), [])]
        while (origin := boundary.origins[state]) is not None:
            boundary, before, events = origin
            self._load(events)
            parts.append(self._moves(before, state, least_entries(before, state), events))
            state = before
        return [move for part in reversed(parts) for move in part]

    @cython.cfunc
    def _moves(self, before: i64, after: i64, entries: i64, events: list[int]) -> Run:
        """The moves of the slot at hand. The first firings of an activity take its events."""
        trace = self.problem.trace
        unused: dict[int, list[int]] = {}
        event: i64
        for event in reversed(events):
            unused.setdefault(trace.activity.data[event], []).append(trace.origin.data[event])
        moves = []
        transition: i64
        for execution in self.root.executions(before, after, entries):
            for transition in execution:
                origins = unused.get(self.problem.net.label.data[transition])
                moves.append((transition, origins.pop() if origins else NONE))
        return moves


@cython.final
@cython.cclass
class CountingProgramme:
    """Raises `UalignError` unless the net reduces to a process tree with few states."""

    name = cython.declare(object, visibility="readonly")
    net: FlatNet
    tree: Tree
    states: i64
    is_looped: Vector  # by activity
    roots: dict[Scale, Subtree]
    counts: Vector  # by activity, while the ideals of a slot are estimated
    change: Vector  # by slot: how many more events go on past its end than past that of the one before

    def __init__(self, model: Model) -> None:
        self.name = "tree"
        self.net = model.flat
        tree = model.tree
        if tree is None or (states := state_count(model.flat, tree)) > tuning.COUNTING_MAX_STATES:
            raise UalignError("the net is no process tree with few states")
        if model.flat.activities > tuning.COUNTING_MAX_ACTIVITIES:
            raise UalignError("the tree has too many activities")
        self.tree = tree
        self.states = states
        self.is_looped = Vector()
        self.is_looped.fill(self.net.activities, False)
        transition: i64
        for transition in _looped_transitions(tree, False):
            if self.net.label.data[transition] != NONE:
                self.is_looped.data[self.net.label.data[transition]] = True
        self.roots = {}
        self.counts = Vector()
        self.change = Vector()

    def suits(self, problem: Problem) -> bool:
        """Whether it does better on the trace than the programme over windows."""
        return self._has_many_ideals(problem.trace) and self._most_spanning(problem.trace) <= MAX_SPANNING

    def search(self, problem: Problem) -> Run:
        """Declines another start than the net's, and an event that is not of exactly one transition."""
        net, trace = self.net, problem.trace
        if problem.start != net.source.initial:
            raise Declined
        for event in range(trace.count):
            activity = trace.activity.data[event]
            if activity == NONE or net.labelled.length(activity) != 1:
                raise Declined
        # Between two events, a cheapest path fires no transition more than twice.
        most_silent_moves = 2 * (trace.count + 1) * net.weights.count(weights.SILENT_WEIGHT)

        # Where no deviation is free, the cost limits how many there are, and so their blame.
        if not net.has_free_moves and FINE.holds(0, most_silent_moves):
            run = self._sweep(problem, FINE)
            if run is not None and problem.cost_of(run) <= MOST_FINE_COST:
                problem.is_settled = True
                return run
        run = self._sweep(problem, COARSE) if COARSE.holds(0, most_silent_moves) else None
        if run is None:
            raise Declined
        return run

    def _sweep(self, problem: Problem, scale: Scale) -> Run | None:
        if scale not in self.roots:
            self.roots[scale] = subtree_of(self.net, self.tree, scale)
        return Sweep(problem, self.roots[scale]).run()

    @cython.cfunc
    def _has_many_ideals(self, trace: FlatTrace) -> cython.bint:
        """Whether they outweigh the work here. They are estimated from the events under loops that have one slot."""
        surplus: i64 = -max(LEAST_IDEALS, trace.slots * self.states // STATES_PER_IDEAL)
        self.counts.fill(self.net.activities, 0)
        counts = self.counts.data
        event: i64 = 0
        while event < trace.count:
            begin = event
            ideals: i64 = 1
            looped: i64 = 0
            while event < trace.count and trace.last.data[event] == trace.last.data[begin]:
                activity = trace.activity.data[event]
                is_in_one_slot: cython.bint = trace.first.data[event] == trace.last.data[event]
                if is_in_one_slot and activity != NONE and self.is_looped.data[activity]:
                    looped += 1
                    counts[activity] += 1
                    ideals = ideals // counts[activity] * (counts[activity] + 1)
                    if ideals > TOO_MANY_IDEALS:
                        return True
                event += 1
            surplus += ideals - 1 - looped * looped // PAIRS_PER_IDEAL
            for done in range(begin, event):
                if trace.activity.data[done] != NONE:
                    counts[trace.activity.data[done]] = 0
        return surplus >= 0

    @cython.cfunc
    def _most_spanning(self, trace: FlatTrace) -> i64:
        """The most events that go on past the end of one slot."""
        self.change.fill(trace.slots, 0)
        for event in range(trace.count):
            self.change.data[trace.first.data[event]] += 1
            self.change.data[trace.last.data[event]] -= 1
        spanning: i64 = 0
        most: i64 = 0
        for slot in range(trace.slots):
            spanning += self.change.data[slot]
            most = max(most, spanning)
        return most
