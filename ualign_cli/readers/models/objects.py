"""Models that pm4py holds in memory: a net with its markings, a process tree, or a BPMN graph."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from lxml import etree

from ualign_cli.core.errors import UalignError
from ualign_cli.core.options import ModelOptions
from ualign_cli.core.text import quoted
from ualign_cli.readers.models.draft import Draft
from ualign_cli.readers.models.trees import MAX_NESTING, OPERATORS, Tree, translate_tree


def draft_of(model: Any, options: ModelOptions) -> Draft:
    if isinstance(model, tuple | list) and len(model) == 3 and hasattr(model[0], "arcs"):
        _take_net(model[0], model[1], model[2], draft := Draft("the pm4py net"))
    elif hasattr(model, "operator") and hasattr(model, "children"):
        translate_tree(tree_of(model, draft := Draft("the pm4py process tree")), draft)
    elif hasattr(model, "get_flows"):
        from pm4py.objects.bpmn.exporter.variants.etree import get_xml_string

        from ualign_cli.readers.models.bpmn.read import read_bpmn

        read_bpmn(etree.fromstring(get_xml_string(model)), draft := Draft("the pm4py BPMN graph"), options.pool)
    else:
        raise UalignError(
            "a model is a path, or pm4py's (net, initial, final), process tree or BPMN graph, "
            f"not a {type(model).__name__}"
        )
    return draft


def tree_of(node: Any, draft: Draft, numbers: Iterator[int] | None = None, depth: int = 0) -> Tree:
    """Its nodes get the ids n0, n1, ... from the top left."""
    numbers = numbers or count()
    name = f"n{next(numbers)}"
    if not node.children:
        return Tree("task", name, label=None if node.label is None else str(node.label).strip() or None)
    operator = getattr(node.operator, "name", "").lower()
    if operator not in OPERATORS or depth > MAX_NESTING:
        raise draft.error(
            f"the operator {operator!r} is not supported, or nested deeper than {MAX_NESTING}; pass it as a net"
        )
    return Tree(operator, name, [tree_of(child, draft, numbers, depth + 1) for child in node.children])


def _take_net(net: Any, initial: Any, final: Any, draft: Draft) -> None:
    ids = _own_names(net)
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
