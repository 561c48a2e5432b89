"""Running sums over sets of cases (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Vector

from ualign_cli.core.costs import fitness
from ualign_cli.core.findings import KINDS
from ualign_cli.core.result import CONFORMANCES, STATUSES, CaseSet, Tally, has_open_tie
from ualign_cli.core.statement import Statement

MOVE_KINDS = ("sync", "log", "model")
KINDS_WITH_COST = frozenset([kind.name for kind in KINDS.values() if kind.has_cost])


class Sums:
    """Each counts cases, or sums over them."""

    def __init__(self) -> None:
        # Of all cases.
        self.by_status = dict.fromkeys(STATUSES, 0)
        self.by_conformance = dict.fromkeys(CONFORMANCES, 0)
        self.events = 0
        self.open = 0
        self.worst = 0
        self.least_cost = 0
        self.most_cost: int | None = 0  # None once a case has no upper bound
        # Of the decided ones.
        self.decided = 0
        self.cost = 0
        self.decided_worst = 0
        self.fitness = 0.0
        self.with_overlaps = 0
        self.overlaps = 0
        self.cut_short = 0  # closed cases whose only deviations are skips after their last event
        self.with_open_ties = 0  # those with findings that another alignment of the same cost might not have

    def add(self, cases: CaseSet) -> None:
        count = len(cases.cases)
        self.by_status[cases.status] += count
        self.by_conformance[cases.conformance] += count
        self.events += cases.events * count
        if cases.open:
            self.open += count
        self.worst += cases.worst * count
        self.least_cost += cases.lower_bound * count
        if self.most_cost is None or cases.upper_bound is None:
            self.most_cost = None
        elif cases.cost is None:
            self.most_cost += min(cases.upper_bound, cases.worst) * count
        else:
            self.most_cost += cases.cost * count
        if cases.cost is None:
            return
        self.decided += count
        self.cost += cases.cost * count
        self.decided_worst += cases.worst * count
        self.fitness += fitness(cases.cost, cases.worst) * count
        if cases.tally.overlaps:
            self.with_overlaps += count
            self.overlaps += cases.tally.overlaps * count
        if cases.cost and _only_lacks_its_end(cases.tally.statements):
            self.cut_short += count
        if has_open_tie(cases):
            self.with_open_ties += count


def _only_lacks_its_end(statements: tuple[Statement, ...]) -> bool:
    return all(said.form == "stopped" for said in statements if said.kind in KINDS_WITH_COST)


@cython.final
@cython.cclass
class MoveCounts:
    """How often each activity makes each kind of move."""

    rows: dict[str, int]  # by activity: where its counts begin
    counts: Vector

    def __init__(self) -> None:
        self.rows = {}
        self.counts = Vector()

    def add(self, tally: Tally, cases: i64) -> None:
        self._count(tally.sync, 0, cases)
        self._count(tally.log, 1, cases)
        self._count(tally.model, 2, cases)

    @cython.cfunc
    def _count(self, activities: tuple[str, ...], column: i64, cases: i64) -> cython.void:
        for activity in activities:
            row = self.rows.get(activity)
            if row is None:
                row = self.rows[activity] = self.counts.size
                self.counts.grow(self.counts.size + len(MOVE_KINDS), 0)
            self.counts.data[cython.cast(i64, row) + column] += cases

    def by_activity(self) -> dict[str, dict[str, int]]:
        return {
            activity: {kind: self.counts.data[cython.cast(i64, row + column)] for column, kind in enumerate(MOVE_KINDS)}
            for activity, row in sorted(self.rows.items())
        }
