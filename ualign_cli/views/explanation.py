"""An alignment's deviations in plain words, for every view."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ualign_cli.core.alignment import Alignment, Move, Pair
from ualign_cli.core.text import printable

SENTENCES = {
    "log": "{0} happened, but the model run has no place for it.",
    "model": "The model expects {0}, which did not happen there.",
    "silent": "The model takes the silent step {0}.",
    "overlap": "The model wants {0} to end before {1} starts, but they overlapped.",
    "log_order": "{0} came directly before {1}, but the model does not ask for that.",
    "model_order": "The model has {0} directly before {1}, but the log does not.",
}


class Deviation(NamedTuple):
    """`kind` is a key of `SENTENCES`. One that `follows` is only the echo of a log-only or model-only event."""

    kind: str
    moves: tuple[int, ...]
    follows: bool = False

    def sentence(self, name: Callable[[int], str]) -> str:
        return SENTENCES[self.kind].format(*map(name, self.moves))


def label_of(move: Move) -> str:
    return printable(f"τ {move.transition}" if move.activity is None else move.activity)


def deviations_of(alignment: Alignment) -> list[Deviation]:
    """Events first, then overlaps, then the other dependencies."""
    found = alignment.deviations
    events = {*found.log_only_events, *found.model_only_events}
    listed = [Deviation(alignment.moves[i].kind, (i,)) for i in sorted(events)]
    listed += [Deviation("overlap", pair) for pair in found.overlaps]
    overlaps = set(found.overlaps)
    for kind, pairs, other in (
        ("log_order", found.log_only_dependencies, alignment.model_order),
        ("model_order", found.model_only_dependencies, alignment.log_order),
    ):
        bridged = _bridged(other, events) if pairs else set()
        listed += [Deviation(kind, p, p in bridged or not events.isdisjoint(p)) for p in pairs if p not in overlaps]
    return listed


def _bridged(order: Sequence[Pair], events: set[int]) -> set[Pair]:
    """The pairs that the order joins by a path through nothing but the given events."""
    origins: dict[int, set[int]] = defaultdict(set)
    pairs = set()
    for earlier, later in order:  # sorted, so an event's origins are complete before they are used
        sources = origins[earlier] if earlier in events else {earlier}
        if later in events:
            origins[later] |= sources
        elif earlier in events:
            pairs.update([(source, later) for source in sources])
    return pairs
