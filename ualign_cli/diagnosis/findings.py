"""From an alignment's deviating moves to findings that a person can act on (compiled).

Moves are numbered topologically, and an order is a sorted vector of packed (earlier, later) pairs.
"""

# mypy: disable-error-code="attr-defined, has-type"
from typing import Any, get_args

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memmove
from cython.cimports.ualign_cli.diagnosis.findings import Found, Kind, Role
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack

from ualign_cli.core.alignment import FindingKind
from ualign_cli.native.buffers import vector_of

KINDS = get_args(FindingKind)


@cython.final
@cython.cclass
class Finder:
    """Reads the `roles` and the numbered `activities` of the moves, and both orders, as they are at each `find`."""

    def __init__(self, roles: Vector, activities: Vector, log_order: Vector, model_order: Vector) -> None:
        self.roles, self.activities, self.log_order, self.model_order = roles, activities, log_order, model_order
        self.rows, self.deviating, self.logged, self.modelled = Vector(), Vector(), Vector(), Vector()
        self.in_log, self.in_model, self.pairs, self.merged = Vector(), Vector(), Vector(), Vector()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def find(self, overlaps: Vector) -> i64:
        """Put in `found` the deviations in the order of their moves, and then the overlaps. Returns how many."""
        moves, roles, activities = self.roles.size, self.roles.data, self.activities.data
        self.rows.reserve((moves + overlaps.size) * cython.sizeof(Found) // 8)
        self.found = found = cython.cast(cython.pointer[Found], self.rows.data)  # at first, by earliest move
        self.deviating.size = self.logged.size = self.modelled.size = 0
        for move in range(moves):
            found[move].kind = Kind.NONE
            if roles[move] >= Role.LOG:
                self.deviating.push(pack(activities[move], move))
        self.deviating.sort()
        for i in range(self.deviating.size):
            activity, move = high_half(self.deviating.data[i]), low_half(self.deviating.data[i])
            (self.logged if roles[move] == Role.LOG else self.modelled).push(move)
            if i + 1 == self.deviating.size or high_half(self.deviating.data[i + 1]) != activity:
                self._classify(activity)
        if self.deviating.size > 1:
            self._name_stand_ins()
        count: i64 = 0
        for move in range(moves if self.deviating.size else 0):
            if found[move].kind != Kind.NONE:
                found[count] = found[move]
                count += 1
        for i in range(overlaps.size):
            earlier, later = high_half(overlaps.data[i]), low_half(overlaps.data[i])
            found[count + i] = Found(Kind.OVERLAP, activities[earlier], activities[later], earlier, later)
        return count + overlaps.size

    @cython.cfunc
    def _classify(self, activity: i64) -> cython.void:
        """Turn one activity's moves, in `logged` and `modelled`, into findings."""
        is_repeated: cython.bint = self.modelled.size or self._is_synchronous(activity)
        while self.logged.size and self.modelled.size:
            self._pair_nearest(activity)
        for i in range(self.logged.size):
            move = self.logged.data[i]
            self.found[move] = Found(Kind.REPEATED if is_repeated else Kind.INSERTED, activity, -1, move, -1)
        for i in range(self.modelled.size):
            move = self.modelled.data[i]
            self.found[move] = Found(Kind.SKIPPED, activity, -1, move, -1)
        self.logged.size = self.modelled.size = 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_synchronous(self, activity: i64) -> cython.bint:
        for move in range(self.roles.size):
            if self.activities.data[move] == activity and self.roles.data[move] == Role.SYNC:
                return True
        return False

    @cython.cfunc
    def _pair_nearest(self, activity: i64) -> cython.void:
        """Take out the log move and the model move that are nearest each other, as work out of order."""
        i: i64 = 0
        j: i64 = 0
        best_i: i64 = 0
        best_j: i64 = 0
        least: i64 = -1
        while i < self.logged.size and j < self.modelled.size and least != 1:
            distance = self.logged.data[i] - self.modelled.data[j]
            if least < 0 or max(distance, -distance) < least:
                least, best_i, best_j = max(distance, -distance), i, j
            i, j = i + (distance < 0), j + (distance > 0)
        logged, modelled = _taken(self.logged, best_i), _taken(self.modelled, best_j)
        other = self._crossed(logged, modelled)
        self.found[min(logged, modelled)] = Found(Kind.OUT_OF_ORDER, activity, other, logged, modelled)

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def _crossed(self, logged: i64, modelled: i64) -> i64:
        """The activity nearest the model move that the model has on one side of it, and the log on the other."""
        in_log = _related(self.log_order, logged, modelled, self.in_log)
        in_model = _related(self.model_order, modelled, logged, self.in_model)
        low, activities = min(logged, modelled), self.activities.data
        step: i64 = 1 if modelled < logged else -1
        best: i64 = -1
        merit: i64 = 0
        move: i64 = modelled + step
        while move != logged and merit < 4:
            if self.roles.data[move] == Role.SYNC and (in_model[move - low] or in_log[move - low]):
                own: i64 = 1 + 2 * (in_model[move - low] & in_log[move - low])
                own += activities[move] != activities[logged]
                if own > merit:
                    best, merit = activities[move], own
            move += step
        return best

    @cython.cfunc
    def _name_stand_ins(self) -> cython.void:
        """Of the concurrent (inserted, skipped) pairs with a neighbour in common, those where neither is in another."""
        inserted, skipped, pairs, merged = self.in_log, self.in_model, self.pairs, self.merged
        self._neighbours(Kind.INSERTED, self.log_order, inserted)
        if not inserted.size:
            return
        self._neighbours(Kind.SKIPPED, self.model_order, skipped)
        pairs.size = merged.size = 0
        for i in range(inserted.size):
            side = high_half(inserted.data[i])
            for j in range(_first_from(skipped, side), _first_from(skipped, side + 1)):
                pairs.push(pack(low_half(inserted.data[i]), low_half(skipped.data[j])))
        if not pairs.size:
            return
        pairs.sort()
        _merge(self.log_order, self.model_order, merged)
        uses = self.in_model
        uses.fill(self.roles.size, 0)
        concurrent: i64 = 0
        previous: i64 = -1
        for i in range(pairs.size):
            a, b = high_half(pairs.data[i]), low_half(pairs.data[i])
            if pairs.data[i] != previous and not _related(merged, min(a, b), max(a, b), self.in_log)[max(a - b, b - a)]:
                uses.data[a] += 1
                uses.data[b] += 1
                pairs.data[concurrent] = pack(a, b)
                concurrent += 1
            previous = pack(a, b)
        for i in range(concurrent):
            a, b = high_half(pairs.data[i]), low_half(pairs.data[i])
            if uses.data[a] == uses.data[b] == 1:
                self.found[a].other, self.found[b].other = self.found[b].activity, self.found[a].activity

    @cython.cfunc
    def _neighbours(self, kind: i64, order: Vector, into: Vector) -> cython.void:
        """The moves of a kind, as sorted (neighbour, move). A neighbour is doubled, and odd where it follows."""
        into.size = 0
        for i in range(order.size):
            earlier, later = high_half(order.data[i]), low_half(order.data[i])
            if self.found[later].kind == kind:
                into.push(pack(2 * earlier, later))
            if self.found[earlier].kind == kind:
                into.push(pack(2 * later + 1, earlier))
        into.sort()


def findings_of(record: dict[str, Any]) -> list[Any]:
    """The findings of a record from before there were any. Its costs are not known, so no move counts as free."""
    named = {"sync": Role.SYNC, "log": Role.LOG, "model": Role.MODEL} if record["cost"] else {}
    roles = vector_of([named.get(move["kind"], Role.NEUTRAL) for move in record["moves"]])
    orders = record["log_order"], record["model_order"], record["deviations"]["overlaps"]
    log, model, overlaps = [vector_of(sorted([pack(a, b) for a, b in pairs])) for pairs in orders]
    numbers: dict[Any, int] = {}
    activities = vector_of([numbers.setdefault(move["activity"], len(numbers)) for move in record["moves"]])
    finder, names, findings = Finder(roles, activities, log, model), [None, *numbers], []
    for i in range(finder.find(overlaps)):
        found = finder.found[i]
        kind, activity, other = KINDS[found.kind], names[found.activity + 1], names[found.other + 1]
        moves = [found.move] if found.partner < 0 else [found.move, found.partner]
        findings.append({"kind": kind, "activity": activity, "other": other, "moves": moves})
    return findings


@cython.cfunc
@cython.exceptval(check=False)
def _taken(values: Vector, at: i64) -> i64:
    value = values.data[at]
    values.size -= 1
    memmove(values.data + at, values.data + at + 1, 8 * (values.size - at))
    return value


@cython.cfunc
def _merge(one: Vector, other: Vector, into: Vector) -> cython.void:
    j: i64 = 0
    for i in range(one.size + 1):
        while j < other.size and (i == one.size or other.data[j] < one.data[i]):
            into.push(other.data[j])
            j += 1
        if i < one.size:
            into.push(one.data[i])


@cython.cfunc
@cython.exceptval(check=False)
def _first_from(order: Vector, move: i64) -> i64:
    """Where the pairs begin whose earlier move is this one or a later one."""
    low: i64 = 0
    high: i64 = order.size
    while low < high:
        middle: i64 = (low + high) // 2
        low, high = (middle + 1, high) if high_half(order.data[middle]) < move else (low, middle)
    return low


@cython.cfunc
def _related(order: Vector, origin: i64, limit: i64, flags: Vector) -> cython.pointer[i64]:
    """Flags for the moves between two, counted from the lower: whether the order joins them with `origin`."""
    low, high = min(origin, limit), max(origin, limit)
    flags.fill(high - low + 1, 0)
    flags.data[origin - low] = 1
    begin, end = _first_from(order, low), _first_from(order, high)
    for i in range(begin, end):
        pair = order.data[i if origin == low else begin + end - 1 - i]
        earlier, later = high_half(pair) - low, low_half(pair) - low
        if later < flags.size and origin == low:
            flags.data[later] |= flags.data[earlier]
        elif later < flags.size:
            flags.data[earlier] |= flags.data[later]
    return flags.data
