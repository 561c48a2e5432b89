"""BPMN 2.0 processes, converted by pm4py once every element is known to convert faithfully."""

from collections import Counter
from typing import Any

from ualign_cli.core.text import counted, examples, quoted
from ualign_cli.readers.markup import Element, children, tag_of
from ualign_cli.readers.models.conversion import quietly, take_converted
from ualign_cli.readers.models.draft import Draft

TASKS = "task userTask manualTask serviceTask scriptTask sendTask receiveTask businessRuleTask callActivity subProcess"
KINDS = {
    **dict.fromkeys(TASKS.split(), "Task"),
    # An intermediate event only passes its token on.
    **dict.fromkeys(
        ["exclusiveGateway", "eventBasedGateway", "intermediateCatchEvent", "intermediateThrowEvent"],
        "ExclusiveGateway",
    ),
    "parallelGateway": "ParallelGateway",
    "startEvent": "StartEvent",
    "endEvent": "EndEvent",
}
REFUSED = ("inclusiveGateway", "complexGateway", "boundaryEvent", "transaction", "adHocSubProcess")
REFUSED_INSIDE = (
    "standardLoopCharacteristics",
    "multiInstanceLoopCharacteristics",
    "linkEventDefinition",
    "compensateEventDefinition",
    *KINDS,  # a subprocess is a task only where it is collapsed
)
REMEDY = "redraw it with tasks and with exclusive and parallel gateways"


def read_bpmn(root: Element, draft: Draft) -> None:
    """Fill the draft from a BPMN document."""
    processes = [process for process in children(root, "process") if children(process, *KINDS)]
    if len(processes) != 1:
        raise draft.error(
            f"the file holds {counted(len(processes), 'process', 'processes')} with content; save exactly one in it"
        )
    nodes = _nodes(processes[0], draft)
    flows = children(processes[0], "sequenceFlow")
    draft.check_size(len(nodes), len(flows))
    _check_flows(nodes, flows, draft)
    tasks = {name: node for name, node in nodes.items() if KINDS[tag_of(node)] == "Task"}
    # Modellers break a label into lines to fit its box.
    activities = {
        name: " ".join(map(str.strip, task.get("name", "").strip().splitlines())) or None
        for name, task in tasks.items()
    }
    if unnamed := [name for name, activity in activities.items() if activity is None]:
        draft.notices.append(f"tasks with no name are taken as silent: {examples(unnamed)}")
    take_converted(_convert(nodes, flows), activities, draft)
    gateways = [_called(node) for node in nodes.values() if tag_of(node) == "parallelGateway"]
    if gateways and not _keeps_its_tokens(draft):
        raise draft.error(
            f"the branches of a parallel gateway are not all joined before an end event ({', '.join(gateways[:5])}), "
            "so it cannot be converted faithfully; join them with a parallel gateway"
        )


def _called(element: Element) -> str:
    name = f" ({quoted(element.get('name'))})" if element.get("name") else ""
    return f"{tag_of(element)} {quoted(element.get('id', ''))}{name}"


def _nodes(process: Element, draft: Draft) -> dict[str, Element]:
    nodes: dict[str, Element] = {}
    for node in children(process, *KINDS, *REFUSED):
        inside = children(node, *REFUSED_INSIDE)
        if tag_of(node) in REFUSED or inside:
            detail = f" with its {tag_of(inside[0])}" if inside else ""
            raise draft.error(f"{_called(node)}{detail} cannot be converted faithfully; {REMEDY}", node.sourceline)
        if not node.get("id") or nodes.setdefault(node.get("id"), node) is not node:
            raise draft.error(f"{_called(node)} needs an id of its own; mend it", node.sourceline)
    return nodes


def _check_flows(nodes: dict[str, Element], flows: list[Element], draft: Draft) -> None:
    for flow in flows:
        if flow.get("sourceRef") not in nodes or flow.get("targetRef") not in nodes:
            raise draft.error(f"{_called(flow)} does not join two elements of the process; mend it", flow.sourceline)
    leaving, entering = (Counter(flow.get(end) for flow in flows) for end in ("sourceRef", "targetRef"))
    for name, node in nodes.items():
        tag, fault = tag_of(node), None
        if leaving[name] > 1 and not tag.endswith("Gateway"):
            fault = "has several outgoing flows; add a gateway that says how they split"
        elif bool(entering[name]) == (tag == "startEvent") or bool(leaving[name]) == (tag == "endEvent"):
            fault = "is not on a path from a start event to an end event; connect it"
        if fault:
            raise draft.error(f"{_called(node)} {fault}", node.sourceline)
    if not {"startEvent", "endEvent"} <= set(map(tag_of, nodes.values())):
        raise draft.error("the process needs a start event and an end event; add them")


def _convert(nodes: dict[str, Element], flows: list[Element]) -> Any:
    with quietly():
        from pm4py.objects.bpmn.obj import BPMN
        from pm4py.objects.conversion.bpmn.variants import to_petri_net

        graph = BPMN()
        made = {name: getattr(BPMN, KINDS[tag_of(node)])(id=name, name=name) for name, node in nodes.items()}
        for node in made.values():
            graph.add_node(node)
        for flow in flows:
            graph.add_flow(BPMN.SequenceFlow(made[flow.get("sourceRef")], made[flow.get("targetRef")]))
        # With `use_id` every node is told apart by its id. pm4py's reduction depends on the order of sets.
        return to_petri_net.apply(graph, {"use_id": True, "enable_reduction": False})


def _keeps_its_tokens(draft: Draft) -> bool:
    """Whether places have positive weights that every step preserves, and the start weighs what the end does.

    BPMN lets a process end once per parallel branch, but the net's final marking is a single token.
    """
    from scipy.optimize import linprog
    from scipy.sparse import dok_array

    places, steps = ({name: i for i, name in enumerate(names)} for names in (draft.places, [*draft.labels, ""]))
    balance = dok_array((len(steps), len(places)))
    (start,), (end,) = draft.initial, draft.finals[0]
    for source, target, _ in [*draft.arcs, (end, "", 1), ("", start, 1)]:
        step, place, change = (target, source, -1) if source in places else (source, target, 1)
        balance[steps[step], places[place]] += change
    return bool(linprog([0] * len(places), A_eq=balance, b_eq=[0] * len(steps), bounds=(1, None)).success)
