"""The canonical form of an interval order, from a sweep over its maximal antichains (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack

from ualign_cli.core.limits import MAX_EVENTS
from ualign_cli.native.buffers import vector_of


@cython.cfunc
def assign_slots(
    starts: Vector, ends: Vector, touching_ordered: cython.bint, points: Vector, first: Vector, last: Vector
) -> cython.void:
    """The first and the last maximal antichain of each interval, whose times are ranks. `points` is scratch.

    A new antichain begins at each start that follows an end. For `touching_ordered`, an instance that lasts is
    made to start a little later and to end a little earlier.
    """
    points.size = 0
    for i in range(starts.size):
        lasts: i64 = touching_ordered and starts.data[i] < ends.data[i]
        points.push(pack(2 * (3 * starts.data[i] + 1 + lasts), i))
        points.push(pack(2 * (3 * ends.data[i] + 1 - lasts) + 1, i))
    points.sort()
    first.fill(starts.size, 0)
    last.fill(starts.size, 0)
    slot: i64 = 0
    for i in range(points.size):
        if high_half(points.data[i]) & 1:
            last.data[low_half(points.data[i])] = slot
        else:
            slot += i > 0 and high_half(points.data[i - 1]) & 1
            first.data[low_half(points.data[i])] = slot


def slot_ranges(instances: list[Any], touching_ordered: cython.bint) -> tuple[list[int], list[int]]:
    """The slots of (activity, start, end) triples whose times are ranks, in the order given."""
    starts, ends = (
        vector_of([instance[1] for instance in instances]),
        vector_of([instance[2] for instance in instances]),
    )
    first, last = Vector(), Vector()
    assign_slots(starts, ends, touching_ordered, Vector(), first, last)
    return [first.data[i] for i in range(first.size)], [last.data[i] for i in range(last.size)]


def canonical_form(instances: list[Any], touching_ordered: cython.bint) -> Any:
    """The (activities, first, last) columns of a `PTrace`, from such triples."""
    first, last = slot_ranges(instances, touching_ordered)
    events = sorted(zip(first, last, [instance[0] for instance in instances], strict=True))
    return tuple([e[2] for e in events]), tuple([e[0] for e in events]), tuple([e[1] for e in events])


def is_canonical(activities: Any, first: Any, last: Any) -> bool:
    """Whether the columns are sorted, and number their slots without a gap, each with a start and an end."""
    if not (type(activities) is type(first) is type(last) is tuple and len(activities) == len(first) == len(last)):
        return False
    previous, latest = (-1, -1, ""), -1
    for i in range(len(activities)):
        event = first[i], last[i], activities[i]
        if not (type(event[0]) is type(event[1]) is int and isinstance(event[2], str)):
            return False
        if event < previous or event[0] > previous[0] + 1 or not 0 <= event[0] <= event[1]:
            return False
        previous, latest = event, max(latest, event[1])
    return latest == previous[0] and len(set(last)) == latest + 1 and len(activities) <= MAX_EVENTS
