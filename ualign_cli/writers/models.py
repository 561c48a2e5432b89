"""A process tree as PNML or BPMN, with a layout, for ualign and for editors."""

from itertools import count
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from ualign_cli.core.drawing import Drawing, Line, Shape
from ualign_cli.core.net import PetriNet
from ualign_cli.readers.models.trees import Tree
from ualign_cli.writers.placement import drawing_of, placed

BPMN = {
    "bpmn": "http://www.omg.org/spec/BPMN/20100524/MODEL",
    "bpmndi": "http://www.omg.org/spec/BPMN/20100524/DI",
    "dc": "http://www.omg.org/spec/DD/20100524/DC",
    "di": "http://www.omg.org/spec/DD/20100524/DI",
}
MARGIN = 80


def _document(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _at(x: float, y: float) -> dict[str, str]:
    return {"x": f"{x + MARGIN:.0f}", "y": f"{y + MARGIN:.0f}"}


def net_pnml(net: PetriNet) -> bytes:
    """With ProM's marks for silent transitions and the final marking. Ids must be unique."""
    make, drawing = ElementMaker(), drawing_of(net)
    tokens, page = net.named(net.initial), ElementMaker().page(id="page")
    for shape in drawing.shapes:
        assert shape.box
        node = make(
            "place" if shape.kind == "place" else "transition",
            make.name(make.text(shape.label or shape.id)),
            id=shape.id,
        )
        node.append(make.graphics(make.position(_at(*shape.box.centre)), make.dimension(x="40", y="40")))
        if shape.id in tokens:
            node.append(make.initialMarking(make.text(str(tokens[shape.id]))))
        if shape.kind == "silent":
            node.append(make.toolspecific(tool="ProM", version="6.4", activity="$invisible$", localNodeID=shape.id))
        page.append(node)
    for number, line in enumerate(drawing.lines):
        bends = make.graphics(*(make.position(_at(*point)) for point in line.points[1:-1]))
        weight = make.inscription(make.text(line.label or "1"))
        page.append(make.arc(weight, bends, id=f"arc{number}", source=line.source, target=line.target))
    finals = [
        make.marking(*(make.place(make.text(str(n)), idref=p) for p, n in net.named(final).items()))
        for final in net.finals
    ]
    kind = "http://www.pnml.org/version-2009/grammar/ptnet"
    return _document(make.pnml(make.net(page, make.finalmarkings(*finals), id="net", type=kind)))


def _diagram(tree: Tree) -> Drawing:
    """A shape's first mark is its tag."""
    shapes, pairs, numbers = [], [], count()

    def node(tag: str, label: str = "") -> str:
        kind: Any = "task" if tag == "task" else "event" if tag.endswith("Event") else "gateway"
        shapes.append(Shape(f"{kind}_{next(numbers)}", kind, label, marks=(tag,)))
        return shapes[-1].id

    def after(before: str, part: Tree) -> str:
        """Add the part, and return its last node."""
        if part.operator == "sequence":
            for child in part.children:
                before = after(before, child)
            return before
        if part.operator == "task" and part.label is None:
            return before
        tag = {"task": "task", "parallel": "parallelGateway", "or": "inclusiveGateway"}.get(
            part.operator, "exclusiveGateway"
        )
        pairs.append((before, first := node(tag, part.label or "")))
        if part.operator == "task":
            return first
        last = node(tag)
        for number, child in enumerate(part.children):
            start, end = (last, first) if part.operator == "loop" and number else (first, last)
            pairs.append((after(start, child), end))
        return last

    pairs.append((after(node("startEvent"), tree), node("endEvent")))
    return Drawing(tuple(shapes), tuple(Line(*pair) for pair in dict.fromkeys(pairs)))


def tree_bpmn(tree: Tree) -> bytes:
    model, shown, common, drawn = (ElementMaker(namespace=name, nsmap=BPMN) for name in BPMN.values())
    drawing = placed(_diagram(tree))
    process, plane = (
        model.process(id="process", isExecutable="false"),
        shown.BPMNPlane(id="plane", bpmnElement="process"),
    )
    flows = {f"flow_{number}": line for number, line in enumerate(drawing.lines)}
    for shape in drawing.shapes:
        assert shape.box
        ends = [model.incoming(key) for key, line in flows.items() if line.target == shape.id]
        ends += [model.outgoing(key) for key, line in flows.items() if line.source == shape.id]
        process.append(model(shape.marks[0], *ends, id=shape.id, name=shape.label))
        bounds = common.Bounds(_at(*shape.box[:2]), width=str(shape.box.width), height=str(shape.box.height))
        plane.append(shown.BPMNShape(bounds, id=f"{shape.id}_di", bpmnElement=shape.id, isMarkerVisible="true"))
    for key, line in flows.items():
        process.append(model.sequenceFlow(id=key, sourceRef=line.source, targetRef=line.target))
        plane.append(
            shown.BPMNEdge(*(drawn.waypoint(_at(*point)) for point in line.points), id=f"{key}_di", bpmnElement=key)
        )
    return _document(
        model.definitions(
            process, shown.BPMNDiagram(plane, id="diagram"), id="definitions", targetNamespace="urn:ualign"
        )
    )
