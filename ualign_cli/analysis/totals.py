"""Running sums over results, counted per case (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Vector

from ualign_cli.core.accepted import Topic
from ualign_cli.core.costs import fitness
from ualign_cli.core.result import CONFORMANCES, STATUSES, Result, Told

MOVES = ("sync", "log", "model")  # as a tally begins


class Sums:
    """Of all cases: their `events`, the `open` ones, and `worst`, `least` and `most` as the bounds have them.

    The others are of the `decided` cases. `most` is None once a variant has no upper bound. `cut_short` counts the
    closed cases whose only findings are skips after their last event.
    """

    def __init__(self) -> None:
        self.cases, self.variants = dict.fromkeys(STATUSES, 0), dict.fromkeys(STATUSES, 0)
        self.conformance = dict.fromkeys(CONFORMANCES, 0)
        self.events = self.open = self.worst = self.least = 0
        self.most: int | None = 0
        self.decided = self.cost = self.decided_worst = self.overlapping = self.overlaps = self.cut_short = 0
        self.fitness = 0.0

    def add(self, result: Result) -> None:
        count, cost, worst, tally = len(result.cases), result.cost, result.worst, result.tally
        self.cases[result.status] += count
        self.variants[result.status] += 1
        self.conformance[result.conformance] += count
        self.events += result.events * count
        self.open += result.open * count
        self.worst += worst * count
        self.least += result.lower_bound * count
        if self.most is None or result.upper_bound is None:
            self.most = None
        else:
            self.most += (min(result.upper_bound, worst) if cost is None else result.lower_bound) * count
        if cost is not None:
            self.decided += count
            self.cost += cost * count
            self.decided_worst += worst * count
            self.fitness += fitness(cost, worst) * count
            if overlaps := tally.overlaps:
                self.overlapping += count
                self.overlaps += count * overlaps
            if cost and _only_lacks_its_end(tally.findings):
                self.cut_short += count


@cython.cfunc
def _only_lacks_its_end(findings: tuple[Any, ...]) -> cython.bint:
    return all(f[0] == "overlap" or (f[0] == "skipped" and f[3]) for f in findings)


@cython.final
@cython.cclass
class Moves:
    """How often each activity makes each kind of move."""

    numbers: dict[Any, Any]
    counts: Vector

    def __init__(self) -> None:
        self.numbers, self.counts = {}, Vector()

    def add(self, tally: Any, cases: i64) -> None:
        activities: tuple[Any, ...]
        for kind in range(3):
            activities = tally[kind]
            for activity in activities:
                at = self.numbers.get(activity)
                if at is None:
                    self.counts.grow(self.counts.size + 3, 0)
                    at = self.numbers[activity] = self.counts.size - 3
                self.counts.data[cython.cast(i64, at) + kind] += cases

    def by_activity(self) -> dict[str, dict[str, int]]:
        return {
            activity: {MOVES[kind]: self.counts.data[cython.cast(i64, at) + kind] for kind in range(3)}
            for activity, at in sorted(self.numbers.items())
        }


def note_findings(
    findings: tuple[Told, ...], position: Any, told: dict[Told, list[int]], having: dict[Topic, list[int]]
) -> None:
    """Add a result's position, once, to the list of each of its topics. `told` has those lists by finding."""
    positions: list[int]
    for finding in findings:
        positions = told.get(finding) or told.setdefault(finding, having.setdefault(Topic.of(finding), []))
        if not positions or positions[len(positions) - 1] is not position:
            positions.append(position)


def count_contacts(points: Any, overlaps: tuple[Any, ...]) -> tuple[int, int]:
    """Of the overlaps that are no more than a shared instant: those of equal times, and those back to back."""
    equal_times: i64 = 0
    back_to_back: i64 = 0
    a: i64
    b: i64
    for a, b in overlaps:
        a_start: i64 = points[2 * a]
        a_end: i64 = points[2 * a + 1]
        b_start: i64 = points[2 * b]
        b_end: i64 = points[2 * b + 1]
        if 0 < a_end == b_start or 0 < b_end == a_start:
            equal_times += a_start == a_end == b_start == b_end
            back_to_back += not a_start == a_end == b_start == b_end
    return equal_times, back_to_back
