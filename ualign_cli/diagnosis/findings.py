"""From an alignment's deviating moves to findings that a person can act on (compiled).

Moves are numbered topologically, and an order is a sorted vector of packed (earlier, later) pairs.
"""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.diagnosis.findings import Role
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack

from ualign_cli.native.buffers import vector_of


@cython.cfunc
def find(roles: Vector, activities: list[Any], log_order: Vector, model_order: Vector, overlaps: Vector) -> list[Any]:
    """The findings as the record has them: deviations in the order of their moves, and then overlaps."""
    logged: dict[Any, Any] = {}
    modelled: dict[Any, Any] = {}
    for move in range(roles.size):
        if roles.data[move] >= Role.LOG:
            (logged if roles.data[move] == Role.LOG else modelled).setdefault(activities[move], []).append(move)
    found: dict[Any, Any] = {}  # by first move
    inserted: list[int] = []
    skipped: list[int] = []
    for activity, moves in logged.items():
        for pair in _nearest_pairs(moves, modelled[activity]) if activity in modelled else ():
            other = _crossed(pair[0], pair[1], roles, activities, log_order, model_order)
            found[min(pair)] = _finding("out_of_order", activity, other, pair)
        if moves:
            is_repeated = activity in modelled or _is_synchronous(activity, roles, activities)
            for move in moves:
                found[move] = _finding("repeated" if is_repeated else "inserted", activity, None, [move])
            inserted += () if is_repeated else moves
    for activity, moves in modelled.items():
        for move in moves:
            found[move] = _finding("skipped", activity, None, [move])
        skipped += moves
    for one, other in _stand_ins(inserted, skipped, log_order, model_order) if inserted and skipped else ():
        found[one]["other"], found[other]["other"] = activities[other], activities[one]
    findings = [found[move] for move in sorted(found)]
    for i in range(overlaps.size):
        earlier, later = high_half(overlaps.data[i]), low_half(overlaps.data[i])
        findings.append(_finding("overlap", activities[earlier], activities[later], [earlier, later]))
    return findings


def findings_of(record: dict[str, Any]) -> list[Any]:
    """The findings of a record from before there were any. Its costs are not known, so no move counts as free."""
    named = {"sync": Role.SYNC, "log": Role.LOG, "model": Role.MODEL} if record["cost"] else {}
    roles = vector_of([named.get(move["kind"], Role.NEUTRAL) for move in record["moves"]])
    orders = record["log_order"], record["model_order"], record["deviations"]["overlaps"]
    log, model, overlaps = [vector_of(sorted([pack(a, b) for a, b in pairs])) for pairs in orders]
    return find(roles, [move["activity"] for move in record["moves"]], log, model, overlaps)


@cython.cfunc
def _finding(kind: str, activity: Any, other: Any, moves: Any) -> dict[str, Any]:
    return {"kind": kind, "activity": activity, "other": other, "moves": moves}


@cython.cfunc
def _is_synchronous(activity: Any, roles: Vector, activities: list[Any]) -> cython.bint:
    for move in range(roles.size):  # noqa: SIM110
        if roles.data[move] == Role.SYNC and activities[move] == activity:
            return True
    return False


@cython.cfunc
def _nearest_pairs(logged: list[Any], modelled: list[Any]) -> list[Any]:
    """Take [log move, model move] pairs out of both lists until one is empty, neighbours first."""
    pairs = []
    while logged and modelled:
        i: i64 = 0
        j: i64 = 0
        best_i: i64 = 0
        best_j: i64 = 0
        least: i64 = -1
        while i < len(logged) and j < len(modelled) and least != 1:
            distance: i64 = cython.cast(i64, logged[i]) - cython.cast(i64, modelled[j])
            if least < 0 or max(distance, -distance) < least:
                least, best_i, best_j = max(distance, -distance), i, j
            i, j = i + (distance < 0), j + (distance > 0)
        pairs.append([logged.pop(best_i), modelled.pop(best_j)])
    return pairs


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
def _related(order: Vector, origin: i64, limit: i64) -> Vector:
    """Flags for the moves between two, counted from the lower: whether the order joins them with `origin`."""
    low, high, flags = min(origin, limit), max(origin, limit), Vector()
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
    return flags


@cython.cfunc
def _crossed(
    logged: i64, modelled: i64, roles: Vector, activities: list[Any], log_order: Vector, model_order: Vector
) -> Any:
    """The activity nearest the model move that the model has on one side of it, and the log on the other."""
    in_log, in_model = _related(log_order, logged, modelled), _related(model_order, modelled, logged)
    low, step = min(logged, modelled), 1 if modelled < logged else -1
    best, merit = None, 0
    move: i64 = modelled + step
    while move != logged and merit < 4:
        if roles.data[move] == Role.SYNC and (in_model.data[move - low] or in_log.data[move - low]):
            both = in_model.data[move - low] and in_log.data[move - low]
            own = 1 + 2 * both + (activities[move] != activities[logged])
            if own > merit:
                best, merit = activities[move], own
        move += step
    return best


@cython.cfunc
def _stand_ins(inserted: list[Any], skipped: list[Any], log_order: Vector, model_order: Vector) -> list[Any]:
    """The concurrent (inserted, skipped) pairs with a neighbour in common, where neither is in another."""
    beside, merged = _neighbours(set(skipped), model_order), Vector()
    pairs = {
        (one, other)
        for side, ones in _neighbours(set(inserted), log_order).items()
        for one in ones
        for other in beside.get(side, ())
    }
    if not pairs:
        return []
    for i in range(log_order.size + model_order.size):
        merged.push(log_order.data[i] if i < log_order.size else model_order.data[i - log_order.size])
    merged.sort()
    concurrent = [(a, b) for a, b in pairs if not _related(merged, min(a, b), max(a, b)).data[abs(a - b)]]
    members = [move for pair in concurrent for move in pair]
    return [(a, b) for a, b in concurrent if members.count(a) == members.count(b) == 1]


@cython.cfunc
def _neighbours(moves: set[Any], order: Vector) -> dict[Any, Any]:
    """The given moves by each direct neighbour. A successor is written as its complement."""
    found: dict[Any, Any] = {}
    for i in range(order.size):
        earlier, later = high_half(order.data[i]), low_half(order.data[i])
        if later in moves:
            found.setdefault(earlier, []).append(later)
        if earlier in moves:
            found.setdefault(~later, []).append(earlier)
    return found
