"""One process as BPMN and as PTML: a, then b beside a choice of c or d, repeated through e, then f."""


def bpmn(nodes, flows):
    """From {id: element} and "source>target" words. An element is a tag, perhaps with content after it."""
    lines = []
    for name, element in nodes.items():
        tag, _, content = element.partition(" ")
        lines.append(f'<b:{tag} id="{name}_id" name="{name}">{content}</b:{tag}>')
    for number, flow in enumerate(flows.split()):
        source, target = flow.split(">")
        lines.append(f'<b:sequenceFlow id="flow{number}" sourceRef="{source}_id" targetRef="{target}_id"/>')
    process = '<b:process id="p">\n{}\n</b:process>'.format("\n".join(lines))
    return f'<b:definitions xmlns:b="http://www.omg.org/spec/BPMN/20100524/MODEL">{process}</b:definitions>'


def ptml(tree):
    """From an activity, None for a silent step, or (operator, child, ...)."""
    lines = []

    def add(node):
        name = f"n{len(lines)}"
        tag = node[0] if isinstance(node, tuple) else "manualTask" if node else "automaticTask"
        lines.append(f'<{tag} id="{name}" name="{node if isinstance(node, str) else ""}"/>')
        for child in node[1:] if isinstance(node, tuple) else ():
            below = add(child)
            lines.append(f'<parentsNode id="to_{below}" sourceId="{name}" targetId="{below}"/>')
        return name

    add(tree)
    return '<ptml><processTree id="t" name="t" root="n0">\n{}\n</processTree></ptml>'.format("\n".join(lines))


NODES = {
    "start": "startEvent",
    **dict.fromkeys("abcd", "task"),
    **dict.fromkeys("ef", "userTask"),
    **dict.fromkeys(["again", "which", "merge", "done"], "exclusiveGateway"),
    **dict.fromkeys(["split", "join"], "parallelGateway"),
    "timer": "intermediateCatchEvent",
    "end": "endEvent",
}
FLOWS = (
    "start>a a>again again>split split>b b>join split>which which>c which>d c>merge d>merge merge>join "
    "join>done done>e e>again done>timer timer>f f>end"
)
BPMN = bpmn(NODES, FLOWS)
PTML = ptml(("sequence", "a", ("xorLoop", ("and", "b", ("xor", "c", "d")), "e", None), "f"))
