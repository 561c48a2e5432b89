"""Findings, and the one declaration of each kind. Every view and file takes what it knows of a kind from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ualign_cli.core import wording
from ualign_cli.core.record import FindingRecord, MoveKind
from ualign_cli.core.statement import Statement


@dataclass(frozen=True)
class Finding:
    """One thing that went wrong in a case. `moves` index the alignment's moves; docs/outputs.md has the kinds.

    Of a skip, any of the `alternatives` would have done in its place. Inserted work may not be `in_model` at all.
    The two steps of an overlap may be allowed in `either_order`, or have been done `back_to_back` in the wrong one.
    A broken rule has its name in `other`, and a `sentence` that is true of every case that breaks it.
    """

    kind: str
    activity: str
    other: str | None
    moves: tuple[int, ...]
    alternatives: tuple[str, ...] = ()
    in_model: bool = True
    either_order: bool = False
    back_to_back: bool = False
    sentence: str = ""


def finding_of(record: FindingRecord) -> Finding:
    return Finding(
        record["kind"],
        record["activity"],
        record["other"],
        tuple(record["moves"]),
        tuple(record.get("alternatives", ())),
        record.get("in_model", True),
        record.get("either_order", False),
        record.get("back_to_back", False),
        record.get("sentence", ""),
    )


class Topic(NamedTuple):
    """A finding as it is counted across cases: in the summary, the accept list and the causes."""

    kind: str
    activity: str
    other: str | None = None


class FindingKind(NamedTuple):
    name: str
    moves: tuple[MoveKind, ...]
    """The kinds of the moves that such a finding has. A rule's are any of the log's, and are not listed."""
    sentence: Callable[[Statement], str]
    word: str
    """Its label on the map, as in `12 skipped`."""
    colour: str
    """That label's, under white text."""
    tone: str
    """A lighter one for the report's lists, which shows on dark paper too."""
    marked_at: Literal["its task", "the task before", "both tasks"] = "its task"
    is_counted_by_other: bool = False
    """Whether `other` is part of its topic. Otherwise `other` varies from case to case, and can depend on a tie."""

    @property
    def has_cost(self) -> bool:
        return "log" in self.moves or "model" in self.moves


OUT_OF_ORDER = FindingKind("out_of_order", ("log", "model"), wording.out_of_order, "out of order", "#8434c4", "#9a4fd8")
SKIPPED = FindingKind("skipped", ("model",), wording.skipped, "skipped", "#1d5fc0", "#3376d8")
REPEATED = FindingKind("repeated", ("log",), wording.repeated, "repeated", "#0b7570", "#14958e")
INSERTED = FindingKind("inserted", ("log",), wording.inserted, "extra", "#b84e00", "#dd6b14", "the task before")
OVERLAP = FindingKind(
    "overlap",
    ("sync", "sync"),
    wording.overlap,
    "overlapped",
    "#8a6a00",
    "#d9a514",
    "both tasks",
    is_counted_by_other=True,
)
RULE = FindingKind("rule", (), lambda said: said.text, "broke a rule", "#a8186b", "#d1428f", is_counted_by_other=True)
KINDS = {kind.name: kind for kind in (OUT_OF_ORDER, SKIPPED, REPEATED, INSERTED, OVERLAP, RULE)}


def topic_of(said: Statement) -> Topic:
    return Topic(said.kind, said.activity, said.other if KINDS[said.kind].is_counted_by_other else None)


def sentence_of(said: Statement) -> str:
    """In plain words. The text is not yet escaped."""
    return KINDS[said.kind].sentence(said)
