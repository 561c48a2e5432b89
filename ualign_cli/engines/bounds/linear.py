"""Bounds from dual solutions of the marking equation, checked and evaluated in integers (compiled).

A dual solution prices a token on each place, in each time slice. If no model move lowers the value of a
marking by more than its weight, and no price falls as time passes, then the value of a state is a lower
bound. Both conditions are checked exactly here, so no rounding error of the solver can reach a cost.

The prices bound a weight, in which very many silent moves could pass for a deviation. So they are also rounded
to prices for the cost alone, which are checked in the same way. Only those can claim a deviation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.bounds.bound import Bound
from cython.cimports.ualign_cli.engines.flat.markings import Markings, place_of, tokens_of
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.native.buffers import Lists, Map, Vector, pack

from ualign_cli.engines.flat import weights

DENOMINATOR = 840  # prices are whole multiples of 1 / DENOMINATOR
MAX_POOL = 48

# With these limits on a price and on the tokens that it is multiplied by, no sum overflows.
MAX_PRICE = cython.declare(i64, 1 << 48)
MAX_PRICED_TOKENS = cython.declare(i64, 1 << 11)
UNIT = cython.declare(i64, weights.UNIT)
MAX_SILENT = cython.declare(i64, weights.MAX_SILENT)
SCALE = cython.declare(i64, DENOMINATOR)


@cython.final
@cython.cclass
class Prices:
    """A dual solution, slice after slice. It belongs to the net, and is of use only where `feasible`.

    Weights are counted in whole `unit`s: 1 for these prices, and `UNIT` for their `rounded` ones.
    """

    feasible = cython.declare(cython.bint, visibility="readonly")
    net: FlatNet
    values: Vector
    rounded: Prices
    unit: i64
    slices: i64
    final: i64  # the greatest value of a final marking

    def __init__(self, net: FlatNet, values: list[int], slices: i64, unit: i64 = 1) -> None:
        self.net, self.slices, self.unit = net, slices, unit
        self.values = Vector()
        self.feasible = False
        for value in values:
            if abs(value) > MAX_PRICE:
                return
            self.values.push(value)
        if net.heaviest > MAX_PRICED_TOKENS:
            return
        self.final = max([self.value(net.finals, i, slices - 1) for i in range(len(net.source.finals))])
        if unit == 1:
            self.rounded = Prices(net, [(value + UNIT // 2) // UNIT for value in values], slices, UNIT)
        self.feasible = self._holds() and (unit > 1 or self.rounded.feasible)

    @cython.cfunc
    @cython.exceptval(check=False)
    def value(self, markings: Lists, which: i64, when: i64) -> i64:
        prices = self.values.data + when * self.net.places
        total: i64 = 0
        for i in range(markings.at[which], markings.at[which + 1], 2):
            total += prices[markings.key(i)] * markings.value(i)
        return total

    @cython.cfunc
    def _holds(self) -> cython.bint:
        for when in range(self.slices):
            is_free: cython.bint = when == self.slices - 1 and self.net.can_finish is not None
            for t in range(self.net.transitions):
                weight: i64 = 0 if is_free else self.net.weight.data[t] // self.unit
                if -self.value(self.net.effect, t, when) > weight * SCALE:
                    return False
        for i in range(self.net.places, self.values.size):
            if self.values.data[i - self.net.places] > self.values.data[i]:
                return False
        return True


@cython.final
@cython.cclass
class Potential:
    """Prices applied to one trace. An event is worth the least that any move on it costs on balance."""

    prices: Prices
    usable: cython.bint
    worth: Vector
    after: Vector  # by event: the slice that has begun once it is done
    worth_from: Vector  # by event: the sum of `worth` from it on
    after_before: Vector  # by event: the greatest `after` before it

    def __init__(self, problem: Problem, prices: Prices, windows: list[Any] | None) -> None:
        net, trace = problem.net, problem.trace
        self.prices = prices
        self.worth, self.after, self.worth_from, self.after_before = Vector(), Vector(), Vector(), Vector()
        self.after_before.push(0)
        first: i64 = 0
        last: i64 = 0
        shift: i64 = 0
        magnitude: cython.double = 0
        for event in range(trace.count):
            if windows is not None:
                first, last, shift = windows[event]
            worth, activity = trace.weight.data[event] // prices.unit * SCALE, trace.activity.data[event]
            if activity >= 0:
                for i in range(net.labelled.at[activity], net.labelled.at[activity + 1]):
                    t = net.labelled.item[i]
                    for when in range(first, last + 1):
                        gain = prices.value(net.gives, t, when + shift) - prices.value(net.needs, t, when)
                        worth = min(worth, gain)
            magnitude += max(worth, -worth)
            self.worth.push(worth)
            self.after.push(first + shift)
            self.after_before.push(max(first + shift, self.after_before.data[event]))
        self.usable = magnitude < 2.0**61
        self.worth_from.fill(trace.count + 1, 0)
        if self.usable:
            for event in range(trace.count - 1, -1, -1):
                self.worth_from.data[event] = self.worth_from.data[event + 1] + self.worth.data[event]

    @cython.cfunc
    @cython.exceptval(check=False)
    def value(self, marking: cython.pointer[i64], marked: i64, ideal: cython.pointer[i64], length: i64) -> i64:
        total, when = self.worth_from.data[ideal[0]], self.after_before.data[ideal[0]]
        for i in range(1, length):
            total -= self.worth.data[ideal[i]]
            when = max(when, self.after.data[ideal[i]])
        prices = self.prices.values.data + when * self.prices.net.places
        for i in range(marked):
            total += prices[place_of(marking[i])] * tokens_of(marking[i])
        return total - self.prices.final


@cython.final
@cython.cclass
class LinearBound(Bound):
    """The greatest value of a pool of potentials, which grows lazily.

    `solve(marking, events left by activity)` gives new prices for `price` units of work. It is called once the
    search has done as much work itself, and half as often after each call that raised no estimate.
    """

    pool: list[Any]
    rounded: list[Any]
    solve: Any
    price: i64
    patience: i64
    due: i64
    has_learnt: cython.bint
    expected: Map

    def __init__(
        self, problem: Problem, markings: Markings, solve: Callable[..., Any], price: i64, twins_only: bool
    ) -> None:
        Bound.__init__(self, problem, markings, twins_only)
        self.pool, self.rounded = [], []
        self.solve = solve
        self.price = self.patience = price
        self.due = problem.budget.spent + price

    def add(self, prices: Prices, windows: list[Any] | None = None) -> None:
        """Use feasible prices. With several slices, `windows` gives each event's (first, last, shift)."""
        potential = Potential(self.problem, prices, windows)
        if potential.usable:
            self.pool.append(potential)
            self.rounded.append(Potential(self.problem, prices.rounded, windows))

    def expect(self, moves: Iterable[tuple[int, int]]) -> None:
        """Prefer these (transition, event) moves, those of the primal solution, among equal estimates."""
        self.expected = Map()
        for transition, event in moves:
            self.expected.entry(_key(transition, event))[0] = 0

    @cython.cfunc
    def strays(self, transition: i64, event: i64) -> i64:
        return 0 if self.expected is None else -self.expected.get(_key(transition, event))

    @cython.cfunc
    def estimate(self, marking: i64, ideal: i64) -> i64:
        row, marked = self.markings.rows.row(marking), self.markings.rows.length(marking)
        tokens: i64 = 0
        for i in range(marked):
            tokens += tokens_of(row[i])
        if tokens > MAX_PRICED_TOKENS:
            return 0
        done, length = self.ideals.rows.row(ideal), self.ideals.rows.length(ideal)
        weight: i64 = 0
        cost: i64 = 0
        for i in range(len(self.pool)):
            value = cython.cast(Potential, self.pool[i]).value(row, marked, done, length)
            if value > weight:
                weight = value
                cost = max(cost, cython.cast(Potential, self.rounded[i]).value(row, marked, done, length))
        self.problem.budget.spend(len(self.pool) * (5 + marked + length))
        least: i64 = min((cost + SCALE - 1) // SCALE, 1 << 36) * UNIT
        return least + min(max((weight + SCALE - 1) // SCALE - least, 0), MAX_SILENT - 1)

    @cython.cfunc
    def reconsider(self, marking: i64, ideal: i64) -> i64:
        if self.problem.budget.spent >= self.due and len(self.pool) < MAX_POOL:
            self._learn(marking, ideal)
        return self.estimate(marking, ideal) if self.has_learnt else 0

    @cython.cfunc
    def _learn(self, marking: i64, ideal: i64) -> cython.void:
        trace, done = self.problem.trace, self.ideals.rows.row(ideal)
        left = [0] * (self.problem.net.activities + 1)  # events that the model lacks count in front
        for event in range(done[0], trace.count):
            left[trace.activity.data[event] + 1] += 1
        for i in range(1, self.ideals.rows.length(ideal)):
            left[trace.activity.data[done[i]] + 1] -= 1
        before, known = self.estimate(marking, ideal), len(self.pool)
        prices = self.solve(self.markings.pairs(marking), left[1:])
        if prices is not None:
            self.add(prices)
        if self.estimate(marking, ideal) > before:
            self.has_learnt = True
        else:
            del self.pool[known:], self.rounded[known:]
            self.patience *= 2
        self.due = self.problem.budget.spent + self.patience


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _key(transition: i64, event: i64) -> i64:
    return pack(transition + 1, event + 1)
