"""A u-alignment: its moves, its log and model orders, and where they differ."""

from dataclasses import dataclass
from typing import Literal

from ualign_cli.core.figures import Drawable
from ualign_cli.core.net import Transition

Kind = Literal["sync", "log", "model", "silent"]
FindingKind = Literal["out_of_order", "skipped", "repeated", "inserted", "overlap"]
Pair = tuple[int, int]
Run = list[Pair]
"""What an engine finds: a firing sequence, as (transition index, index of its event or -1 for none)."""


@dataclass(frozen=True)
class Move:
    """A node of the alignment order. `transition` is the id in the model file."""

    kind: Kind
    activity: str | None
    transition: str | None

    @classmethod
    def of_model(cls, transition: Transition) -> "Move":
        """The move of a transition that fires without an event."""
        return cls("silent" if transition.label is None else "model", transition.label, transition.id)


@dataclass(frozen=True)
class Deviations:
    """The paper's missing (log-only) and undesired (model-only) events and dependencies.

    `overlaps` are the model's dependencies between synchronous moves that the p-trace leaves unordered.
    """

    log_only_events: tuple[int, ...]
    model_only_events: tuple[int, ...]
    log_only_dependencies: tuple[Pair, ...]
    model_only_dependencies: tuple[Pair, ...]
    overlaps: tuple[Pair, ...]


@dataclass(frozen=True)
class Finding:
    """One thing that went wrong in a case. `moves` index the alignment's moves; docs/outputs.md has the kinds."""

    kind: FindingKind
    activity: str
    other: str | None
    moves: tuple[int, ...]


@dataclass(frozen=True)
class Alignment(Drawable):
    """Topologically sorted moves, and three transitively reduced orders as pairs of indices into them.

    `log_order` is the p-trace. `run_order` is the causal order of the whole model run, and `model_order`
    is that order on the visible moves (on all of them where silent moves are kept).
    """

    moves: tuple[Move, ...]
    log_order: tuple[Pair, ...]
    model_order: tuple[Pair, ...]
    run_order: tuple[Pair, ...]
    deviations: Deviations
    findings: tuple[Finding, ...] = ()
