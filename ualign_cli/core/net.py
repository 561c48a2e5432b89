"""Labelled Petri nets with an initial marking and one or more final markings."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ualign_cli.core.drawing import Drawing
from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_NODES, MAX_TOKENS
from ualign_cli.core.ptrace import PTrace

Marking = tuple[tuple[int, int], ...]
"""(place index, tokens) for each marked place, sorted by place."""

Elastic = Literal["length", "overlap"]
"""Of a place whose tokens are room for others: whether a case's length or its overlapping work can need more."""


@dataclass(frozen=True, slots=True)
class Transition:
    """A transition with its id in the model file. A silent one has the label None."""

    id: str
    label: str | None
    consumes: Marking
    produces: Marking


@dataclass(frozen=True, slots=True)
class PetriNet:
    """A system net. A run is complete when it ends in exactly one of `finals`.

    `name` says where the net came from, and `notices` are what a user should be told about how it was read.
    `aliases` gives the label for other spellings of it. `drawing` is the model as its author drew it. A net
    that `is_translated` from a diagram or a tree may have several transitions with the id of one task, and
    `pools`, each with the ids in it.
    """

    places: tuple[str, ...]
    transitions: tuple[Transition, ...]
    initial: Marking
    finals: tuple[Marking, ...]
    name: str = field(default="the model", compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)
    aliases: Mapping[str, str] = field(default_factory=dict, compare=False)
    drawing: Drawing | None = field(default=None, compare=False)
    is_translated: bool = field(default=False, compare=False)
    pools: Mapping[str, frozenset[str]] = field(default_factory=dict, compare=False)
    elastic: Mapping[int, Elastic] = field(default_factory=dict, compare=False)

    def __repr__(self) -> str:
        return f"<PetriNet of {len(self.places)} places and {len(self.transitions)} transitions>"

    @classmethod
    def build(
        cls,
        places: Iterable[str],
        labels: Mapping[str, str | None],
        arcs: Iterable[tuple[str, str, int]],
        initial: Mapping[str, int],
        finals: Iterable[Mapping[str, int]],
    ) -> "PetriNet":
        """Make a net from ids: `labels` by transition, and `arcs` as (source, target, weight).

        Nodes are sorted by id, so no result depends on the order in which a file lists them.
        Parallel arcs add up. A place and a transition may not share an id.
        """
        index = {place: i for i, place in enumerate(sorted(places))}
        consumes: dict[str, dict[str, int]] = {t: {} for t in labels}
        produces: dict[str, dict[str, int]] = {t: {} for t in labels}
        for source, target, weight in arcs:
            side, place = (consumes[target], source) if source in index else (produces[source], target)
            side[place] = side.get(place, 0) + weight

        def marking(tokens: Mapping[str, int]) -> Marking:
            return tuple(sorted((index[place], count) for place, count in tokens.items() if count))

        transitions = tuple(
            Transition(t, labels[t], marking(consumes[t]), marking(produces[t])) for t in sorted(labels)
        )
        return cls(tuple(index), transitions, marking(initial), tuple(sorted(set(map(marking, finals)))))

    def check(self) -> None:
        """Raise `UalignError` unless the net is well formed and within the limits. The compiled code relies on that."""
        try:
            sides = [(f"an arc of {t.id!r}", side) for t in self.transitions for side in (t.consumes, t.produces)]
            for what, marking in [
                ("the initial marking", self.initial),
                *(("a final marking", f) for f in self.finals),
                *sides,
            ]:
                previous = -1
                for place, count in marking:
                    if type(place) is not int or not previous < place < len(self.places):
                        raise ValueError(f"{what} does not list places of the net in rising order")
                    if type(count) is not int or not 0 < count <= MAX_TOKENS:
                        wanted = f"a whole number from 1 to {MAX_TOKENS:,}"
                        raise ValueError(f"{what} has {count!r} tokens for {self.places[place]!r}, not {wanted}")
                    previous = place
            for t in self.transitions:
                (t.id + ("" if t.label is None else t.label)).encode()
            if not self.finals or len(self.places) + len(self.transitions) > MAX_NODES:
                raise ValueError(f"it needs a final marking, and at most {MAX_NODES:,} nodes")
        except (TypeError, ValueError, AttributeError) as error:
            raise UalignError(f"{self.name}: {error}; mend the net") from None

    @property
    def activities(self) -> frozenset[str]:
        """The labels of the visible transitions."""
        return frozenset(t.label for t in self.transitions if t.label is not None)

    @property
    def is_ordinary(self) -> bool:
        """Whether every arc weight, and every token count in the given markings, is 1."""
        sides = [side for t in self.transitions for side in (t.consumes, t.produces)]
        return all(count == 1 for marking in (*sides, self.initial, *self.finals) for _, count in marking)

    def marking_after(self, fired: Iterable[int]) -> Marking:
        """The marking after the transitions with these indices."""
        tokens = dict(self.initial)
        for index in fired:
            for place, count in self.transitions[index].consumes:
                tokens[place] = tokens.get(place, 0) - count
            for place, count in self.transitions[index].produces:
                tokens[place] = tokens.get(place, 0) + count
        return tuple(sorted([entry for entry in tokens.items() if entry[1]]))

    def named(self, marking: Marking) -> dict[str, int]:
        """A marking by place id."""
        return {self.places[place]: count for place, count in marking}

    def with_room_for(self, traces: Sequence[PTrace]) -> "PetriNet":
        """This net with its `elastic` places so full that none limits a run on these p-traces."""
        if not self.elastic:
            return self
        repeats = [max(Counter(t.activities).values()) for t in traces if t and t.last[-1] + 1 < len(t)]
        needed = {"length": max(map(len, traces), default=0), "overlap": max(repeats, default=0)}
        more = {place: needed[kind] for place, kind in self.elastic.items()}

        def widened(marking: Marking, places: Container[int]) -> Marking:
            return tuple([(place, count + more.get(place, 0) * (place in places)) for place, count in marking])

        transitions = tuple(
            replace(t, consumes=widened(t.consumes, dict(t.produces)), produces=widened(t.produces, dict(t.consumes)))
            for t in self.transitions
        )
        finals = tuple(widened(final, more) for final in self.finals)
        return replace(self, transitions=transitions, initial=widened(self.initial, more), finals=finals, elastic={})

    def relabelled(self, labels: Mapping[str, str | None]) -> "PetriNet":
        """This net with the given labels replaced."""
        transitions = tuple(
            replace(t, label=labels[t.label]) if t.label and t.label in labels else t for t in self.transitions
        )
        return replace(self, transitions=transitions)
