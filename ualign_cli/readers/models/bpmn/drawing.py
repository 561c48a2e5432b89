"""The picture of a BPMN file: its shapes, lanes and lines, where its author put them."""

from ualign_cli.core.drawing import Box, Drawing, Line, Point, Shape, ShapeKind
from ualign_cli.readers.markup import Element, children, numbers, tag_of
from ualign_cli.readers.models.bpmn.elements import ACTIVITIES, GATEWAYS, Diagram, Node, is_set, name_of

KINDS: dict[str, ShapeKind] = {
    **dict.fromkeys(["dataObject", "dataObjectReference", "dataStoreReference", "dataInput", "dataOutput"], "data"),
    "participant": "pool",
    "lane": "lane",
    "textAnnotation": "note",
}
LAYERS = ("pool", "lane", "group")
BETWEEN_PLANES = 80


def _box(holder: Element, shift: float) -> Box | None:
    values = next((numbers(part, "x", "y", "width", "height") for part in children(holder, "Bounds")), None)
    return Box(values[0], values[1] + shift, values[2], values[3]) if values and min(values[2:]) > 0 else None


def _label_box(holder: Element, shift: float) -> Box | None:
    return next((_box(label, shift) for label in children(holder, "BPMNLabel")), None)


def _shape(node: Node, is_open: bool, lanes: dict[str, str]) -> Shape:
    kind: ShapeKind = "gateway" if node.tag in GATEWAYS else "event" if node.tag not in ACTIVITIES else "task"
    marks = [node.tag, *(trigger.kind for trigger in node.triggers)]
    marks += ["non-interrupting"] * (not node.interrupts) + ["collapsed"] * bool(node.content and not is_open)
    if repetition := node.repetition:
        marks.append("loop" if children(node.element, "standardLoopCharacteristics") else repetition.kind)
    return Shape(node.id, "group" if is_open else kind, node.name, marks=tuple(marks), lane=lanes.get(node.id, ""))


def drawing_of(diagram: Diagram) -> Drawing:
    """Further diagrams, as of called processes, go below the first. Where a task has no place, nothing has."""
    lanes = {
        diagram.reference(member.text): name_of(lane)
        for lane in diagram.root.iter("{*}lane")
        for member in children(lane, "flowNodeRef")
    }
    shapes: dict[str, Shape] = {}
    lines: list[Line] = []
    for plane in diagram.root.iter("{*}BPMNPlane"):
        parts = {diagram.reference(part.get("bpmnElement")): part for part in plane if part.get("bpmnElement")}
        parts = {key: part for key, part in parts.items() if key in diagram.elements and key not in shapes}
        tops = [box.y for part in parts.values() if (box := _box(part, 0))]
        bottoms = [shape.box.y + shape.box.height for shape in shapes.values() if shape.box]
        shift = max(bottoms) + BETWEEN_PLANES - min(tops) if bottoms and tops else 0
        for key, part in parts.items():
            element, node, box = diagram.elements[key], diagram.nodes.get(key), _box(part, shift)
            if box and node:
                is_open = node.content is not None and any(inner.id in parts for inner in node.content.nodes)
                shapes[key] = _shape(node, is_open, lanes)._replace(box=box, label_box=_label_box(part, shift))
            elif box and tag_of(element) in KINDS:
                label = name_of(element) or " ".join(" ".join(t.text or "" for t in children(element, "text")).split())
                upright = ("upright",) * (not is_set(part, "isHorizontal", True))
                shapes[key] = Shape(key, KINDS[tag_of(element)], label, box, upright, _label_box(part, shift))
            elif len(points := _points(part, shift)) > 1:
                lines.append(
                    _line(element, diagram)._replace(points=points, label_box=_label_box(part, shift), is_routed=True)
                )
    if any(node.tag in ACTIVITIES and not node.content and node.id not in shapes for node in diagram.nodes.values()):
        return _unplaced(diagram, lanes)
    routed = {line[:2] for line in lines}
    lines += [
        line
        for line in _unplaced(diagram, lanes).lines
        if line[:2] not in routed and line.kind == "flow" and shapes.keys() >= set(line[:2])
    ]
    depth = {kind: i for i, kind in enumerate(LAYERS)}
    ranked = sorted(
        shapes.values(),
        key=lambda s: (depth.get(s.kind, 3 + (s.kind == "event")), -(s.box.width * s.box.height if s.box else 0)),
    )
    return Drawing(tuple(ranked), tuple(lines))


def _points(edge: Element, shift: float) -> tuple[Point, ...]:
    return tuple(
        (values[0], values[1] + shift) for point in children(edge, "waypoint") if (values := numbers(point, "x", "y"))
    )


def _line(element: Element, diagram: Diagram) -> Line:
    source, target = (diagram.reference(element.get(end)) for end in ("sourceRef", "targetRef"))
    tag = tag_of(element)
    return Line(
        source,
        target,
        (),
        "flow" if tag == "sequenceFlow" else "message" if tag == "messageFlow" else "association",
        name_of(element),
    )


def _unplaced(diagram: Diagram, lanes: dict[str, str]) -> Drawing:
    """The graph alone. Dotted lines tie a subprocess to its content, and an activity to its boundary events."""
    lines = [_line(flow, diagram) for flow in diagram.root.iter("{*}sequenceFlow", "{*}messageFlow")]
    for node in diagram.nodes.values():
        inside = (
            [inner for inner in node.content.nodes if not inner.incoming and not inner.host] if node.content else []
        )
        lines += [
            Line(node.id, other.id, kind="association")
            for other in (*inside, *node.boundary, *filter(None, [node.undo]))
        ]
    shapes = tuple(_shape(node, False, lanes) for node in diagram.nodes.values())
    return Drawing(shapes, tuple(line for line in lines if diagram.nodes.keys() >= set(line[:2])))
