"""How tokens enter a node, and how they leave it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import TypeVar

from ualign_cli.readers.models.bpmn.elements import Flow, Node
from ualign_cli.readers.models.builder import Builder

MAX_BRANCHES = 10  # each subset of an inclusive split's or join's flows is a step
T = TypeVar("T")


def is_parallel(node: Node) -> bool:
    return node.tag == "parallelGateway" or node.element.get("eventGatewayType") == "Parallel"


def is_inclusive_join(node: Node) -> bool:
    return node.tag == "inclusiveGateway" and len(node.incoming) > 1


def _subsets(net: Builder, node: Node, flows: Sequence[T]) -> Iterator[tuple[T, ...]]:
    if len(flows) > MAX_BRANCHES:
        raise node.error(net.draft, f"has more than the limit of {MAX_BRANCHES} inclusive branches; nest two gateways")
    return (subset for size in range(1, len(flows) + 1) for subset in combinations(flows, size))


def outcomes(net: Builder, node: Node) -> list[tuple[Flow, ...]]:
    """The sets of outgoing flows that a token may take."""
    flows = node.outgoing
    if len(flows) <= 1 or is_parallel(node):
        return [tuple(flows)]
    if node.tag in ("exclusiveGateway", "eventBasedGateway"):
        return [(flow,) for flow in flows]
    default = tuple(flow for flow in flows if flow.is_default)
    free = [flow for flow in flows if not flow.is_default and (flow.is_conditional or node.tag == "inclusiveGateway")]
    always = tuple(flow for flow in flows if flow not in free and flow not in default)
    return [always + some for some in (*_subsets(net, node, free), default) if always + some]


def join(net: Builder, node: Node, flows: Mapping[Flow, int], ready: int) -> None:
    """Any node but an inclusive join."""
    places = [flows[flow] for flow in node.incoming]
    for needed in [places] if is_parallel(node) and places else [[place] for place in places]:
        net.step(needed, [ready], node.id)


def join_inclusively(
    net: Builder,
    node: Node,
    flows: Mapping[Flow, int],
    ready: int,
    held: Mapping[Node, Sequence[int]],
    jumps: Mapping[Node, Node],
    is_safe: bool,
) -> None:
    """It waits for each token that can reach an empty incoming flow and no full one, without passing through it.

    `held` are the places at or inside each node. Those that can reach the same flows share a gauge.
    """
    reaching: dict[int, set[Flow]] = defaultdict(set)
    for flow in node.incoming:
        reaching[flows[flow]].add(flow)
        upstream = [flow.source] * (flow.source is not node)
        for other in upstream:
            for place in (*held[other], *(flows[own] for own in other.incoming)):
                reaching[place].add(flow)
            before = [own.source for own in other.incoming] + [other.host] + [n for n in jumps if jumps[n] is other]
            upstream += dict.fromkeys(n for n in before if n and n is not node and n not in upstream)
    classes = defaultdict(list)
    for place, reached in reaching.items():
        classes[frozenset(reached)].append(place)
    gauges = {key: net.gauge(places, is_safe) for key, places in classes.items() if len(key) < len(node.incoming)}
    for full in _subsets(net, node, node.incoming):
        net.step(
            [flows[flow] for flow in full], [ready], node.id, [gauges[key] for key in gauges if key.isdisjoint(full)]
        )
