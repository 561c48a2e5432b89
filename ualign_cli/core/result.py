"""The result for one variant, and its JSON record."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, NamedTuple, get_args

import orjson

from ualign_cli.core.alignment import Alignment, Deviations, Finding, Move
from ualign_cli.core.costs import fitness
from ualign_cli.core.decoding import decode
from ualign_cli.core.figures import Drawable

SCHEMA = 1

Status = Literal["fitting", "order_deviation", "deviating", "timeout", "error"]
STATUSES: tuple[Status, ...] = get_args(Status)

Conformance = Literal["conforming", "overlapping", "deviating", "undecided"]
CONFORMANCES: tuple[Conformance, ...] = get_args(Conformance)
ALIGNMENT_FIELDS = ("moves", "log_order", "model_order", "run_order", "deviations", "findings")
_move = lru_cache(1 << 14)(Move)  # a few moves make up all alignments

decoded = lru_cache(1)(decode)  # several consumers look at each result in turn
NO_ALIGNMENT = Alignment((), (), (), (), Deviations((), (), (), (), ()))


Told = tuple[str, str, str | None, bool]
"""A finding without its moves: its kind, its activity, the other one, and whether it is early.

Work out of order is early if it came before its place, and a skip if the case ended before it.
"""


def told(findings: Iterable[Mapping[str, Any]], last_event: int) -> tuple[Told, ...]:
    return tuple(
        [
            (f["kind"], f["activity"], f["other"], f["moves"][0] < f["moves"][-1] or f["moves"][0] > last_event)
            for f in findings
        ]
    )


class Tally(NamedTuple):
    """What a summary needs of an alignment: the activities of its visible moves, counts, and its findings.

    `overlapping` has the two events of each overlap, by index in the p-trace, where the engine has given them.
    """

    sync: tuple[str, ...] = ()
    log: tuple[str, ...] = ()
    model: tuple[str, ...] = ()
    dependencies: int = 0
    overlaps: int = 0
    findings: tuple[Told, ...] = ()
    overlapping: tuple[tuple[int, int], ...] | None = None

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Tally":
        moves, found = record["moves"], record["deviations"]
        last_event = next((i for i in range(len(moves) - 1, -1, -1) if moves[i]["kind"] in ("sync", "log")), -1)
        return cls(
            tuple([move["activity"] for move in moves if move["kind"] == "sync"]),
            tuple([moves[i]["activity"] for i in found["log_only_events"]]),
            tuple([moves[i]["activity"] for i in found["model_only_events"] if moves[i]["kind"] == "model"]),
            len(found["log_only_dependencies"]) + len(found["model_only_dependencies"]),
            len(found["overlaps"]),
            told(record["findings"], last_event),
        )


@dataclass(frozen=True)
class Result(Drawable):
    """What was found for one variant. Unless it is `decided`, it has no cost, and `message` says why.

    `worst` is the cost of all events as log moves plus that of the cheapest model run. `lower_bound` is a
    cost that no alignment is below, and `upper_bound` that of the `best` one known. An `open` case is still
    running, and `next` has the activities that the model allows it, where those could be found.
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
    encoded: bytes = field(default=orjson.dumps(NO_ALIGNMENT), repr=False)
    upper_bound: int | None = None
    open: bool = False
    next: tuple[str, ...] | None = None
    encoded_best: bytes | None = field(default=None, repr=False)

    def __dir__(self) -> list[str]:
        """Without the transport, which is for ualign's own use."""
        return sorted(set(super().__dir__()) - {"tally", "encoded", "encoded_best", "changed", "from_record"})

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
        return _alignment(decoded(self.encoded))

    @property
    def conformance(self) -> Conformance:
        if self.cost is None:
            return "undecided"
        return "deviating" if self.cost else "overlapping" if self.tally.overlaps else "conforming"

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.alignment.findings if self.tally.findings else ()

    @property
    def best(self) -> Alignment | None:
        """Of a timeout: the cheapest alignment that was found. It is not proven optimal."""
        return None if self.encoded_best is None else _alignment(orjson.loads(self.encoded_best))

    def changed(self, **fields: Any) -> "Result":
        """Like `dataclasses.replace`, which is too slow to run on every result of a batch."""
        copy = object.__new__(Result)
        object.__setattr__(copy, "__dict__", self.__dict__ | fields)
        return copy

    def to_json(self) -> bytes:
        """The record, as one line with its line feed."""
        cost = self.cost
        head: dict[str, Any] = {
            "schema": SCHEMA,
            "variant": self.variant,
            "count": len(self.cases),
            "cases": self.cases,
            "status": self.status,
            "conformance": self.conformance,
            "cost": cost,
            "fitness": self.fitness,
            "algorithm": self.algorithm,
            "events": self.events,
            "worst": self.worst,
        }
        if self.open:
            head.update(open=True, next=self.next)
        if self.status == "timeout":
            best = self.encoded_best and orjson.Fragment(self.encoded_best)
            head.update(lower_bound=self.lower_bound, upper_bound=self.upper_bound, best=best)
        if cost is None:
            head["message"] = self.message
        alignment = memoryview(self.encoded)[1:-1]
        return b"".join((orjson.dumps(head)[:-1], b",", alignment, b',"stats":', orjson.dumps(self.stats), b"}\n"))

    @classmethod
    def from_record(cls, record: dict[str, Any], with_alignment: bool = True) -> "Result":
        """The inverse of `to_json`, on a parsed record that is known to be valid."""
        record = {"findings": [], **record}
        best = record.get("best")
        return cls(
            record["variant"],
            tuple(record["cases"]),
            record["status"],
            record["cost"],
            record["algorithm"],
            record["events"],
            record["worst"],
            record.get("lower_bound") or record["cost"] or 0,
            record.get("message"),
            record.get("stats", {}),
            Tally.of(record),
            orjson.dumps({name: record[name] for name in ALIGNMENT_FIELDS}) if with_alignment else b"",
            record.get("upper_bound", record["cost"]),
            record.get("open", False),
            None if record.get("next") is None else tuple(record["next"]),
            best and orjson.dumps(best),
        )


def _alignment(record: dict[str, Any]) -> Alignment:
    def pairs(found: list[list[int]]) -> Any:
        return tuple(map(tuple, found))

    found = record["deviations"]
    return Alignment(
        tuple([_move(move["kind"], move["activity"], move["transition"]) for move in record["moves"]]),
        pairs(record["log_order"]),
        pairs(record["model_order"]),
        pairs(record["run_order"]),
        Deviations(
            tuple(found["log_only_events"]),
            tuple(found["model_only_events"]),
            pairs(found["log_only_dependencies"]),
            pairs(found["model_only_dependencies"]),
            pairs(found["overlaps"]),
        ),
        tuple([Finding(f["kind"], f["activity"], f["other"], tuple(f["moves"])) for f in record.get("findings", ())]),
    )
