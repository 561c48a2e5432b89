"""A net as a reader found it, and the options and inferences that complete it."""

import re
from dataclasses import dataclass, field, replace

from ualign_cli.core.drawing import Drawing
from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_ARCS, MAX_NODES, MAX_TOKENS
from ualign_cli.core.net import Elastic, PetriNet
from ualign_cli.core.options import ModelOptions
from ualign_cli.core.text import examples, quoted


@dataclass(eq=False, repr=False)
class Draft:
    """`places` maps ids to names, and `labels` transition ids to activities or None."""

    name: str
    places: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str | None] = field(default_factory=dict)
    arcs: list[tuple[str, str, int]] = field(default_factory=list)
    initial: dict[str, int] = field(default_factory=dict)
    finals: list[dict[str, int]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    drawing: Drawing | None = None
    # Of a translated model: the ids in each pool, its transitions' ids in results, and its places that are room.
    pools: dict[str, frozenset[str]] = field(default_factory=dict)
    ids: dict[str, str] = field(default_factory=dict)
    elastic: dict[str, Elastic] = field(default_factory=dict)

    def error(self, message: str, line: int | None = None) -> UalignError:
        return UalignError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def tokens(self, text: str, what: str, line: int | None = None) -> int:
        """A token count or an arc weight."""
        if not re.fullmatch(r"\+?[0-9]{1,99}(\.0*)?", text.strip()):
            raise self.error(f"{what} is {quoted(text)}, not a whole number from 0 up; mend it", line)
        count = int(text.partition(".")[0])
        if count > MAX_TOKENS:
            raise self.error(f"{what} is above the limit of {MAX_TOKENS:,}", line)
        return count

    def check_size(self, nodes: int, arcs: int) -> None:
        if nodes > MAX_NODES or arcs > MAX_ARCS:
            raise self.error(f"the net is above the limit of {MAX_NODES:,} nodes and {MAX_ARCS:,} arcs; split it")

    def finish(self, options: ModelOptions) -> PetriNet:
        self.check_size(len(self.places) + len(self.labels), len(self.arcs))
        if not self.places:
            raise self.error("the net has no places; export it again")
        labels = self._silenced(options.silent) if options.silent else self.labels
        if options.initial_marking is not None:
            initial = self._marking(options.initial_marking, "--initial-marking")
        else:
            initial = self.initial if any(self.initial.values()) else self._infer("initial", "source", 0)
        finals = [self._marking(text, "--final-marking") for text in options.final_marking]
        # Tools write a final marking with no tokens where they know of none.
        finals = finals or [final for final in self.finals if any(final.values())] or [self._infer("final", "sink", 1)]
        net = PetriNet.build(self.places, labels, self.arcs, initial, finals)
        net = replace(net, name=self.name, notices=tuple(f"{self.name}: {notice}" for notice in self.notices))
        net = replace(net, drawing=self.drawing, pools=self.pools)
        if self.ids:
            transitions = tuple(replace(t, id=self.ids[t.id]) for t in net.transitions)
            elastic = {i: self.elastic[place] for i, place in enumerate(net.places) if place in self.elastic}
            net = replace(net, transitions=transitions, elastic=elastic, is_translated=True)
        net.check()
        return net

    def _silenced(self, pattern: str) -> dict[str, str | None]:
        hidden = {t: label for t, label in self.labels.items() if label and re.fullmatch(pattern, label)}
        self.notices.append(f"the labels that --silent matches in whole: {examples(sorted(set(hidden.values())))}")
        return self.labels | dict.fromkeys(hidden)

    def _infer(self, which: str, kind: str, side: int) -> dict[str, int]:
        sides = {source for source, _, _ in self.arcs}, {target for _, target, _ in self.arcs}
        ends = sorted((sides[side] - sides[1 - side]) & self.places.keys())
        if len(ends) != 1:
            found = f"{len(ends)} {kind} places ({examples(ends, 10)})" if ends else f"no {kind} place"
            raise self.error(
                f"the net has no {which} marking, and {found} to infer one from. Give --{which}-marking with "
                f"places such as 'p1,p2=2', or '' for no tokens; the places are {examples(self.places, 10)}"
            )
        self.notices.append(f"no {which} marking given; inferred one token on the only {kind} place, {quoted(ends[0])}")
        return {ends[0]: 1}

    def _marking(self, text: str, flag: str) -> dict[str, int]:
        marking: dict[str, int] = {}
        whole = self._places_called(text.strip())  # a name may itself hold commas
        for item in [text.strip()] if whole else filter(None, map(str.strip, text.split(","))):
            with_count = None if self._places_called(item) else re.fullmatch(r"(.+?)\s*[=:]\s*([^=:]*)", item)
            name, count = with_count.groups() if with_count else (item, "1")
            places = self._places_called(name)
            if len(places) != 1:
                raise self.error(
                    f"{flag} names {quoted(name)}, which is not one place; the places are {examples(self.places, 20)}"
                )
            marking[places[0]] = marking.get(places[0], 0) + self.tokens(
                count, f"the count of {quoted(name)} in {flag}"
            )
        return marking

    def _places_called(self, name: str) -> list[str]:
        return [name] if name in self.places else [place for place, own in self.places.items() if name and own == name]
