"""The result for one variant, and its JSON record."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, NamedTuple, get_args

import orjson

from ualign_cli.core.alignment import Alignment, Deviations, Move
from ualign_cli.core.costs import fitness

SCHEMA = 1

Status = Literal["fitting", "order_deviation", "deviating", "timeout", "error"]
STATUSES: tuple[Status, ...] = get_args(Status)

_move = lru_cache(1 << 14)(Move)  # a few moves make up all alignments

NO_ALIGNMENT = Alignment((), (), (), (), Deviations((), (), (), (), ()))


class Tally(NamedTuple):
    """The activities of an alignment's visible moves, and how many of its dependencies deviate."""

    sync: tuple[str, ...] = ()
    log: tuple[str, ...] = ()
    model: tuple[str, ...] = ()
    dependencies: int = 0
    overlaps: int = 0

    @classmethod
    def of(cls, alignment: Alignment) -> "Tally":
        moves: Any = alignment.moves  # only a silent move has no activity
        found = alignment.deviations
        return cls(
            tuple([move.activity for move in moves if move.kind == "sync"]),
            tuple([moves[i].activity for i in found.log_only_events]),
            tuple([moves[i].activity for i in found.model_only_events if moves[i].kind == "model"]),
            len(found.log_only_dependencies) + len(found.model_only_dependencies),
            len(found.overlaps),
        )


@dataclass(frozen=True)
class Result:
    """What was found for one variant. Unless it is `decided`, it has no cost, and `message` says why.

    `worst` is the cost of all events as log moves plus that of the cheapest model run. `lower_bound` is a
    cost that no alignment is below. The alignment travels as JSON, in `encoded`, since most results only
    pass from a worker to a file.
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
    tally: Tally = field(default=Tally(), repr=False)
    encoded: bytes = field(default=orjson.dumps(NO_ALIGNMENT), repr=False)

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
        return _alignment(orjson.loads(self.encoded))

    def changed(self, **fields: Any) -> "Result":
        """Like `dataclasses.replace`, which is too slow to run on every result of a batch."""
        copy = object.__new__(Result)
        copy.__dict__.update(self.__dict__, **fields)
        return copy

    def to_json(self) -> bytes:
        """The record, as one line with its line feed."""
        head = {
            "schema": SCHEMA,
            "variant": self.variant,
            "count": self.count,
            "cases": self.cases,
            "status": self.status,
            "cost": self.cost,
            "fitness": self.fitness,
            "algorithm": self.algorithm,
            "events": self.events,
            "worst": self.worst,
        }
        if self.status == "timeout":
            head["lower_bound"] = self.lower_bound
        if not self.decided:
            head["message"] = self.message
        return b'%b,%b,"stats":%b}\n' % (orjson.dumps(head)[:-1], self.encoded[1:-1], orjson.dumps(self.stats))

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Result":
        """The inverse of `to_json`, on a parsed record that is known to be valid."""
        alignment = _alignment(record)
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
            Tally.of(alignment),
            orjson.dumps(alignment),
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
    )
