"""The result for one variant, and its JSON record."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, NewType, get_args

import orjson

from ualign_cli.core.alignment import Alignment, Deviations, Pair, alignment_of
from ualign_cli.core.costs import fitness
from ualign_cli.core.decoding import decode
from ualign_cli.core.figures import Drawable
from ualign_cli.core.findings import RULE, Finding, finding_of
from ualign_cli.core.record import SCHEMA, AlignmentRecord, FindingRecord, Record, RunRecord, ViolationRecord
from ualign_cli.core.record import Conformance as Conformance
from ualign_cli.core.record import Status as Status
from ualign_cli.core.statement import Statement
from ualign_cli.core.teller import statements_of

STATUSES: tuple[Status, ...] = get_args(Status)
CONFORMANCES: tuple[Conformance, ...] = get_args(Conformance)
NOT_ALIGNED = orjson.dumps(Alignment((), (), (), (), Deviations((), (), (), (), ())))

decoded: Callable[[bytes], AlignmentRecord] = lru_cache(1)(decode)
"""A result's `encoded` alignment, parsed. Several consumers look at each result in turn, and none may change it."""


def _statements(record: AlignmentRecord, findings: Sequence[FindingRecord]) -> tuple[Statement, ...]:
    if not findings:
        return ()
    kinds = [move["kind"] for move in record["moves"]]
    activities = [move["activity"] for move in record["moves"]]
    return statements_of(findings, kinds, activities, record["log_order"], record["model_order"])


def _conformance(cost: int | None, statements: Sequence[Statement]) -> Conformance:
    if cost is None:
        return "undecided"
    if cost:
        return "deviating"
    if any(said.kind == RULE.name for said in statements):
        return "violating"
    return "overlapping" if statements else "conforming"


@dataclass(slots=True)
class Violation:
    """How one case broke a rule, from `start` to `end`. A running case is so many seconds `overdue`."""

    case: str
    rule: str
    sentence: str
    start: str
    end: str
    resource: str
    overdue: float | None


class CaseGroup(NamedTuple):
    """Cases of a variant whose findings differ from those of its first case.

    A worker knows no cases. It gives the positions of their `ties` in the p-trace, and the batch names them.
    """

    cases: tuple[str, ...]
    statements: tuple[Statement, ...]
    encoded_findings: bytes
    ties: tuple[int, ...] = ()

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(map(finding_of, orjson.loads(self.encoded_findings)))


class Tally(NamedTuple):
    """What a summary needs of an alignment, so that it need not be parsed.

    `sync`, `log` and `model` are the activities of its visible moves. `overlapping` has the two events of each
    overlap, by index in the p-trace, where the engine has given them.
    """

    sync: tuple[str, ...] = ()
    log: tuple[str, ...] = ()
    model: tuple[str, ...] = ()
    dependencies: int = 0
    overlaps: int = 0
    statements: tuple[Statement, ...] = ()
    overlapping: tuple[Pair, ...] | None = None

    @classmethod
    def of(cls, record: AlignmentRecord) -> "Tally":
        moves = record["moves"]
        activities: dict[str, list[str]] = {"sync": [], "log": [], "model": []}
        for move in moves:
            if move["activity"] is not None:
                activities[move["kind"]].append(move["activity"])
        deviations = record["deviations"]
        return cls(
            tuple(activities["sync"]),
            tuple(activities["log"]),
            tuple(activities["model"]),
            len(deviations["log_only_dependencies"]) + len(deviations["model_only_dependencies"]),
            len(deviations["overlaps"]),
            _statements(record, record.get("findings", ())),
        )


