"""The time-window programme: per region and window, the least weight on the window's events (compiled).

Log moves are left out. A synchronous move earns back its event's log move instead, so a wider window is never
worse, and the branches of a parallel block just add up.

A linear extension of an interval order is a choice of one time in each interval. So where no event can be
used twice, a window is two periods and holds every event that meets it. Under a loop or a repeated activity
that would let an event that spans a split count on both sides; there a window is two ideals, and holds
exactly their difference.
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.positions import Ideals, Positions
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.engines.tree.machine import Machine
from cython.cimports.ualign_cli.engines.tree.periods import Periods
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack

from ualign_cli.core.alignment import Run
from ualign_cli.engines.flat import weights
from ualign_cli.engines.tree import plan as plans

INFINITE = cython.declare(i64, weights.INFINITE)
ENTRY = cython.declare(i64, plans.ENTRY)
EXIT = cython.declare(i64, plans.EXIT)


@cython.final
@cython.cclass
class Region:
    """A sweep from one start position fills `best`, by position and state. Rows are made only on demand."""

    machine: Machine
    branches: list[Any]  # by edge
    has: Vector  # by activity: 0 where the region lacks it, and else the stamp of the latest load that had it
    saving: Vector  # by activity: the weight of its log move
    is_open: cython.bint
    exact: cython.bint
    problem: Problem
    events: Vector
    busy: Vector  # the edges that have events to use
    positions: Positions
    count: i64
    onward: Vector  # by position: the first one from there on that every path goes through
    # By position of the parent region: where a window that opens or closes there does so in this one.
    opening: Vector
    closing: Vector
    row_at: Vector  # by start position: where `rows` has the least weight up to each end position
    rows: Vector
    start: i64  # of the latest sweep
    best: Vector
    inherited: Vector  # the current position's weights before any of its arrivals
    # The best way into a position and state by an edge that uses events: its weight, and where it came from.
    arrival: Vector
    origin: Vector
    reached: Vector
    ends: Vector
    totals: Vector
    stamp: i64
    # Of an open case's best run from `start`: its weight, and the position, state and block (or -1) where it stops.
    stop_weight: i64
    stop_position: i64
    stop_state: i64
    stop_edge: i64

    def __init__(self, net: FlatNet, plan: plans.Plan, machine: Machine, saving: Vector) -> None:
        self.machine, self.exact, self.saving = machine, plan.exact, saving
        self.is_open = net.can_finish is not None
        self.branches = [
            [Region(net, edge.branches[j], machine.branches[i][j], saving) for j in range(len(edge.branches))]
            for i, edge in enumerate(plan.edges)
        ]
        self.has = Vector()
        self.has.fill(net.activities, 0)
        for activity in plan.activities:
            self.has.data[activity] = 1
        self.positions = cython.cast(Positions, Ideals() if plan.exact else Periods())
        self.events, self.busy, self.opening, self.closing = Vector(), Vector(), Vector(), Vector()
        self.row_at, self.rows, self.best, self.inherited = Vector(), Vector(), Vector(), Vector()
        self.arrival, self.origin, self.reached = Vector(), Vector(), Vector()
        self.ends, self.totals, self.onward, self.stamp = Vector(), Vector(), Vector(), 1

    def solve(self, problem: Problem) -> Run:
        """An optimal run, where this is the root region."""
        backwards = Vector()
        has_events = self._load(problem, problem.trace.events)
        if has_events and self.is_open:
            self._rebuild_open(0, backwards)
        elif has_events:
            self._rebuild(0, self.count - 1, EXIT, backwards)
        elif not self.is_open:
            self.machine.walk(ENTRY, EXIT, backwards)
        return problem.run(backwards)

    @cython.cfunc
    def _load(self, problem: Problem, events: Vector) -> cython.bint:
        """Take this region's share of the events, and say whether there are any."""
        self.problem = problem
        self.events.size = self.rows.size = self.busy.size = 0
        self.stamp += 1
        has, activity = self.has.data, problem.trace.activity.data
        for i in range(events.size):
            if has[activity[events.data[i]]]:
                has[activity[events.data[i]]] = self.stamp
                self.events.push(events.data[i])
        if not self.events.size:
            return False
        if self.exact:
            ideals = cython.cast(Ideals, self.positions)
            ideals.load(problem.trace, self.events, problem.budget)
            ideals.expand_all(INFINITE)
        else:
            cython.cast(Periods, self.positions).load(problem.trace, self.events, problem.budget)
        self.count, self.start = self.positions.begin.size, -1
        self.row_at.fill(self.count, -1)
        self.reached.grow(self.count, 0)
        self.ends.reserve(self.count)
        self.totals.reserve(self.count)
        self._find_narrows()
        for edge in range(self.machine.label.size):
            label = self.machine.label.data[edge]
            busy: cython.bint = label >= 0 and has[label] == self.stamp
            for item in cython.cast(list, self.branches[edge]):
                branch = cython.cast(Region, item)
                if branch._load(problem, self.events):
                    branch._map_windows(self)
                    busy = True
            if busy:
                self.busy.push(edge)
        return True

    @cython.cfunc
    def _find_narrows(self) -> cython.void:
        """Fill `onward`. Every path goes through a position if no step leaps over it."""
        self.onward.fill(self.count, 0)
        onward, begin, end = self.onward.data, self.positions.begin.data, self.positions.end.data
        furthest: i64 = 0
        for position in range(self.count):
            onward[position] = furthest == position
            for step in range(begin[position], end[position]):
                furthest = max(furthest, self.positions.target.data[step])
        for position in range(self.count - 1, -1, -1):
            onward[position] = position if onward[position] else onward[position + 1]

    @cython.cfunc
    def _map_windows(self, parent: Region) -> cython.void:
        self.opening.fill(parent.count, -1)
        self.closing.fill(parent.count, -1)
        self.problem.budget.spend(8 * parent.positions.event.size)
        if parent.exact:
            self._project(parent.positions)
        elif self.exact:
            self._cut_at(cython.cast(Periods, parent.positions).slot)
        else:
            slots, of_slot = (cython.cast(Periods, parent.positions).slot, cython.cast(Periods, self.positions).of_slot)
            for i in range(parent.count):
                self.opening.data[i] = self.closing.data[i] = of_slot.data[slots.data[i]]

    @cython.cfunc
    def _project(self, outer: Positions) -> cython.void:
        """An ideal of the parent, restricted to this region's events, is an ideal here."""
        ideals, activity, here = (
            cython.cast(Ideals, self.positions),
            self.problem.trace.activity.data,
            self.opening.data,
        )
        here[0] = 0
        for ideal in range(self.opening.size):
            self.closing.data[ideal] = here[ideal]
            for step in range(outer.begin.data[ideal], outer.end.data[ideal]):
                event, target = outer.event.data[step], outer.target.data[step]
                if here[target] < 0:
                    here[target] = ideals.step(here[ideal], event) if self.has.data[activity[event]] else here[ideal]

    @cython.cfunc
    def _cut_at(self, slots: Vector) -> cython.void:
        """A window opens after the events that have ended, and closes after those that have begun."""
        ideals, first, last = (
            cython.cast(Ideals, self.positions),
            self.problem.trace.first.data,
            self.problem.trace.last.data,
        )
        by_start = self.inherited
        by_start.size = 0
        for i in range(self.events.size):
            by_start.push(pack(first[self.events.data[i]], self.events.data[i]))
        by_start.sort()
        ended = begun = opening = closing = 0
        for i in range(slots.size):
            while ended < self.events.size and last[self.events.data[ended]] < slots.data[i]:
                opening = ideals.step(opening, self.events.data[ended])
                ended += 1
            while begun < by_start.size and high_half(by_start.data[begun]) <= slots.data[i]:
                closing = ideals.step(closing, low_half(by_start.data[begun]))
                begun += 1
            self.opening.data[i], self.closing.data[i] = opening, closing

    @cython.cfunc
    def _row(self, start: i64) -> cython.pointer[i64]:
        """The least weight from entry to exit, by end position, of the windows that open at `start`.

        After the last position comes the least weight of a run that stops anywhere.
        """
        if self.row_at.data[start] < 0:
            self._sweep(start)
            self.row_at.data[start] = self.rows.size
            for i in range(self.count - start):
                self.rows.push(self.best.data[i * self.machine.states + EXIT])
            self.rows.push(self.stop_weight)
        return self.rows.data + self.row_at.data[start] - start

    @cython.cfunc
    def _sweep(self, start: i64) -> cython.void:
        states = self.machine.states
        cells: i64 = (self.count - start) * states
        self.problem.budget.spend(50 + 4 * cells)
        self.start, self.stop_weight = start, INFINITE
        self.best.fill(cells, INFINITE)
        self.arrival.fill(cells, INFINITE)
        self.origin.reserve(2 * cells)
        self.inherited.reserve(states)
        self.arrival.data[ENTRY] = 0
        self.origin.data[2 * ENTRY] = -1
        for position in range(start, self.count):
            best = self.best.data + (position - start) * states
            if position > start and best[ENTRY] == INFINITE:  # an ideal that does not contain the start
                continue
            memcpy(self.inherited.data, best, 8 * states)
            arrival = self.arrival.data + (position - start) * states
            for state in range(states):
                if arrival[state] < best[state]:
                    self._spread(best, state, arrival[state])
            self._leave(position, best)
        for state in range(states if self.is_open else 0):
            self._stop(self.count - 1, state, -1, self.best.data[cells - states + state])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _stop(self, position: i64, state: i64, edge: i64, weight: i64) -> cython.void:
        if weight < self.stop_weight:
            self.stop_weight, self.stop_position, self.stop_state, self.stop_edge = weight, position, state, edge

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _spread(self, best: cython.pointer[i64], state: i64, weight: i64) -> cython.void:
        """Follow an arrival with model moves."""
        states = self.machine.states
        distance = self.machine.distance.data + state * states
        for other in range(states):
            best[other] = min(best[other], weight + distance[other])

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _leave(self, position: i64, best: cython.pointer[i64]) -> cython.int:
        """Take every edge that can use events here, and then let events pass unused."""
        begin, end = self.positions.begin.data[position], self.positions.end.data[position]
        events, targets = self.positions.event.data, self.positions.target.data
        states, sources, labels = self.machine.states, self.machine.source.data, self.machine.label.data
        activity, busy, inherited = self.problem.trace.activity.data, self.busy.data, self.inherited.data
        near: i64 = 0  # a bit for each activity that can be done here, modulo 32
        for step in range(begin, end):
            near |= 0 if events[step] < 0 else cython.cast(i64, 1) << (activity[events[step]] & 31)
        for i in range(self.busy.size):
            edge = busy[i]
            label = labels[edge]
            if label < 0:
                # Otherwise the block was entered earlier at this same weight, with wider windows.
                if best[sources[edge]] < inherited[sources[edge]]:
                    self._enter(position, edge, best[sources[edge]])
            elif near >> (label & 31) & 1:
                for step in range(begin, end):
                    if events[step] >= 0 and activity[events[step]] == label:
                        weight = best[sources[edge]] - self.saving.data[label]
                        self._arrive(position, edge, events[step], targets[step], weight)
        for step in range(begin, end):
            if targets[step] != position:
                later = self.best.data + (targets[step] - self.start) * states
                for state in range(states):
                    later[state] = min(later[state], best[state])
        return self.problem.budget.spend((end - begin + 1) * (states + self.busy.size))

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _enter(self, position: i64, edge: i64, weight: i64) -> cython.int:
        """Run a block on every window that opens at the position."""
        count, idle = self._following(position), weight
        ends, totals = self.ends.data, self.totals.data
        memset(totals, 0, 8 * count)
        for item in cython.cast(list, self.branches[edge]):
            branch = cython.cast(Region, item)
            if branch.events.size:
                row, closing = branch._row(branch.opening.data[position]), branch.closing.data
                for i in range(count):
                    totals[i] += row[closing[ends[i]]]
                weight += row[branch.count] if self.is_open else 0
            else:
                idle += branch.machine.idle_weight()
            self.problem.budget.spend(20 + 4 * count)
        self._arrive(position, edge, -1, position, idle + totals[0])
        states, best, arrival, origin = self.machine.states, self.best.data, self.arrival.data, self.origin.data
        offset = self.machine.target.data[edge] - self.start * states
        for i in range(1, count):
            cell, total = ends[i] * states + offset, idle + totals[i]
            if total < min(arrival[cell], best[cell]):
                arrival[cell], origin[2 * cell], origin[2 * cell + 1] = total, pack(position, edge), -1
        if self.is_open:
            self._stop(position, self.machine.source.data[edge], edge, weight)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _following(self, position: i64) -> i64:
        """Put in `ends` the positions that can be reached from this one, itself first. Returns how many."""
        ends, reached, narrow, count = self.ends.data, self.reached.data, self.onward.data[position], self.count
        found: i64 = 0
        self.stamp += 1
        stamp = reached[position] = self.stamp
        for later in range(position, narrow):
            if reached[later] == stamp:
                ends[found] = later
                found += 1
                for step in range(self.positions.begin.data[later], self.positions.end.data[later]):
                    reached[self.positions.target.data[step]] = stamp
        for i in range(count - narrow):
            ends[found + i] = narrow + i
        self.problem.budget.spend(count - position + 10 * (found + count - narrow))
        return found + count - narrow

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _arrive(self, position: i64, edge: i64, event: i64, end: i64, weight: i64) -> cython.void:
        state = self.machine.target.data[edge]
        cell = (end - self.start) * self.machine.states + state
        if weight < self.arrival.data[cell] and weight < self.best.data[cell]:
            self.arrival.data[cell] = weight
            self.origin.data[2 * cell] = pack(position, edge)
            self.origin.data[2 * cell + 1] = event
            if end == position:  # edges come in topological order, so those after it have yet to be taken
                self._spread(self.best.data + cell - state, state, weight)

    @cython.cfunc
    def _rebuild_open(self, start: i64, backwards: Vector) -> cython.void:
        """Append the moves of the best run that stops anywhere, perhaps inside the branches of a block."""
        self._sweep(start)
        for item in self.branches[self.stop_edge] if self.stop_edge >= 0 else ():
            branch = cython.cast(Region, item)
            if branch.events.size:
                branch._rebuild_open(branch.opening.data[self.stop_position], backwards)
        self._rebuild(start, self.stop_position, self.stop_state, backwards)

    @cython.cfunc
    def _rebuild(self, start: i64, position: i64, state: i64, backwards: Vector) -> cython.void:
        """Append the moves of a window's best run to a state, last to first."""
        if self.start != start:
            self._sweep(start)
        machine = self.machine
        while True:
            landed = self._landing(position, state)
            if landed < 0:
                position = self._passed_from(position, state)
                continue
            machine.walk(landed, state, backwards)
            origin = self.origin.data + 2 * ((position - start) * machine.states + landed)
            if origin[0] < 0:
                return
            earlier, edge = high_half(origin[0]), low_half(origin[0])
            backwards.push(machine.transition.data[edge])
            backwards.push(origin[1])
            for item in cython.cast(list, self.branches[edge]):
                branch = cython.cast(Region, item)
                if branch.events.size:
                    branch._rebuild(branch.opening.data[earlier], branch.closing.data[position], EXIT, backwards)
                else:
                    branch.machine.walk(ENTRY, EXIT, backwards)
            position, state = earlier, machine.source.data[edge]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _landing(self, position: i64, state: i64) -> i64:
        """The state of an arrival at this position from which model moves give the best weight, or -1."""
        states = self.machine.states
        row = (position - self.start) * states
        for landed in range(states):
            weight = self.arrival.data[row + landed] + self.machine.distance.data[landed * states + state]
            if weight == self.best.data[row + state]:
                return landed
        return -1

    @cython.cfunc
    def _passed_from(self, position: i64, state: i64) -> i64:
        """The position one step earlier that has the same best weight."""
        best, states = self.best.data + state, self.machine.states
        for earlier in range(position - 1, self.start - 1, -1):
            if best[(earlier - self.start) * states] == best[(position - self.start) * states]:
                for step in range(self.positions.begin.data[earlier], self.positions.end.data[earlier]):
                    if self.positions.target.data[step] == position:
                        return earlier
        raise AssertionError("a weight has no origin")
