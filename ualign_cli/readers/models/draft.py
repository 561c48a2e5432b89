"""A net as a reader found it, and the options and inferences that complete it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ualign_cli.core.drawing import Drawing
from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_ARCS, MAX_NODES, MAX_TOKENS
from ualign_cli.core.net import Elastic, PetriNet
from ualign_cli.core.options import ModelOptions
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.text import examples, quoted

LISTED_CANDIDATES = 10  # places in the error about a missing marking
LISTED_PLACES = 20  # places in the error about a name that is none

_WHOLE_NUMBER = re.compile(r"\+?[0-9]{1,99}(\.0*)?")  # as in 2, +2 or 2.0; Python refuses very long digit strings
_PLACE_WITH_COUNT = r"(?P<name>.+?)\s*[=:]\s*(?P<count>[^=:]*)"


class Arc(NamedTuple):
    source: str
    target: str
    weight: int


@dataclass(eq=False, repr=False)
class Draft:
    """What a reader fills in. Nodes are given by id, and a marking as the tokens of each place."""

    name: str  # of the file, for messages
    places: dict[str, str] = field(default_factory=dict)  # each place's name
    labels: dict[str, str | None] = field(default_factory=dict)  # each transition's activity, or None if silent
    arcs: list[Arc] = field(default_factory=list)
    initial: dict[str, int] = field(default_factory=dict)
    finals: list[dict[str, int]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    drawing: Drawing | None = None
    unchecked: dict[str, int] = field(default_factory=dict)
    # Only a translated model has the rest.
    pools: dict[str, frozenset[str]] = field(default_factory=dict)  # the ids in each pool
    other_elements: dict[str, str] = field(default_factory=dict)  # as in `PetriNet`
    ids: dict[str, str] = field(default_factory=dict)  # the id that results show for each transition
    elastic: dict[str, Elastic] = field(default_factory=dict)  # the places whose capacity grows with the log
    resize: Callable[[PetriNet, Sequence[PTrace]], PetriNet] | None = None

    def error(self, message: str, line: int | None = None) -> UalignError:
        where = f"{self.name}, line {line}" if line else self.name
        return UalignError(f"{where}: {message}")

    def parse_count(self, text: str, what: str, line: int | None = None) -> int:
        """A number of tokens or an arc's weight. An error calls it `what`."""
        if not _WHOLE_NUMBER.fullmatch(text.strip()):
            raise self.error(f"{what} is {quoted(text)}, not a whole number from 0 up; mend it", line)
        digits, _, _ = text.partition(".")
        count = int(digits)
        if count > MAX_TOKENS:
            raise self.error(f"{what} is above the limit of {MAX_TOKENS:,}", line)
        return count

    def check_size(self, nodes: int, arcs: int = 0) -> None:
        if nodes > MAX_NODES or arcs > MAX_ARCS:
            raise self.error(f"the net is above the limit of {MAX_NODES:,} nodes and {MAX_ARCS:,} arcs; split it")

    def finish(self, options: ModelOptions) -> PetriNet:
        """The checked net, with the options applied and missing markings inferred."""
        self.check_size(len(self.places) + len(self.labels), len(self.arcs))
        if not self.places:
            raise self.error("the net has no places; export it again")
        labels = self._labels_silencing(options.silent) if options.silent else self.labels
        initial = self._initial_marking(options)
        finals = self._final_markings(options)
        net = replace(
            PetriNet.build(self.places, labels, self.arcs, initial, finals),
            name=self.name,
            notices=tuple(f"{self.name}: {notice}" for notice in self.notices),
            drawing=self.drawing,
            pools=self.pools,
            other_elements=self.other_elements,
            resize=self.resize,
            unchecked=self.unchecked,
        )
        if self.ids:
            transitions = tuple(replace(transition, id=self.ids[transition.id]) for transition in net.transitions)
            elastic = {index: self.elastic[place] for index, place in enumerate(net.places) if place in self.elastic}
            net = replace(net, transitions=transitions, elastic=elastic, is_translated=True)
        net.check()
        return net

    def _labels_silencing(self, pattern: str) -> dict[str, str | None]:
        matched = {label for label in self.labels.values() if label and re.fullmatch(pattern, label)}
        self.notices.append(f"the labels that --silent matches in whole: {examples(sorted(matched))}")
        return {transition: None if label in matched else label for transition, label in self.labels.items()}

    def _initial_marking(self, options: ModelOptions) -> dict[str, int]:
        if options.initial_marking is not None:
            return self._parse_marking(options.initial_marking, "--initial-marking")
        if any(self.initial.values()):
            return self.initial
        return self._infer_marking("initial")

    def _final_markings(self, options: ModelOptions) -> list[dict[str, int]]:
        if options.final_marking:
            return [self._parse_marking(text, "--final-marking") for text in options.final_marking]
        # Tools write a final marking with no tokens where they know of none.
        given = [final for final in self.finals if any(final.values())]
        return given or [self._infer_marking("final")]

    def _infer_marking(self, which: Literal["initial", "final"]) -> dict[str, int]:
        """As in a workflow net: one token on the only source place, or on the only sink place."""
        with_output = {arc.source for arc in self.arcs if arc.source in self.places}
        with_input = {arc.target for arc in self.arcs if arc.target in self.places}
        if which == "initial":
            kind = "source"
            candidates = sorted(with_output - with_input)
        else:
            kind = "sink"
            candidates = sorted(with_input - with_output)
        if len(candidates) != 1:
            found = f"no {kind} place"
            if candidates:
                found = f"{len(candidates)} {kind} places ({examples(candidates, LISTED_CANDIDATES)})"
            raise self.error(
                f"the net has no {which} marking, and {found} to infer one from. Give --{which}-marking with places "
                f"such as 'p1,p2=2', or '' for no tokens; the places are {examples(self.places, LISTED_CANDIDATES)}"
            )
        (place,) = candidates
        self.notices.append(f"no {which} marking given; inferred one token on the only {kind} place, {quoted(place)}")
        return {place: 1}

    def _parse_marking(self, text: str, flag: str) -> dict[str, int]:
        """From a flag's value such as `p1,p2=3`."""
        if self._places_called(text.strip()):  # a name may itself hold commas
            items = [text.strip()]
        else:
            items = [item.strip() for item in text.split(",") if item.strip()]
        marking: dict[str, int] = {}
        for item in items:
            name, count = self._name_and_count(item)
            places = self._places_called(name)
            if len(places) != 1:
                known = examples(self.places, LISTED_PLACES)
                raise self.error(f"{flag} names {quoted(name)}, which is not one place; the places are {known}")
            (place,) = places
            tokens = self.parse_count(count, f"the count of {quoted(name)} in {flag}")
            marking[place] = marking.get(place, 0) + tokens
        return marking

    def _name_and_count(self, item: str) -> tuple[str, str]:
        parts = re.fullmatch(_PLACE_WITH_COUNT, item)
        if not parts or self._places_called(item):  # a name may itself hold = or :
            return item, "1"
        return parts["name"], parts["count"]

    def _places_called(self, name: str) -> list[str]:
        """The place with that id, or else those with that name."""
        if name in self.places:
            return [name]
        return [place for place, own_name in self.places.items() if name and own_name == name]
