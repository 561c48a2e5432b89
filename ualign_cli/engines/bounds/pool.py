"""A bound that learns as the search goes: a pool of time-sliced prices, each solved for a state that it met (compiled).

`descent.py` proposes prices in floating point. They are rounded to integers and lowered until no model move
lowers a marking's value by more than its cost, and no price falls as time passes. Each event is then worth the
least that any move on it costs on balance. So the value of a state is a lower bound on its cost, whatever the
solver's errors. The pool starts empty, and gets a solve whenever the search has worked for a share of one.
Solves are for the start while they raise its bound, and then for the state that is being expanded.
"""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.bounds.bound import Bound
from cython.cimports.ualign_cli.engines.bounds.descent import Descent
from cython.cimports.ualign_cli.engines.flat.markings import Markings, place_of, tokens_of
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.native.buffers import Lists, Vector

from ualign_cli.engines.bounds.slices import groups_of
from ualign_cli.engines.flat import weights

UNIT = cython.declare(i64, weights.UNIT)
SCALE = cython.declare(i64, 1 << 12)  # prices are whole multiples of 1 / SCALE
# With these limits on a price and on the tokens that it is multiplied by, no sum overflows.
MAX_PRICE = cython.declare(i64, 1 << 32)
MAX_TOKENS = cython.declare(i64, 1 << 12)
UNUSABLE = cython.declare(i64, -(1 << 60))
MAX_POOL = cython.declare(i64, 64)
MAX_ROWS = 400_000
ITERATIONS = cython.declare(i64, 80)  # of the first solve; later ones take up to three times as many
# Prices have far to go at first. Later solves start near theirs, and it is the flows that have to change.
ROOT_CAUTION, CAUTION = 0.1, 0.35
# Prices are first shrunk, which leaves each visible move some slack and so ends the lowering around a cycle.
SHRINKINGS = (0.996, 0.97, 0.85, 0.5)


