"""Rough prices for the time-sliced marking equation, by a first-order method (compiled).

It is the primal-dual hybrid gradient with diagonal steps (Pock and Chambolle), reflected, and drawn back to an
anchor (Halpern), which is reset now and then. A hundred cheap iterations direct a search about as well as the
simplex method's optimum, and each solve starts from the one before. Nothing here is trusted: `pool.py` makes
the prices feasible in integers.

The model moves and the waiting tokens repeat in every slice, so they are laid out slice after slice for each
transition and place, and worked on four slices at a time. The other columns are sparse: the events' synchronous
and log moves, and the choice of a final marking.
"""

# mypy: disable-error-code="attr-defined, has-type"
from itertools import chain
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.ualign_cli.engines.bounds.descent import Unknowns
from cython.cimports.ualign_cli.engines.flat.markings import place_of, tokens_of
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.native.buffers import Vector
from cython.cimports.ualign_cli.native.lanes import Lanes, has_any, last_of, shifted, spread, stepped, without_last

from ualign_cli.engines.flat import weights

UNIT = cython.declare(i64, weights.UNIT)
FIRST_RESTART = cython.declare(i64, 50)


@cython.final
@cython.cclass
class Descent:
    """The rows are a place in each slice, then an event each, then the choice. Costs are in multiples of `unit`."""

    def __init__(self, problem: Problem, windows: list[Any]) -> None:
        net = self.net = problem.net
        self.problem, self.groups = problem, len(windows)
        self.width = (1 + max([last + shift for _, _, last, shift in windows], default=0) + 3) // 4
        slices = self.slices = 4 * self.width
        self.unit = max(chain([UNIT], net.weights, net.log_weights)) // UNIT
        self.at, self.rows, self.coefficients, self.log_costs = Vector(), Vector(), Vector(), Vector()
        self.at.push(0)
        place_rows: i64 = net.places * slices
        activity: i64
        first: i64
        last: i64
        shift: i64
        for event in range(self.groups):
            activity, first, last, shift = windows[event]
            self._entry(place_rows + event, -1)
            self.at.push(self.rows.size)
            self.log_costs.push(problem.trace.weight.data[event] // UNIT)
            for i in range(net.labelled.at[activity], net.labelled.at[activity + 1]):
                t = net.labelled.item[i]
                for when in range(first, last + 1):
                    self._entry(place_rows + event, -1)
                    for arc in range(net.needs.at[t], net.needs.at[t + 1], 2):
                        self._entry(net.needs.key(arc) * slices + when, -net.needs.value(arc))
                    for arc in range(net.gives.at[t], net.gives.at[t + 1], 2):
                        self._entry(net.gives.key(arc) * slices + when + shift, net.gives.value(arc))
                    self.at.push(self.rows.size)
                    self.log_costs.push(0)
        for final in net.source.finals if net.can_finish is None else ():
            self._entry(place_rows + self.groups, -1)
            for place, count in final:
                self._entry(place * slices + slices - 1, -count)
            self.at.push(self.rows.size)
            self.log_costs.push(0)
        self.columns, self.size = self.log_costs.size, (place_rows + self.groups + 8) // 4 * 4
        self._allocate()

    @cython.cfunc
    def _entry(self, row: i64, coefficient: i64) -> cython.void:
        self.rows.push(row)
        self.coefficients.push(coefficient)

    def _allocate(self) -> None:
        """Lay out all the floats, and give each unknown a step of one over the size of its row or column."""
        net, slices = self.net, self.slices
        moves: i64 = net.transitions * slices
        waits: i64 = net.places * slices
        self.storage = Vector()
        self.storage.fill(
            (
                3 * (moves + waits + self.columns)
                + 5 * self.size
                + self.columns
                + self.rows.size
                + net.transitions
                + slices
            )
            // 2
            + 1,
            0,
        )
        free = cython.cast(cython.p_float, self.storage.data)
        self.moves = Unknowns(free, free + moves, free + 2 * moves)
        free += 3 * moves
        self.waits = Unknowns(free, free + waits, free + 2 * waits)
        free += 3 * waits
        self.prices = Unknowns(free, free + self.size, free + 2 * self.size)
        self.balance, self.given = free + 3 * self.size, free + 4 * self.size
        free += 5 * self.size
        self.others = Unknowns(free, free + self.columns, free + 2 * self.columns)
        self.costs, self.factors = free + 3 * self.columns, free + 4 * self.columns
        self.weights = self.factors + self.rows.size
        self.row = self.weights + net.transitions
        sizes = self.prices.step
        for t in range(net.transitions):
            total: cython.float = 0
            for arc in range(net.effect.at[t], net.effect.at[t + 1], 2):
                total += abs(net.effect.value(arc))
                sizes[net.effect.key(arc) * slices] += abs(net.effect.value(arc))
            self.moves.step[t], self.weights[t] = 1 / max(total, 1), net.weight.data[t] // UNIT / self.unit
        for place in range(net.places):
            total = sizes[place * slices] + 2
            for when in range(slices):
                sizes[place * slices + when] = total
                self.waits.step[place * slices + when] = 0.5 * (when < slices - 1 or net.can_finish is not None)
        for column in range(self.columns):
            total = 0
            for i in range(self.at.data[column], self.at.data[column + 1]):
                self.factors[i] = self.coefficients.data[i]
                total += abs(self.factors[i])
                sizes[self.rows.data[i]] += abs(self.factors[i])
            self.others.step[column], self.costs[column] = 1 / total, self.log_costs.data[column] / self.unit
        for row in range(self.size):
            sizes[row] = 1 / max(sizes[row], 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def work(self) -> i64:
        """Of one iteration."""
        dense: i64 = 3 * self.net.transitions + self.net.effect.values.size // 2 + 6 * self.net.places
        return dense * (self.width - self.begin) + 2 * self.rows.size + 3 * self.columns + 50

    @cython.cfunc
    def aim(self, marking: cython.pointer[i64], marked: i64, when: i64, left: Vector) -> cython.void:
        """Solve from now on for a marking in a slice, with a flag in `left` for each event that remains."""
        place_rows: i64 = self.net.places * self.slices
        self.begin = when // 4
        memset(self.given, 0, 4 * self.size)
        for i in range(marked):
            self.given[place_of(marking[i]) * self.slices + when] = tokens_of(marking[i])
        for event in range(self.groups):
            self.given[place_rows + event] = left.data[event]
        self.given[place_rows + self.groups] = self.net.can_finish is None

    @cython.cfunc
    def iterate(self, count: i64, caution: cython.float) -> cython.void:
        """Afterwards `prices.value` holds the prices, from the slice 4 * `begin` on.

        The steps of the prices are divided by `caution`, and those of the flows multiplied by it.
        """
        self.caution = caution
        since: i64 = 0
        period: i64 = 0
        for done in range(count):
            if since == period:
                since, period = 0, period * 7 // 5 if period else FIRST_RESTART
                memcpy(self.moves.anchor, self.moves.value, 4 * self.net.transitions * self.slices)
                memcpy(self.waits.anchor, self.waits.value, 4 * self.net.places * self.slices)
                memcpy(self.others.anchor, self.others.value, 4 * self.columns)
                memcpy(self.prices.anchor, self.prices.value, 4 * self.size)
            since += 1
            # The last step before a restart is a plain one, which the marker -1 asks for.
            keep: cython.float = -1 if since == period or done == count - 1 else since / (since + 1.0)
            memcpy(self.balance, self.given, 4 * self.size)
            self._move(keep)
            self._wait(keep)
            self._take_events(keep)
            self._price(keep)
            self.problem.budget.spend(self.work())

    @cython.cfunc
    @cython.exceptval(check=False)
    def _move(self, keep: cython.float) -> cython.void:
        effect, width, begin = self.net.effect, self.width, self.begin
        prices, balance, row = _lanes(self.prices.value), _lanes(self.balance), _lanes(self.row)
        for t in range(self.net.transitions):
            flows, anchors = _lanes(self.moves.value) + t * width, _lanes(self.moves.anchor) + t * width
            step, weight = spread(self.caution * self.moves.step[t]), spread(self.weights[t])
            first, last = effect.at[t], effect.at[t + 1]
            if last - first == 4:  # as most are
                a, b = effect.key(first) * width, effect.key(first + 2) * width
                of_a, of_b = spread(effect.value(first)), spread(effect.value(first + 2))
                for k in range(begin, width):
                    slope = weight + of_a * prices[a + k] + of_b * prices[b + k]
                    flow = stepped(flows + k, anchors[k], step * slope, keep)
                    balance[a + k] += of_a * flow
                    balance[b + k] += of_b * flow
                continue
            for k in range(begin, width):
                row[k] = weight
            for arc in range(first, last, 2):
                a, of_a = effect.key(arc) * width, spread(effect.value(arc))
                for k in range(begin, width):
                    row[k] += of_a * prices[a + k]
            is_used: cython.bint = False
            for k in range(begin, width):
                row[k] = stepped(flows + k, anchors[k], step * row[k], keep)
                is_used |= has_any(row[k])
            for arc in range(first, last if is_used else 0, 2):
                a, of_a = effect.key(arc) * width, spread(effect.value(arc))
                for k in range(begin, width):
                    balance[a + k] += of_a * row[k]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _wait(self, keep: cython.float) -> cython.void:
        """A token waits from each slice to the next. From the last, only that of an open case does, to nowhere."""
        prices, later, balance = _lanes(self.prices.value), _lanes(self.prices.value + 1), _lanes(self.balance)
        flows, anchors, steps = _lanes(self.waits.value), _lanes(self.waits.anchor), _lanes(self.waits.step)
        width, caution = self.width, spread(self.caution)
        for place in range(self.net.places):
            arriving: cython.float = 0
            for k in range(place * width + self.begin, (place + 1) * width):
                following = without_last(later[k]) if k == (place + 1) * width - 1 else later[k]
                flow = stepped(flows + k, anchors[k], caution * steps[k] * (following - prices[k]), keep)
                balance[k] += shifted(flow, arriving) - flow
                arriving = last_of(flow)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _take_events(self, keep: cython.float) -> cython.void:
        at, rows, factors, prices, others = self.at.data, self.rows.data, self.factors, self.prices.value, self.others
        for column in range(self.columns):
            if not self.given[rows[at[column]]]:  # its event is done
                continue
            slope: cython.float = self.costs[column]
            for i in range(at[column], at[column + 1]):
                slope += factors[i] * prices[rows[i]]
            plain: cython.float = max(others.value[column] - self.caution * others.step[column] * slope, 0)
            flow: cython.float = 2 * plain - others.value[column]
            others.value[column] = plain if keep < 0 else keep * flow + (1 - keep) * others.anchor[column]
            for i in range(at[column], at[column + 1] if flow else 0):
                self.balance[rows[i]] += factors[i] * flow

    @cython.cfunc
    @cython.exceptval(check=False)
    def _price(self, keep: cython.float) -> cython.void:
        prices, anchors, steps = _lanes(self.prices.value), _lanes(self.prices.anchor), _lanes(self.prices.step)
        balance, boldness = _lanes(self.balance), spread(1 / self.caution)
        for k in range(self.size // 4):
            change = boldness * steps[k] * balance[k]
            if keep < 0:
                prices[k] += change
            else:
                prices[k] = spread(keep) * (prices[k] + change + change) + spread(1 - keep) * anchors[k]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _lanes(values: cython.p_float) -> cython.pointer[Lanes]:
    return cython.cast(cython.pointer[Lanes], values)
