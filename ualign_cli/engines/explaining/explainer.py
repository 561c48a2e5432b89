"""From a variant's alignment to the findings of each of its cases (compiled)."""

from typing import NamedTuple

import cython
import orjson

from ualign_cli.core.findings import OVERLAP
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.record import FindingRecord
from ualign_cli.core.result import CaseGroup
from ualign_cli.core.statement import Form, Statement
from ualign_cli.core.ties import ends_as_starts
from ualign_cli.diagnosis.diagnoser import Diagnoser, Diagnosis, Overlap
from ualign_cli.engines.explaining.variations import Variations
from ualign_cli.engines.flat.budget import Undecided
from ualign_cli.engines.flat.net import Activity
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.model import Model
from ualign_cli.engines.ties.settle import Settler

KEPT_STATES = 300_000  # past which what is remembered of the model is dropped, between two variants

Proven = tuple[tuple[int, bool], ...]
"""The overlaps that a case's times prove, by position, each with whether its steps were only back to back."""


class Explanation(NamedTuple):
    """The alignment as JSON, with the findings of the first case, and the groups of cases that have others."""

    encoded: bytes
    statements: tuple[Statement, ...] = ()
    by_case: tuple[CaseGroup, ...] = ()


@cython.final
@cython.cclass
class Explainer:
    """Where a limit leaves a question open, it counts `tie_open` in the stats."""

    model: Model
    diagnoser: Diagnoser
    settler: Settler
    variations: Variations
    activity_numbers: dict[str, int]
    activity_names: list[str]
    statements: dict[object, Statement]  # of overlaps; equal ones are one object, which is pickled once

    def __init__(self, model: Model, diagnoser: Diagnoser, settler: Settler) -> None:
        self.model = model
        self.diagnoser = diagnoser
        self.settler = settler
        self.variations = Variations(model, diagnoser)
        self.activity_numbers = model.flat.activity_numbers
        self.activity_names = list(self.activity_numbers)
        self.statements = {}

    def explain(self, problem: Problem, trace: PTrace, found: Diagnosis, is_optimal: bool = True) -> Explanation:
        """Of an alignment that is not known to be optimal, only what holds for all its cases is said."""
        if not (found.cost or found.overlapping):
            return Explanation(_with_findings(found, []))
        if len(self.variations) > KEPT_STATES:
            self.variations = Variations(self.model, self.diagnoser)
        self.diagnoser.return_to(trace, found)
        deviations = self.diagnoser.deviations()
        for finding in deviations:
            if finding["kind"] == "skipped":
                finding["alternatives"] = self._alternatives(problem, finding["moves"][0])
            elif finding["kind"] == "inserted" and finding["activity"] not in self.activity_numbers:
                finding["in_model"] = False
        statements = self.diagnoser.statements(deviations)
        if not found.overlapping:
            return Explanation(_with_findings(found, deviations), statements)

        overlaps = self.diagnoser.overlapping(trace)
        cases = self._cases_by_proof(problem, trace, found, overlaps, is_optimal)
        names = trace.activities
        either_order: dict[int, bool] = {}
        groups = []
        for proven, positions in cases.items():
            findings = list(deviations)
            said = list(statements)
            for position, back_to_back in proven:
                overlap = overlaps[position]
                form: Form = "back to back"  # such steps did not overlap, so what is wrong with them is their order
                if not back_to_back:
                    if position not in either_order:
                        either_order[position] = self._allows_swap(problem, trace, overlap)
                    form = "either order" if either_order[position] else "plain"
                statement = self._statement(names[overlap.earlier_event], names[overlap.later_event], form)
                said.append(statement)
                findings.append(_overlap_finding(statement, overlap))
            groups.append((tuple(said), findings, tuple(positions)))
        (first_statements, first_findings, _), *others = groups
        by_case = [CaseGroup((), said, orjson.dumps(findings), own) for said, findings, own in others]
        return Explanation(_with_findings(found, first_findings), first_statements, tuple(by_case))

    @cython.cfunc
    def _cases_by_proof(
        self, problem: Problem, trace: PTrace, found: Diagnosis, overlaps: list[Overlap], is_optimal: bool
    ) -> dict[Proven, list[int]]:
        """The positions of the trace's ties, by the overlaps that are findings for them. The first is first."""
        proofs: dict[bytes, Proven] = {}
        cases: dict[Proven, list[int]] = {}
        for position, ties in enumerate(trace.ties or [b""]):
            if ties not in proofs:
                proven = _proven(trace, overlaps, ties)
                if proven and is_optimal and self.settler.can_avoid_overlap(problem, found, ties):
                    proven = ()
                proofs[ties] = proven
            cases.setdefault(proofs[ties], []).append(position)
        if is_optimal:
            return cases
        first, *others = cases
        return {tuple(sorted(set(first).intersection(*others))): [0]}

    @cython.cfunc
    def _statement(self, earlier: Activity, later: Activity, form: Form) -> Statement:
        key = earlier, later, form
        statement = self.statements.get(key)
        if statement is None:
            activity, other = sorted([earlier, later]) if form == "either order" else (earlier, later)
            statement = self.statements[key] = Statement(OVERLAP.name, activity, other, form)
        return statement

    @cython.cfunc
    def _alternatives(self, problem: Problem, move: int) -> list[str]:
        try:
            return [self.activity_names[number] for number in self.variations.alternatives(move, problem.budget)]
        except (Undecided, MemoryError):
            problem.stats["tie_open"] = True
            return []

    @cython.cfunc
    def _allows_swap(self, problem: Problem, trace: PTrace, overlap: Overlap) -> bool:
        if trace.activities[overlap.earlier_event] == trace.activities[overlap.later_event]:
            return True
        try:
            return self.variations.allows_swap(overlap.earlier_move, overlap.later_move, problem.budget)
        except (Undecided, MemoryError):
            problem.stats["tie_open"] = True
            return False


@cython.cfunc
def _with_findings(found: Diagnosis, findings: list[FindingRecord]) -> bytes:
    return b"".join((found.opening, b',"findings":', orjson.dumps(findings), b"}"))


@cython.cfunc
def _proven(trace: PTrace, overlaps: list[Overlap], ties: bytes) -> Proven:
    """Those in which the first step ended strictly after the second started."""
    first, last = trace.first, trace.last
    proven = []
    for position, overlap in enumerate(overlaps):
        earlier, later = overlap.earlier_event, overlap.later_event
        if not ends_as_starts(earlier, later, first, last, ties):
            proven.append((position, ends_as_starts(later, earlier, first, last, ties)))
    return tuple(proven)


@cython.cfunc
def _overlap_finding(statement: Statement, overlap: Overlap) -> FindingRecord:
    finding: FindingRecord = {
        "kind": statement.kind,
        "activity": statement.activity,
        "other": statement.other,
        "moves": [overlap.earlier_move, overlap.later_move],
    }
    if statement.form == "either order":
        finding["either_order"] = True
    elif statement.form == "back to back":
        finding["back_to_back"] = True
    return finding
