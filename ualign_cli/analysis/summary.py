"""Totals over a batch's results."""

from collections import Counter, defaultdict
from itertools import chain
from operator import itemgetter
from typing import Any

from ualign_cli.analysis.sentences import sentence_for_all
from ualign_cli.core.accepted import Topic
from ualign_cli.core.costs import fitness
from ualign_cli.core.log import Log
from ualign_cli.core.result import CONFORMANCES, SCHEMA, STATUSES, Result, Told
from ualign_cli.diagnosis.events import events_of

MOVES = ("sync", "log", "model")  # as a tally begins


class Summary:
    """Collects results without their alignments. Moves and findings are counted per case, not per variant.

    With a `log`, the results must come in the order of its variants. `having` has the positions of the results
    with each finding. `contacts` counts the overlaps that are no more than a shared instant.
    """

    def __init__(self, log: Log | None = None, notices: list[str] | None = None) -> None:
        self.results: list[Result] = []
        self.log = log
        self.precision: dict[str, Any] = {}  # its figures, where it was asked for
        self.having: dict[Topic, list[int]] = defaultdict(list)
        self.told: dict[Told, Topic] = {}
        self.contacts = {"equal_times": 0, "back_to_back": 0}
        self.reordered = 0  # overlapping cases in which some overlap is back-to-back work
        self.ignored = dict(log.ignored) if log else {}
        self.notices = [] if notices is None else notices
        self._missing: int | None = None

    def add(self, result: Result) -> None:
        self._missing = None
        for topic in {self.told.get(f) or self.told.setdefault(f, Topic.of(f)) for f in result.tally.findings}:
            self.having[topic].append(len(self.results))
        if result.tally.overlaps and self.log:
            self._count_contacts(result, self.log.variants[len(self.results)].contacts)
        self.results.append(result.changed(encoded=b"", encoded_best=None))

    def _count_contacts(self, result: Result, contacts: Any) -> None:
        pairs = result.tally.overlapping
        if pairs is None and contacts:
            events = events_of(alignment := result.alignment)
            pairs = tuple((events[a], events[b]) for a, b in alignment.deviations.overlaps)
        for points, cases in contacts:
            before = self.contacts["back_to_back"]
            for a, b in pairs or ():
                a_start, a_end, b_start, b_end = points[2 * a], points[2 * a + 1], points[2 * b], points[2 * b + 1]
                if 0 < a_end == b_start or 0 < b_end == a_start:
                    self.contacts["equal_times" if a_start == a_end == b_start == b_end else "back_to_back"] += cases
            self.reordered += cases * (not result.cost and self.contacts["back_to_back"] > before)

    @property
    def cases(self) -> int:
        return sum(result.count for result in self.results)

    def findings(self) -> dict[Topic, int]:
        """The number of cases with each finding, most frequent first."""
        counts = [result.count for result in self.results]
        cases = {topic: sum(map(counts.__getitem__, positions)) for topic, positions in self.having.items()}
        return dict(sorted(cases.items(), key=lambda item: (-item[1], item[0].activity, item[0].kind, item[0].other)))

    def sentences(self) -> dict[Topic, str]:
        variations = defaultdict(list)
        for finding, topic in self.told.items():
            variations[topic].append(finding)
        return {topic: sentence_for_all(topic, findings) for topic, findings in variations.items()}

    @property
    def cut_short(self) -> int:
        """The closed cases whose only findings are skips after their last event."""
        return sum(
            r.count
            for r in self.results
            if r.cost and all(f[0] == "skipped" and f[3] for f in r.tally.findings if f[0] != "overlap")
        )

    def fitness_range(self) -> list[float] | None:
        """Between which values the log fitness of all cases lies, or None where some variant has no upper bound."""
        if self.missing or not self.results or any(result.upper_bound is None for result in self.results):
            return None
        worst = sum(r.worst * r.count for r in self.results)
        least = sum(r.lower_bound * r.count for r in self.results)
        most = least + sum((min(r.upper_bound or 0, r.worst) - r.lower_bound) * r.count for r in self.undecided)
        return [fitness(most, worst), fitness(least, worst)]

    @property
    def undecided(self) -> list[Result]:
        return [result for result in self.results if result.cost is None]

    @property
    def missing(self) -> int:
        """How many variants stored results lack, because their run was cut short."""
        if self._missing is None:
            runs = [(run, result.variant) for result in self.results if (run := result.stats.get("run"))]
            expected = {run["id"]: run["variants"] for run, _ in runs}
            self._missing = max(0, sum(expected.values()) - len({(run["id"], variant) for run, variant in runs}))
        return self._missing

    def moves(self) -> dict[str, dict[str, int]]:
        """By activity and kind, over all cases."""
        by_count, totals = defaultdict(list), defaultdict[str, Counter[str]](Counter)
        for result in self.results:
            by_count[len(result.cases)].append(result.tally)
        for count, tallies in by_count.items():
            for i, kind in enumerate(MOVES):
                for activity, n in Counter(chain.from_iterable(map(itemgetter(i), tallies))).items():
                    totals[activity][kind] += n * count
        return {activity: {kind: totals[activity][kind] for kind in MOVES} for activity in sorted(totals)}

    @property
    def reading(self) -> list[str] | None:
        """The flags that the log was read with; None for results of release 0.1.0, which had no rule for ties."""
        runs = (result.stats.get("run", {}) for result in self.results)
        return next((run["reading"] for run in runs if "reading" in run), None)

    def costliest(self, most: int) -> list[Result]:
        return sorted((r for r in self.results if r.cost), key=lambda r: (-r.lower_bound, -r.count))[:most]

    def figures(self) -> dict[str, Any]:
        """The summary's JSON object. Both fitness values are None where no case is decided."""
        cases, variants = dict.fromkeys(STATUSES, 0), dict.fromkeys(STATUSES, 0)
        conformance = dict.fromkeys(CONFORMANCES, 0)
        events = cost = worst = decided = overlapping = overlaps = 0
        fitness_sum = 0.0
        for result in self.results:
            count = result.count
            cases[result.status] += count
            variants[result.status] += 1
            conformance[result.conformance] += count
            events += result.events * count
            if result.cost is not None:
                decided += count
                cost += result.cost * count
                worst += result.worst * count
                fitness_sum += fitness(result.cost, result.worst) * count
                overlapping += count if result.tally.overlaps else 0
                overlaps += count * result.tally.overlaps
        said = self.sentences()
        return {
            "schema": SCHEMA,
            "cases": sum(cases.values()),
            "variants": len(self.results),
            "events": events,
            "cases_by_conformance": conformance,
            "findings": [
                {**topic._asdict(), "cases": n, "sentence": said[topic]} for topic, n in self.findings().items()
            ],
            "open_cases": sum(result.count for result in self.results if result.open),
            "total_cost": cost,
            "log_fitness": fitness(cost, worst) if decided else None,
            "mean_fitness": fitness_sum / decided if decided else None,
            "fitness_range": self.fitness_range(),
            **self.precision,
            "cases_by_status": cases,
            "variants_by_status": variants,
            "cases_with_overlaps": overlapping,
            "overlaps": {"all": overlaps, **(self.contacts if self.log else dict.fromkeys(self.contacts))},
            "missing_variants": self.missing,
            "activities": self.moves(),
            "ignored_events": self.ignored,
            "notices": self.notices,
        }
