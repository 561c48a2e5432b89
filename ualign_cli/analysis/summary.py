"""Totals over a batch's results."""

from collections import Counter
from typing import Any

from ualign_cli.core.costs import fitness
from ualign_cli.core.ptrace import Log
from ualign_cli.core.result import SCHEMA, STATUSES, Result


class Summary:
    """Collects results without their alignments. Moves are counted per case, not per variant."""

    def __init__(self, log: Log | None = None, notices: list[str] | None = None) -> None:
        self.results: list[Result] = []
        self.ignored = dict(log.ignored) if log else {}
        self.notices = notices or []
        self.moves: dict[str, Counter[str]] = {"sync": Counter(), "log": Counter(), "model": Counter()}

    def add(self, result: Result) -> None:
        count = result.count
        for counter, activities in zip(self.moves.values(), result.tally[:3], strict=True):
            if count > 1:
                counter.update({activity: n * count for activity, n in Counter(activities).items()})
            elif activities:
                counter.update(activities)
        self.results.append(result.changed(encoded=b""))

    @property
    def undecided(self) -> list[Result]:
        return [result for result in self.results if not result.decided]

    @property
    def missing(self) -> int:
        """How many variants stored results lack, because their run was cut short."""
        expected, seen = {}, set()
        for result in self.results:
            if run := result.stats.get("run"):
                expected[run["id"]] = run["variants"]
                seen.add((run["id"], result.variant))
        return max(0, sum(expected.values()) - len(seen))

    def costliest(self, most: int) -> list[Result]:
        return sorted((r for r in self.results if r.cost), key=lambda r: (-r.lower_bound, -r.count))[:most]

    def deviating_activities(self) -> list[tuple[str, int, int, int]]:
        """(activity, synchronous, log and model moves) of those that deviate, the worst first."""
        sync, log, model = self.moves.values()
        ranked = sorted(log.keys() | model.keys(), key=lambda a: (-log[a] - model[a], a))
        return [(activity, sync[activity], log[activity], model[activity]) for activity in ranked]

    def figures(self) -> dict[str, Any]:
        """The summary's JSON object. Both fitness values are None where no case is decided."""
        cases, variants = dict.fromkeys(STATUSES, 0), dict.fromkeys(STATUSES, 0)
        events = cost = worst = decided = overlapping = 0
        fitness_sum = 0.0
        for result in self.results:
            count = result.count
            cases[result.status] += count
            variants[result.status] += 1
            events += result.events * count
            if result.cost is not None:
                decided += count
                cost += result.cost * count
                worst += result.worst * count
                fitness_sum += fitness(result.cost, result.worst) * count
                overlapping += count if result.tally.overlaps else 0
        activities = sorted(set().union(*self.moves.values()))
        return {
            "schema": SCHEMA,
            "cases": sum(cases.values()),
            "variants": len(self.results),
            "events": events,
            "total_cost": cost,
            "log_fitness": fitness(cost, worst) if decided else None,
            "mean_fitness": fitness_sum / decided if decided else None,
            "cases_by_status": cases,
            "variants_by_status": variants,
            "cases_with_overlaps": overlapping,
            "missing_variants": self.missing,
            "activities": {a: {kind: counter[a] for kind, counter in self.moves.items()} for a in activities},
            "ignored_events": self.ignored,
            "notices": self.notices,
        }
