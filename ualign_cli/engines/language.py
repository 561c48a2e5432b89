"""What a net can do next after some visible steps, by any run that can still finish (compiled).

A state of this automaton is the set of markings that the steps can lead to. Silent transitions fire only as
stubborn sets need them for the next step, which loses no continuation and keeps the sets small.
"""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.astar.stubborn import StubbornSets
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.markings import place_of
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.native.buffers import Interner, Map, Vector, pack

from ualign_cli.core.net import Marking

VISIT_WORK = cython.declare(i64, 200)


@cython.final
@cython.cclass
class Language:
    """Set `budget` before use. `can_finish(marking, budget)` may be None for a net that always can."""

    def __init__(self, net: FlatNet, can_finish: Callable[..., Any] | None) -> None:
        self.net, self.can_finish, self.stubborn = net, can_finish, StubbornSets(net)
        self.markings, self.budget = self.stubborn.markings, Budget(0)
        self.states, self.steps, self.stamp = Interner(), Map(), 0
        self.by_marking, self.by_state = dict[int, Any](), dict[int, Any]()
        self.found, self.stack, self.seen, self.marked, self.tried = Vector(), Vector(), Vector(), Vector(), Vector()
        self.marked.fill(net.places, 0)
        self.tried.fill(net.transitions, 0)
        self.found.fill(1, self.markings.initial)
        self.states.number(self.found)  # the state 0

    def next_in(self, marking: Marking) -> frozenset[int]:
        """The numbers of the activities that can come next in a marking."""
        return self._allowed_in(self.markings.number(marking))

    @cython.cfunc
    def after(self, state: i64, activity: i64) -> i64:
        known = self.steps.get(pack(state, activity))
        if known >= 0:
            return known
        self.found.size = 0
        self.stamp += 1
        for i in range(self.states.length(state)):
            self._reach(self.states.row(state)[i], activity, True)
        self.found.sort()
        distinct: i64 = 0
        for i in range(self.found.size):
            if not i or self.found.data[i] != self.found.data[distinct - 1]:
                self.found.data[distinct] = self.found.data[i]
                distinct += 1
        self.found.size = distinct
        known = self.states.number(self.found)
        self.steps.entry(pack(state, activity))[0] = known
        return known

    @cython.cfunc
    def allowed(self, state: i64) -> Any:
        """The numbers of the activities that can come next in a state."""
        if state not in self.by_state:
            sets = [self._allowed_in(self.states.row(state)[i]) for i in range(self.states.length(state))]
            self.by_state[state] = sets[0] if len(sets) == 1 else frozenset().union(*sets)
        return self.by_state[state]

    @cython.cfunc
    def _allowed_in(self, marking: i64) -> Any:
        if marking not in self.by_marking:
            allowed = set()
            for t in self._candidates(marking):
                activity: i64 = self.net.label.data[t]
                if activity not in allowed:
                    self.markings.open(marking)
                    self.found.size = 0
                    if self.can_finish is None and self.markings.lacking(t) < 0:
                        self.found.push(marking)
                    else:
                        self.stamp += 1
                        self._reach(marking, activity, False)
                    if self.found.size:
                        allowed.add(activity)
            self.by_marking[marking] = frozenset(allowed)
        return self.by_marking[marking]

    @cython.cfunc
    def _reach(self, marking: i64, activity: i64, all_ways: cython.bint) -> cython.void:
        """Add to `found` the markings after silent steps and then the activity: all of them, or the first."""
        self.stack.fill(self._is_new(marking), marking)
        head: i64 = 0
        while head < self.stack.size:
            at = self.stubborn.find(self.stack.data[head], activity)
            head += 1
            self.budget.spend(VISIT_WORK)
            for i in range(at + 1, self.stubborn.steps.data[at], 2):
                label, following = self.net.label.data[self.stubborn.steps.data[i]], self.stubborn.steps.data[i + 1]
                if label < 0 and self._is_new(following):
                    self.stack.push(following)
                elif label == activity and (
                    self.can_finish is None or self.can_finish(self.markings.pairs(following), self.budget)
                ):
                    self.found.push(following)
                    if not all_ways:
                        return

    @cython.cfunc
    def _is_new(self, marking: i64) -> cython.bint:
        self.seen.grow(self.markings.rows.count, 0)
        is_new: cython.bint = self.seen.data[marking] != self.stamp
        self.seen.data[marking] = self.stamp
        return is_new

    @cython.cfunc
    def _candidates(self, marking: i64) -> list[Any]:
        """The visible transitions that silent steps could enable if they used up no tokens."""
        net, found = self.net, []
        self.stamp += 1
        self.stack.size = 0
        for i in range(self.markings.rows.length(marking)):
            self.stack.push(place_of(self.markings.rows.row(marking)[i]))
        for t in range(net.transitions if net.has_sources else 0):
            if net.needs.at[t] == net.needs.at[t + 1]:
                found += [t] * (net.label.data[t] >= 0)
                for arc in range(net.gives.at[t], net.gives.at[t + 1] if net.label.data[t] < 0 else 0, 2):
                    self.stack.push(net.gives.key(arc))
        while self.stack.size:
            self.stack.size -= 1
            place = self.stack.data[self.stack.size]
            self.marked.data[place] = self.stamp
            self.budget.spend(20)
            for i in range(net.consumers.at[place], net.consumers.at[place + 1]):
                t = net.consumers.item[i]
                arc = net.needs.at[t]
                while arc < net.needs.at[t + 1] and self.marked.data[net.needs.key(arc)] == self.stamp:
                    arc += 2
                if arc < net.needs.at[t + 1] or self.tried.data[t] == self.stamp:
                    continue
                self.tried.data[t] = self.stamp
                if net.label.data[t] >= 0:
                    found.append(t)
                    continue
                for arc in range(net.gives.at[t], net.gives.at[t + 1], 2):
                    self.stack.push(net.gives.key(arc))
        return found
