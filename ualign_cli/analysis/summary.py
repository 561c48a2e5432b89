"""Totals over the cases of a log."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import takewhile
from math import fsum
from typing import NamedTuple

from ualign_cli.analysis.figures import Figures, FindingFigures, OverlapFigures
from ualign_cli.analysis.findings import Findings, Row
from ualign_cli.analysis.rules import overdue_figures, rule_figures
from ualign_cli.analysis.ties import TieCounts
from ualign_cli.analysis.totals import MoveCounts, Sums
from ualign_cli.core.costs import fitness
from ualign_cli.core.findings import Topic
from ualign_cli.core.log import Log, cases_in_order
from ualign_cli.core.record import SCHEMA, RunRecord, asks_for_proof
from ualign_cli.core.result import STATUSES, CaseSet, Result, Violation, run_of
from ualign_cli.core.statement import Statement

VALUE_DECIMALS = 6  # of a sum of amounts: more than any currency has, and fewer than the error of floats


class Escape(NamedTuple):
    """After a step (None for the start), the model allows more than the cases with the same past do.

    `share` is that excess, as a part of all that the model allows, so the shares add up to 1 - precision.
    `activities` are allowed there, and no case does them next after this step, whatever its past. There may be none.
    """

    after: str | None
    share: float
    activities: list[str]


class Precision(NamedTuple):
    """`value` is None where it is not known."""

    value: float | None
    escapes: Sequence[Escape] = ()


class Summary:
    """Call `add` with each result, and only then read it. With a `log`, they must come in the order of its variants.

    It keeps the `results` and their `case_sets` without their alignments. A case set is known by its position there.
    """

    def __init__(self, log: Log | None = None, notices: list[str] | None = None) -> None:
        self.log = log
        self.notices = [] if notices is None else notices
        self.results: list[Result] = []
        self.case_sets: list[CaseSet] = []
        self.variant_of: list[int] = []  # by case set: the position of its result
        self.sums = Sums()
        self.moves = MoveCounts()
        self.ties = TieCounts()
        self.precision: Precision | None = None  # where it was asked for
        self.overdue: list[Violation] = []
        self._stated_of: dict[Statement, list[int]] = defaultdict(list)  # case sets

    def add(self, result: Result, case_sets: Sequence[CaseSet]) -> None:
        if self.log:
            self.ties.add(result, self.log.variants[len(self.results)])
        self.moves.add(result.tally, len(result.cases))
        if result.open:
            self.overdue += [violation for violation in result.violations if violation.overdue is not None]
        kept = _without_alignment(result)
        for cases in case_sets:
            self.sums.add(cases)
            position = len(self.case_sets)
            for statement in cases.tally.statements:
                self._stated_of[statement].append(position)
            self.case_sets.append(CaseSet(kept if cases is result else _without_alignment(cases)))
            self.variant_of.append(len(self.results))
        self.results.append(kept)

    @property
    def cases(self) -> int:
        return sum(self.sums.by_status.values())

    def each_case(self) -> Iterator[tuple[str, int]]:
        """Each case's id and the position of its set, in log order where the log is at hand."""
        by_set = ((case, position) for position, cases in enumerate(self.case_sets) for case in cases.cases)
        if self.log is None:
            return by_set
        if len(self.case_sets) == len(self.results):
            return cases_in_order(self.log)
        # Only cases that differ from their variant's first are looked up, as a log may have millions.
        first_sets: dict[int, int] = {}
        differing: dict[str, int] = {}
        for position, variant in enumerate(self.variant_of):
            if first_sets.setdefault(variant, position) != position:
                differing.update(dict.fromkeys(self.case_sets[position].cases, position))
        return ((case, differing.get(case, first_sets[variant])) for case, variant in cases_in_order(self.log))

    @cached_property
    def _findings(self) -> Findings:
        return Findings(self._stated_of, [len(cases.cases) for cases in self.case_sets])

    def count(self, case_sets: Iterable[int]) -> int:
        """The number of cases in the sets at these positions."""
        return self._findings.count(case_sets)

    @cached_property
    def topics(self) -> dict[Topic, Row]:
        """The findings as gates and files count them, most frequent first."""
        return self._findings.by_topic()

    @cached_property
    def rows(self) -> list[Row]:
        """The findings as people are told them, most frequent first."""
        return self._findings.by_sentence()

    @property
    def fitness_range(self) -> list[float] | None:
        """Between which values the log fitness of all cases lies, or None where some variant has no upper bound."""
        if self.missing or not self.results or self.sums.most_cost is None:
            return None
        return [fitness(self.sums.most_cost, self.sums.worst), fitness(self.sums.least_cost, self.sums.worst)]

    @cached_property
    def undecided(self) -> list[Result]:
        return [result for result in self.results if result.cost is None]

    @cached_property
    def missing(self) -> int:
        """How many variants stored results lack, because their run was cut short."""
        expected: dict[str, int] = {}
        present = set()
        for result in self.results:
            if run := run_of(result):
                expected[run["id"]] = run["variants"]
                present.add((run["id"], result.variant))
        return max(0, sum(expected.values()) - len(present))

    @cached_property
    def runs(self) -> list[RunRecord]:
        """Several, where the results of runs were joined."""
        return list({run["id"]: run for run in map(run_of, self.results) if run}.values())

    @property
    def value_name(self) -> str | None:
        """The attribute of `--value`, where the log is at hand."""
        return self.log.options.value if self.log and self.log.audit else None

    def value_of(self, case_sets: Iterable[int]) -> float:
        """Its sum over the cases in the sets at these positions."""
        return round(fsum(map(self._values.__getitem__, case_sets)), VALUE_DECIMALS)

    @cached_property
    def _values(self) -> list[float]:
        values = self.log.audit.values if self.log and self.log.audit else None
        return [fsum([values.get(case, 0) for case in cases.cases]) if values else 0 for cases in self.case_sets]

    @cached_property
    def reading(self) -> list[str] | None:
        """The flags that the log was read with; None for results of release 0.1.0, which had no rule for ties."""
        return next((run["reading"] for run in self.runs if "reading" in run), None)

    @property
    def run(self) -> RunRecord | None:
        return self.runs[0] if self.runs else None

    @property
    def has_unproven_overlaps(self) -> bool:
        """Whether some overlap is a finding of a release that asked no proof of it."""
        overlapping = (run_of(result) for result in self.results if result.tally.overlaps)
        return any(run and not asks_for_proof(run) for run in overlapping)

    def costliest(self, most: int) -> list[CaseSet]:
        deviating = [cases for cases in self.case_sets if cases.cost]
        return sorted(deviating, key=lambda cases: (-cases.lower_bound, -cases.count))[:most]

    @cached_property
    def figures(self) -> Figures:
        """The summary's JSON object. Both fitness values are None where no case is decided."""
        sums = self.sums
        variants_by_status = dict.fromkeys(STATUSES, 0)
        for result in self.results:
            variants_by_status[result.status] += 1
        findings = [
            FindingFigures(
                kind=topic.kind, activity=topic.activity, other=topic.other, cases=row.cases, sentence=row.sentence
            )
            for topic, row in self.topics.items()
        ]
        if self.value_name:
            for finding, row in zip(findings, self.topics.values(), strict=True):
                finding["value"] = self.value_of(row.case_sets)
        rules = rule_figures(self.runs, self.topics)
        figures = Figures(
            schema=SCHEMA,
            cases=self.cases,
            variants=len(self.results),
            events=sums.events,
            cases_by_conformance={
                name: cases for name, cases in sums.by_conformance.items() if rules or name != "violating"
            },
            findings=findings,
            open_cases=sums.open,
            total_cost=sums.cost,
            log_fitness=fitness(sums.cost, sums.decided_worst) if sums.decided else None,
            mean_fitness=sums.fitness / sums.decided if sums.decided else None,
            fitness_range=self.fitness_range,
            cases_by_status=sums.by_status,
            variants_by_status=variants_by_status,
            cases_with_overlaps=sums.with_overlaps,
            overlaps=OverlapFigures(
                all=sums.overlaps,
                equal_times=self.ties.equal_times if self.log else None,
                back_to_back=self.ties.back_to_back if self.log else None,
            ),
            missing_variants=self.missing,
            activities=self.moves.by_activity(),
            ignored_events=dict(self.log.ignored) if self.log else {},
            notices=self.notices,
        )
        if rules:
            figures["rules"] = rules
            figures["overdue"] = overdue_figures(self.overdue)
        for run in self.runs:
            if "now" in run:
                figures["now"] = run["now"]
            if "left_out" in run:
                figures["cases_left_out"] = figures.get("cases_left_out", 0) + run["left_out"]
        if self.precision:
            figures["precision"] = self.precision.value
        return figures


def _without_alignment(result: Result) -> Result:
    """Of the violations, it keeps those of the first case, as an example."""
    violations = result.violations
    if violations:
        violations = tuple(takewhile(lambda violation: violation.case == result.cases[0], violations))
    return result.changed(encoded=b"", encoded_best=None, violations=violations)
