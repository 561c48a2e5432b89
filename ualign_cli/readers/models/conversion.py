"""Take over a net from pm4py. What it converts has random ids and many silent steps, so those are redone."""

import io
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any

from ualign_cli.core.text import quoted
from ualign_cli.readers.models.draft import Draft


@contextmanager
def quietly() -> Iterator[None]:
    """Keep pm4py's banner and warnings from the user."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
        yield


def take_net(net: Any, initial: Any, final: Any, draft: Draft, ids: Mapping[Any, str] | None = None) -> None:
    """Fill the draft from a pm4py net and its markings. Nodes keep their names as ids, unless `ids` has others."""
    ids = ids or _own_names(net)
    draft.places = {ids[place]: str(place.name) for place in net.places}
    draft.labels = {ids[t]: str(t.label).strip() or None if t.label is not None else None for t in net.transitions}
    for arc in net.arcs:
        if arc.source not in ids or arc.target not in ids or (arc.source in net.places) == (arc.target in net.places):
            raise draft.error(f"the arc {arc} must join a place and a transition of the net; mend it")
        kind = arc.properties.get("arctype") or type(arc).__name__.removesuffix("Arc").lower()
        if kind in ("reset", "inhibitor"):
            raise draft.error(
                f"the {kind} arc from {quoted(ids[arc.source])} is not supported; model it with normal arcs"
            )
        draft.arcs.append((ids[arc.source], ids[arc.target], draft.tokens(str(arc.weight), "an arc's weight")))
    for marking in (initial, final):
        if not isinstance(marking or {}, Mapping) or not all(place in net.places for place in marking or ()):
            raise draft.error("a marking must give the tokens of the net's own places; pass (net, initial, final)")
    draft.initial, *draft.finals = (
        {ids[place]: draft.tokens(str(count), f"the marking of {quoted(ids[place])}") for place, count in own.items()}
        for own in (initial or {}, final or {})
    )


def _own_names(net: Any) -> dict[Any, str]:
    """pm4py lets nodes share a name, so the later ones get primes."""
    nodes: dict[str, Any] = {}
    for node in [*sorted(net.transitions, key=lambda t: (str(t.name), t.label or "")), *sorted(net.places, key=str)]:
        name = str(node.name)
        while name in nodes:
            name += "'"
        nodes[name] = node
    return {node: name for name, node in nodes.items()}


def take_converted(converted: Any, activities: Mapping[str, str | None], draft: Draft) -> None:
    """Fill the draft from a conversion in which each task was labelled with its id in the file."""
    net, initial, final = converted
    ids, used = {}, set(activities)
    for number, node in enumerate(_canonical_order(net, initial, activities)):
        label: Any = getattr(node, "label", None)
        ids[node] = label if label in activities else f"{'tau' if hasattr(node, 'label') else 'p'}_{number}"
        while label not in activities and ids[node] in used:
            ids[node] += "'"
    take_net(net, initial, final, draft, ids)
    draft.labels = {t: activities.get(t) for t in draft.labels}
    _fuse_silent_steps(draft, set(activities))


def _canonical_order(net: Any, initial: Any, activities: Mapping[str, Any]) -> list[Any]:
    """Sort the nodes by colour refinement, from the tasks and the start. Nodes that still tie are interchangeable."""
    nodes = [*net.places, *net.transitions]
    keys: dict[Any, Any] = {p: (0, str(p in initial)) for p in net.places}
    keys |= {t: (1, t.label if t.label in activities else "") for t in net.transitions}
    colours: dict[Any, int] = {}
    while len(set(keys.values())) > len(set(colours.values())):
        ranks = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
        colours = {node: ranks[keys[node]] for node in nodes}
        keys = {
            node: (
                colours[node],
                tuple(sorted(colours[arc.source] for arc in node.in_arcs)),
                tuple(sorted(colours[arc.target] for arc in node.out_arcs)),
            )
            for node in nodes
        }
    return sorted(nodes, key=colours.__getitem__)


def _fuse_silent_steps(draft: Draft, kept: set[str]) -> None:
    """Remove each silent step from one place to another that is the only way out of the one or into the other."""
    inputs, outputs = defaultdict(list), defaultdict(list)
    for source, target, _ in sorted(draft.arcs):
        outputs[source].append(target)
        inputs[target].append(source)
    (start,), (end,) = draft.initial, draft.finals[0]
    for step in sorted(draft.labels.keys() - kept):
        if len(inputs[step]) != 1 or len(outputs[step]) != 1 or inputs[step] == outputs[step]:
            continue
        (before,), (after,) = inputs[step], outputs[step]
        if outputs[before] != [step] and (inputs[after] != [step] or after in (start, end)):
            continue
        if before == end:
            continue
        outputs[before].remove(step)
        inputs[after].remove(step)
        for own, other in ((inputs, outputs), (outputs, inputs)):
            for transition in own.pop(before, ()):
                own[after].append(transition)
                other[transition][other[transition].index(before)] = after
        start = after if start == before else start
        del draft.labels[step], draft.places[before], outputs[step]
    draft.arcs = [(source, target, 1) for source, targets in outputs.items() for target in targets]
    draft.initial = {start: 1}
    draft.places = {place: place for place in draft.places}
