"""The canonical form of an interval order, from a sweep over its maximal antichains (compiled)."""

from typing import Any

import cython

_COUNTING: dict[int, tuple[int, ...]] = {}  # sequences of one length share their slot numbers


def canonical_form(instances: list[Any], touching_ordered: cython.bint) -> Any:
    """The (activities, first, last) columns of a `PTrace`, from (activity, start, end) triples."""
    if _is_sequence(instances):
        count = len(instances)
        slots = _COUNTING.get(count) or _COUNTING.setdefault(count, tuple(range(count)))
        return tuple([instance[0] for instance in instances]), slots, slots
    first, last = slot_ranges(instances, touching_ordered)
    events = sorted([(first[i], last[i], instances[i][0]) for i in range(len(instances))])
    return tuple([e[2] for e in events]), tuple([e[0] for e in events]), tuple([e[1] for e in events])


@cython.cfunc
def _is_sequence(instances: list[Any]) -> cython.bint:
    for i in range(1, len(instances)):  # noqa: SIM110 (a generator would not compile to a C loop)
        if not instances[i - 1][2] < instances[i][1]:
            return False
    return True


def slot_ranges(instances: list[Any], touching_ordered: cython.bint) -> tuple[list[int], list[int]]:
    """The first and the last maximal antichain of each instance, in the order given.

    A new antichain begins at each start that follows an end. At one time, starts sort before ends, which
    makes touching instances concurrent; `touching_ordered` keeps that for instants only.
    """
    count = len(instances)
    points = []
    for i in range(count):
        start, end = instances[i][1], instances[i][2]
        apart: cython.bint = touching_ordered and start < end
        points.append((start, 3 if apart else 1, i))
        points.append((end, 0 if apart else 2, i))
    points.sort()
    first, last = [0] * count, [0] * count
    slot = 0
    ended: cython.bint = False
    for point in points:
        rank: cython.int = point[1]
        if rank & 1:
            slot += ended
            first[point[2]] = slot
        else:
            last[point[2]] = slot
        ended = not rank & 1
    return first, last


def covering_ranges(first: tuple[int, ...], last: tuple[int, ...]) -> list[tuple[int, int]]:
    """The transitive reduction of a p-trace: for each event, the range of events that directly follow it.

    They start after it ends, but not after the earliest end among such events. Events are sorted by their
    first slot, so they are consecutive.
    """
    count = len(first)
    begins = [count] * (count + 2)  # by slot: the first event that starts there or later
    earliest_end = [count] * (count + 1)  # by event: the least last slot from there on
    for i in range(count - 1, -1, -1):
        begins[first[i]] = i
        earliest_end[i] = min(last[i], earliest_end[i + 1])
    return [(begins[end + 1], begins[earliest_end[begins[end + 1]] + 1]) for end in last]
