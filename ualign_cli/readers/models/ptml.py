"""Process trees in PTML, converted by pm4py."""

from typing import Any

from ualign_cli.core.text import counted, quoted
from ualign_cli.readers.markup import Element, children, tag_of
from ualign_cli.readers.models.conversion import quietly, take_converted
from ualign_cli.readers.models.draft import Draft

OPERATORS = {
    "sequence": "SEQUENCE",
    "xor": "XOR",
    "def": "XOR",
    "and": "PARALLEL",
    "xorLoop": "LOOP",
    "defLoop": "LOOP",
}
TASKS = ("manualTask", "automaticTask")
MAX_NESTING = 100


def read_ptml(root: Element, draft: Draft) -> None:
    """Fill the draft from a PTML document."""
    trees = children(root, "processTree")
    if len(trees) != 1:
        raise draft.error(f"the file holds {counted(len(trees), 'process tree')}; save exactly one in it")
    with quietly():
        from pm4py.objects.conversion.process_tree.variants import to_petri_net_transition_bordered as converter

        builder = _Builder(trees[0], draft)
        converted = converter.apply(builder.build(trees[0].get("root"), 0))
    take_converted(converted, builder.activities, draft)


class _Builder:
    """Makes pm4py's tree, with each task labelled by its id. pm4py's own importer moves a loop's exit."""

    def __init__(self, tree: Element, draft: Draft) -> None:
        self.draft = draft
        self.nodes = {node.get("id"): node for node in tree if tag_of(node) != "parentsNode"}
        self.below: dict[str, list[str]] = {}
        for edge in children(tree, "parentsNode"):
            self.below.setdefault(edge.get("sourceId"), []).append(edge.get("targetId"))
        self.activities: dict[str, str | None] = {}
        draft.check_size(len(self.nodes), 0)

    def build(self, name: str | None, depth: int) -> Any:
        node = self.nodes.pop(name, None)
        if name is None or node is None:
            raise self.draft.error(
                f"the node {quoted(name or '')} is missing, or has two parents; export the tree again"
            )
        tag, below = tag_of(node), self.below.get(name, [])
        if depth > MAX_NESTING:
            raise self.draft.error(f"the tree is nested deeper than the limit of {MAX_NESTING}", node.sourceline)
        if tag in TASKS and not below:
            self.activities[name] = (node.get("name", "").strip() or None) if tag == "manualTask" else None
            return _tree(None, [], name)
        if tag not in OPERATORS or not below or (OPERATORS[tag] == "LOOP" and len(below) not in (2, 3)):
            raise self.draft.error(
                f"<{tag}> {quoted(name)} with {counted(len(below), 'child', 'children')} cannot be converted "
                "faithfully; use sequence, xor, and, or xorLoop, or export the tree as PNML",
                node.sourceline,
            )
        parts = [self.build(child, depth + 1) for child in below]
        if OPERATORS[tag] == "LOOP":  # its third child is the way out
            return _tree("SEQUENCE", [_tree("LOOP", parts[:2]), *parts[2:]])
        return _tree(OPERATORS[tag], parts)


def _tree(operator: str | None, parts: list[Any], label: str | None = None) -> Any:
    from pm4py.objects.process_tree.obj import Operator, ProcessTree

    if len(parts) == 1:
        return parts[0]
    tree = ProcessTree(operator=Operator[operator] if operator else None, children=parts, label=label)
    for part in parts:
        part.parent = tree
    return tree
