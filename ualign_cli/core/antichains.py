"""The canonical form of an interval order, from a sweep over its maximal antichains (compiled)."""

from typing import Any

import cython

from ualign_cli.core.limits import MAX_EVENTS

_COUNTING: dict[int, tuple[int, ...]] = {}  # sequences of one length share their slot numbers


def canonical_form(instances: list[Any], touching_ordered: cython.bint) -> Any:
    """The (activities, first, last) columns of a `PTrace`, from (activity, start, end) triples."""
    if _is_sequence(instances):
        count = len(instances)
        slots = _COUNTING.get(count) or _COUNTING.setdefault(count, tuple(range(count)))
        return tuple([instance[0] for instance in instances]), slots, slots
    first: list[Any]
    last: list[Any]
    first, last = slot_ranges(instances, touching_ordered)
    events = sorted([(first[i], last[i], instances[i][0]) for i in range(len(instances))])
    return tuple([e[2] for e in events]), tuple([e[0] for e in events]), tuple([e[1] for e in events])


@cython.cfunc
def _is_sequence(instances: list[Any]) -> cython.bint:
    for i in range(1, len(instances)):
        if not cython.cast(tuple, instances[i - 1])[2] < cython.cast(tuple, instances[i])[1]:
            return False
    return True


def slot_ranges(instances: list[Any], touching_ordered: cython.bint) -> tuple[list[int], list[int]]:
    """The first and the last maximal antichain of each instance, in the order given.

    A new antichain begins at each start that follows an end. For `touching_ordered`, an instance that lasts is
    made to start a little later and to end a little earlier.
    """
    count = len(instances)
    starts, ends = [instance[1] for instance in instances], [instance[2] for instance in instances]
    if touching_ordered:
        lasts = [starts[i] < ends[i] for i in range(count)]
        starts, ends = ([(starts[i], lasts[i]) for i in range(count)], [(ends[i], -lasts[i]) for i in range(count)])
    by_end: list[Any] = sorted(range(count), key=ends.__getitem__)
    first, last = [0] * count, [0] * count
    slot = cython.declare(object, 0)
    ended: cython.Py_ssize_t = 0
    for event in sorted(range(count), key=starts.__getitem__):
        before = ended
        while ends[by_end[ended]] < starts[event]:  # the event's own end stops this
            last[by_end[ended]] = slot
            ended += 1
        if ended > before:
            slot += 1
        first[event] = slot
    for i in range(ended, count):
        last[by_end[i]] = slot
    return first, last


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