@dataclass(frozen=True)
class Result(Drawable):
    """What was found for one variant. Unless it is `decided`, it has no cost, and `message` says why.

    `worst` is the cost of all events as log moves plus that of the cheapest model run. `lower_bound` is a
    cost that no alignment is below, and `upper_bound` that of the `best` one known. An `open` case is still
    running, and `next` has the activities that the model allows it, where those could be found. The `conformance` and
    the `findings` are those of the first case, and `by_case` has the cases for which they differ. The `violations`
    have the facts of each rule that each case broke.
    """

    variant: str
    cases: tuple[str, ...]
    status: Status
    cost: int | None
    algorithm: str
    events: int
    worst: int
    lower_bound: int = 0
    message: str | None = None
    stats: dict[str, Any] = field(default_factory=dict, compare=False)
    # Alignments travel as JSON, since most results only pass from a worker to a file.
    tally: Tally = field(default=Tally(), repr=False, compare=False)
    encoded: bytes = field(default=NOT_ALIGNED, repr=False)
    upper_bound: int | None = None
    open: bool = False
    next: tuple[str, ...] | None = None
    encoded_best: bytes | None = field(default=None, repr=False)
    by_case: tuple[CaseGroup, ...] = field(default=(), repr=False)
    violations: tuple[Violation, ...] = field(default=(), repr=False, hash=False)

    @property
    def count(self) -> int:
        return len(self.cases)

    @property
    def decided(self) -> bool:
        return self.cost is not None

    @property
    def fitness(self) -> float | None:
        return None if self.cost is None else fitness(self.cost, self.worst)

    @property
    def alignment(self) -> Alignment:
        """The alignment, decoded anew on each use. It has no moves unless the result is decided."""
        return alignment_of(decoded(self.encoded))

    @property
    def conformance(self) -> Conformance:
        return _conformance(self.cost, self.tally.statements)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.alignment.findings if self.tally.statements else ()

    @property
    def best(self) -> Alignment | None:
        """Of a timeout: the cheapest alignment that was found. It is not proven optimal."""
        return None if self.encoded_best is None else alignment_of(decoded(self.encoded_best))

    def changed(self, **fields: Any) -> "Result":
        """A copy with these fields in place of its own."""
        return Result(*(vars(self) | fields).values())  # which are in the order of the fields

    def to_json(self) -> bytes:
        """The record, as one line with its line feed."""
        head: dict[str, object] = {
            "schema": SCHEMA,
            "variant": self.variant,
            "count": self.count,
            "cases": self.cases,
            "status": self.status,
            "conformance": self.conformance,
            "cost": self.cost,
            "fitness": self.fitness,
            "algorithm": self.algorithm,
            "events": self.events,
            "worst": self.worst,
        }
        if self.open:
            head.update(open=True, next=self.next)
        if self.status == "timeout":
            best = orjson.Fragment(self.encoded_best) if self.encoded_best else None
            head.update(lower_bound=self.lower_bound, upper_bound=self.upper_bound, best=best)
        if self.cost is None:
            head["message"] = self.message
        tail: dict[str, object] = {}
        if self.by_case:
            tail["by_case"] = [
                {
                    "cases": group.cases,
                    "conformance": _conformance(self.cost, group.statements),
                    "findings": orjson.Fragment(group.encoded_findings),
                }
                for group in self.by_case
            ]
        if self.violations:
            tail["violations"] = self.violations
        tail["stats"] = self.stats
        # Three JSON objects become one, without the braces between them.
        parts = orjson.dumps(head)[:-1], memoryview(self.encoded)[1:-1], orjson.dumps(tail)[1:] + b"\n"
        return b",".join(parts)

    @classmethod
    def from_record(cls, record: Record, with_alignment: bool = True) -> "Result":
        """The inverse of `to_json`, on a parsed record that is known to be valid."""
        best = record.get("best")
        allowed = record.get("next")
        by_case = [
            CaseGroup(tuple(group["cases"]), _statements(record, group["findings"]), orjson.dumps(group["findings"]))
            for group in record.get("by_case", ())
        ]
        return cls(
            variant=record["variant"],
            cases=tuple(record["cases"]),
            status=record["status"],
            cost=record["cost"],
            algorithm=record["algorithm"],
            events=record["events"],
            worst=record["worst"],
            lower_bound=record.get("lower_bound") or record["cost"] or 0,
            message=record.get("message"),
            stats=record.get("stats", {}),
            tally=Tally.of(record),
            encoded=_encoded(record) if with_alignment else b"",
            upper_bound=record.get("upper_bound", record["cost"]),
            open=record.get("open", False),
            next=None if allowed is None else tuple(allowed),
            encoded_best=_encoded(best) if best else None,
            by_case=tuple(by_case),
            violations=tuple([_violation_of(own) for own in record.get("violations", ())]),
        )


def _violation_of(own: ViolationRecord) -> Violation:
    return Violation(
        own["case"], own["rule"], own["sentence"], own["start"], own["end"], own["resource"], own["overdue"]
    )


def split_findings(encoded: bytes) -> tuple[bytes, bytes]:
    """An alignment's JSON up to the array of its findings, and that array. Only a closing brace follows."""
    # The findings come last, and their key cannot be inside a text, whose quotes are escaped.
    opening, key, rest = encoded.rpartition(b',"findings":')
    return opening + key, rest.removesuffix(b"}")


def _encoded(record: AlignmentRecord) -> bytes:
    alignment = AlignmentRecord(
        moves=record["moves"],
        log_order=record["log_order"],
        model_order=record["model_order"],
        run_order=record["run_order"],
        deviations=record["deviations"],
        findings=record.get("findings", []),
    )
    return orjson.dumps(alignment)


def run_of(result: Result) -> RunRecord | None:
    """The run that a result belongs to; None for one p-trace that was aligned on its own."""
    return result.stats.get("run")


def has_open_tie(result: Result) -> bool:
    """Whether its findings might be others, had all the alignments of its cost been compared."""
    return "tie_open" in result.stats and any(said.kind != RULE.name for said in result.tally.statements)


CaseSet = NewType("CaseSet", Result)
"""A result whose cases cannot differ: each has its conformance and its findings.

The summary, the gates, the files and the views all take these.
"""


def case_sets(result: Result) -> list[CaseSet]:
    """The cases of a variant, in sets. The first has the variant's first case."""
    if not result.by_case:
        return [CaseSet(result)]
    set_of = {case: number for number, group in enumerate(result.by_case, 1) for case in group.cases}
    violations: list[list[Violation]] = [[] for _ in range(len(result.by_case) + 1)]
    for violation in result.violations:
        violations[set_of.get(violation.case, 0)].append(violation)
    first_cases = tuple([case for case in result.cases if case not in set_of])
    sets = [result.changed(cases=first_cases, by_case=(), violations=tuple(violations[0]))]
    opening, _ = split_findings(result.encoded)
    for group, own in zip(result.by_case, violations[1:], strict=True):
        tally = result.tally._replace(statements=group.statements)
        encoded = opening + group.encoded_findings + b"}" if result.encoded else b""
        sets.append(result.changed(cases=group.cases, by_case=(), tally=tally, encoded=encoded, violations=tuple(own)))
    return [CaseSet(own) for own in sets]


def of_case(result: Result, case: str) -> CaseSet:
    """The result of one of its cases alone."""
    (cases,) = [cases for cases in case_sets(result) if case in cases.cases]
    violations = tuple([violation for violation in cases.violations if violation.case == case])
    return CaseSet(cases.changed(cases=(case,), violations=violations))
