"""How the time-sliced marking equation cuts a trace, and what solving it costs in counted work."""

from typing import NamedTuple

from ualign_cli.core.antichains import slot_ranges
from ualign_cli.engines.flat.net import FlatNet
from ualign_cli.engines.flat.problem import Problem

MAX_ROWS = 25_000  # for the simplex method
MAX_SPAN = 50_000  # an event has a column in each slice that it spans


class Group(NamedTuple):
    """Events of one activity that consume in a slice from `first` to `last`, and produce `shift` later."""

    activity: int
    first: int
    last: int
    shift: int


def slots_per_slice(net: FlatNet, slots: int, span: int = 0, rows: int = MAX_ROWS) -> int:
    """How many slots share a time slice to keep the LP small. `span` is the events' total length in slots."""
    return 1 + max(slots * net.places // rows, span // MAX_SPAN)


def groups_of(problem: Problem, rows: int = MAX_ROWS) -> list[Group]:
    """Each event's slices. One that has a slot to itself sits on the border between two slices, so it
    needs its tokens before it gives any: a loop cannot run on credit."""
    intervals = problem.trace.intervals
    first, last = slot_ranges(intervals, False)
    merged = slots_per_slice(problem.net, max(last, default=0) + 1, sum(last) - sum(first), rows)
    starting, ending = [0] * (len(first) + 1), [0] * (len(first) + 1)
    for begin, end in zip(first, last, strict=True):
        starting[begin] += 1
        ending[end + 1] += 1
    live = [starting[0]]
    for slot in range(1, len(starting)):
        live.append(live[-1] + starting[slot] - ending[slot])
    return [
        Group(activity, begin // merged, end // merged, int(merged == 1 and live[begin] == 1))
        for (activity, _, _), begin, end in zip(intervals, first, last, strict=True)
    ]


def lp_work(net: FlatNet, slices: int) -> int:
    return 400_000 + 4_000 * slices * (net.places + net.transitions)


def sliced_work(net: FlatNet, slots: int) -> int:
    return lp_work(net, 1 + slots // slots_per_slice(net, slots))