@cython.final
@cython.cclass
class PoolBound(Bound):
    """`prices` is by slice, place and member of the pool, and `worth` by event and member.

    A member holds only for states from its slice in `valid_from` on. For each ideal, `rests` has its slice, the
    solve at which it was worked out, and for each member what its remaining events and the end are worth.
    """

    net: FlatNet
    descent: Descent
    windows: list[Any]
    after: Vector  # by event: the slice that has begun once it is done
    count: i64
    room: i64
    solves: i64
    root_solves: i64
    root_value: i64
    value: i64  # of the latest estimate, before it was rounded up
    due: i64
    prices: Vector
    worth: Vector
    final: Vector
    valid_from: Vector
    last_used: Vector
    rests: Vector
    values: Vector
    fresh: Vector
    left: Vector
    pending: Vector
    is_pending: Vector

    def __init__(self, problem: Problem, markings: Markings, twins_only: bool = False) -> None:
        Bound.__init__(self, problem, markings, twins_only)
        net = self.net = problem.net
        first: i64 = (3 * net.transitions + 6 * net.places) * (problem.trace.slots // 4 + 2) * ITERATIONS
        self.due = problem.budget.spent + first if net.heaviest <= MAX_TOKENS else 1 << 62

    @cython.cfunc
    def estimate(self, marking: i64, ideal: i64) -> i64:
        if not self.count:
            return 0
        rest, count = self._rest(ideal), self.count
        row, marked, values = self.markings.rows.row(marking), self.markings.rows.length(marking), self.values.data
        for k in range(count):
            values[k] = rest[k + 2]
        tokens: i64 = 0
        for i in range(marked):
            prices = self.prices.data + (rest[0] * self.net.places + place_of(row[i])) * self.room
            own = tokens_of(row[i])
            tokens += own
            if tokens > MAX_TOKENS:
                return 0
            for k in range(count):
                values[k] += prices[k] * own
        best: i64 = 0
        for k in range(1, count):
            best = k if values[k] > values[best] else best
        self.last_used.data[best], self.value = self.solves, values[best]
        self.problem.budget.spend(count * (marked + 2) // 2)
        return min(max(values[best] + SCALE - 1, 0) // SCALE, 1 << 36) * UNIT

    @cython.cfunc
    def reconsider(self, marking: i64, ideal: i64) -> i64:
        if self.problem.budget.spent >= self.due:
            self.learn(marking, ideal)
        return self.estimate(marking, ideal)

    def learn(self, marking: i64, ideal: i64) -> None:
        """Solve for a state, or at first for the start, and add the prices to the pool."""
        began = self.problem.budget.spent
        if self.descent is None:
            self._prepare()
        is_root: cython.bint = self.solves == self.root_solves
        if is_root:
            marking, ideal = self.markings.number(self.problem.start), 0
        when = self._mark_left(ideal)
        self.descent.aim(self.markings.rows.row(marking), self.markings.rows.length(marking), when, self.left)
        self.descent.iterate(min(ITERATIONS + 8 * self.solves, 3 * ITERATIONS), ROOT_CAUTION if is_root else CAUTION)
        self.solves += 1
        self.problem.count(lp_solves=1)
        for shrinking in SHRINKINGS:
            if self._make_feasible(shrinking, when):
                self._add(when)
                break
        if is_root:
            self.problem.proven = max(self.problem.proven, self.estimate(marking, ideal))
            self.root_solves += self.value > self.root_value + SCALE // 4
            self.root_value = self.value
        self.due = self.problem.budget.spent + (self.problem.budget.spent - began) // 3

    def freeze(self) -> None:
        """Learn no more."""
        self.due = 1 << 62

    @cython.cfunc
    def _prepare(self) -> cython.void:
        self.windows = groups_of(self.problem, MAX_ROWS)
        descent = Descent(self.problem, self.windows)
        self.after, self.prices, self.worth, self.final = Vector(), Vector(), Vector(), Vector()
        self.valid_from, self.last_used, self.rests, self.values = Vector(), Vector(), Vector(), Vector()
        self.fresh, self.left, self.pending, self.is_pending = Vector(), Vector(), Vector(), Vector()
        for _, first, _, shift in self.windows:
            self.after.push(first + shift)
        for vector in (self.final, self.valid_from, self.last_used, self.values):
            cython.cast(Vector, vector).fill(MAX_POOL, 0)
        self.worth.fill(MAX_POOL * self.after.size, 0)
        self.descent = descent

    @cython.cfunc
    def _mark_left(self, ideal: i64) -> i64:
        """Flag in `left` the events that an ideal lacks, and return its slice."""
        done = self.ideals.rows.row(ideal)
        self.left.fill(done[0], 0)
        self.left.grow(self.after.size, 1)
        for i in range(1, self.ideals.rows.length(ideal)):
            self.left.data[done[i]] = 0
        when: i64 = 0
        for event in range(self.after.size):
            when = when if self.left.data[event] else max(when, self.after.data[event])
        return when

    @cython.cfunc
    def _rest(self, ideal: i64) -> cython.pointer[i64]:
        self.rests.grow((ideal + 1) * (self.room + 2), 0)
        rest = self.rests.data + ideal * (self.room + 2)
        if rest[1] != self.solves:
            rest[0], rest[1] = self._mark_left(ideal), self.solves
            for k in range(self.count):
                rest[k + 2] = -self.final.data[k]
            for event in range(self.after.size):
                for k in range(self.count if self.left.data[event] else 0):
                    rest[k + 2] += self.worth.data[event * MAX_POOL + k]
            for k in range(self.count):
                rest[k + 2] = rest[k + 2] if self.valid_from.data[k] <= rest[0] else UNUSABLE
            self.problem.budget.spend(self.after.size * (self.count + 2) // 2)
        return rest

    @cython.cfunc
    def _make_feasible(self, shrinking: cython.double, first: i64) -> cython.bint:
        """Put integer prices in `fresh`, by slice and place, from the last slice back to the `first`."""
        places, slices = self.net.places, self.descent.slices
        self.fresh.fill((slices + 1) * places, 0)
        self.is_pending.fill(self.net.transitions, 0)
        factor: cython.double = shrinking * self.descent.unit * SCALE
        for when in range(slices - 1, first - 1, -1):
            prices = self.fresh.data + when * places
            is_capped: cython.bint = when < slices - 1 or self.net.can_finish is not None  # an open case leaves tokens
            for place in range(places):
                rough: cython.double = factor * self.descent.prices.value[place * slices + when]
                if not -MAX_PRICE < rough < MAX_PRICE:
                    return False
                prices[place] = cython.cast(i64, rough) // 8 * 8
                prices[place] = min(prices[place], prices[places + place]) if is_capped else prices[place]
            if not self._lower(prices):
                return False
        return True

    @cython.cfunc
    def _lower(self, prices: cython.pointer[i64]) -> cython.bint:
        """Lower the inputs of each transition that would gain, until none does. False where that does not end."""
        net, pending = self.net, self.pending
        pending.size = 0
        for t in range(net.transitions):
            if _value(net.effect, t, prices) + net.weight.data[t] // UNIT * SCALE < 0:
                pending.push(t)
                self.is_pending.data[t] = 1
        head: i64 = 0
        while head < pending.size:
            t = pending.data[head]
            head += 1
            self.is_pending.data[t] = 0
            gain: i64 = -_value(net.effect, t, prices) - net.weight.data[t] // UNIT * SCALE
            if gain <= 0:
                continue
            taken: i64 = 0
            for arc in range(net.effect.at[t], net.effect.at[t + 1], 2):
                taken += max(-net.effect.value(arc), 0)
            if not taken or head > 12 * net.transitions:
                return False
            for arc in range(net.effect.at[t], net.effect.at[t + 1], 2):
                place = net.effect.key(arc)
                if net.effect.value(arc) < 0:
                    prices[place] -= (gain + taken - 1) // taken
                    if prices[place] <= -MAX_PRICE:
                        return False
                    self._recheck(net.raisers, place)
        self.problem.budget.spend(8 * net.transitions + 20 * head)
        return True

    @cython.cfunc
    def _recheck(self, transitions: Lists, place: i64) -> cython.void:
        for i in range(transitions.at[place], transitions.at[place + 1]):
            if not self.is_pending.data[transitions.item[i]]:
                self.is_pending.data[transitions.item[i]] = 1
                self.pending.push(transitions.item[i])

    @cython.cfunc
    def _add(self, first: i64) -> cython.void:
        """The fresh prices join the pool, or replace the member that has not been the best for longest."""
        net, places, slices = self.net, self.net.places, self.descent.slices
        member = self.count
        if member == MAX_POOL:
            member = 0
            for k in range(MAX_POOL):
                member = k if self.last_used.data[k] < self.last_used.data[member] else member
        elif member == self.room:
            self._widen(min(max(4 * member, 2), MAX_POOL))
        self.count = max(self.count, member + 1)
        self.valid_from.data[member], self.last_used.data[member] = first, self.solves
        for i in range(first * places, slices * places):
            self.prices.data[i * self.room + member] = self.fresh.data[i]
        ends = self.fresh.data + (slices - 1) * places
        self.final.data[member] = 0 if net.can_finish is not None else UNUSABLE
        for final in range(self.markings.finals if net.can_finish is None else 0):
            self.final.data[member] = max(self.final.data[member], _value(net.finals, final, ends))
        activity: i64
        begin: i64
        end: i64
        shift: i64
        for event in range(self.after.size):
            activity, begin, end, shift = self.windows[event]
            worth: i64 = self.problem.trace.weight.data[event] // UNIT * SCALE
            for when in range(max(begin, first), end + 1):
                prices = self.fresh.data + when * places
                for i in range(net.labelled.at[activity], net.labelled.at[activity + 1]):
                    t = net.labelled.item[i]
                    worth = min(worth, _value(net.gives, t, prices + shift * places) - _value(net.needs, t, prices))
            self.worth.data[event * MAX_POOL + member] = worth

    @cython.cfunc
    def _widen(self, room: i64) -> cython.void:
        wider = Vector()
        wider.fill(self.descent.slices * self.net.places * room, 0)
        for i in range(self.descent.slices * self.net.places):
            for k in range(self.count):
                wider.data[i * room + k] = self.prices.data[i * self.room + k]
        self.prices, self.room, self.rests.size = wider, room, 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _value(markings: Lists, which: i64, prices: cython.pointer[i64]) -> i64:
    total: i64 = 0
    for i in range(markings.at[which], markings.at[which + 1], 2):
        total += prices[markings.key(i)] * markings.value(i)
    return total
