"""Process trees in PTML."""

from ualign_cli.core.text import counted, quoted
from ualign_cli.readers.markup import Element, children, tag_of
from ualign_cli.readers.models.draft import Draft
from ualign_cli.readers.models.trees import MAX_NESTING, Tree, translate_tree

OPERATORS = {
    "sequence": "sequence",
    **dict.fromkeys(["xor", "def"], "xor"),
    "and": "parallel",
    **dict.fromkeys(["xorLoop", "defLoop"], "loop"),
    "or": "or",
    **dict.fromkeys(["interleaved", "interleaving"], "interleaving"),
}
TASKS = ("manualTask", "automaticTask")


def read_ptml(root: Element, draft: Draft) -> None:
    """Fill the draft from a PTML document."""
    trees = children(root, "processTree")
    if len(trees) != 1:
        raise draft.error(f"the file holds {counted(len(trees), 'process tree')}; save exactly one in it")
    translate_tree(_Builder(trees[0], draft).build(trees[0].get("root"), 0), draft)


class _Builder:
    """Each node is taken once, so that no cycle can be followed."""

    def __init__(self, tree: Element, draft: Draft) -> None:
        self.draft = draft
        self.nodes = {node.get("id"): node for node in tree if tag_of(node) != "parentsNode"}
        self.below: dict[str, list[str]] = {}
        for edge in children(tree, "parentsNode"):
            self.below.setdefault(edge.get("sourceId"), []).append(edge.get("targetId"))
        draft.check_size(len(self.nodes), 0)

    def build(self, name: str | None, depth: int) -> Tree:
        node = self.nodes.pop(name, None)
        if name is None or node is None:
            raise self.draft.error(
                f"the node {quoted(name or '')} is missing, or has two parents; export the tree again"
            )
        tag, below = tag_of(node), self.below.get(name, [])
        if depth > MAX_NESTING:
            raise self.draft.error(f"the tree is nested deeper than the limit of {MAX_NESTING}", node.sourceline)
        if tag in TASKS and not below:
            return Tree("task", name, label=(node.get("name", "").strip() or None) if tag == "manualTask" else None)
        if tag not in OPERATORS or not below or (OPERATORS[tag] == "loop" and len(below) not in (2, 3)):
            raise self.draft.error(
                f"<{tag}> {quoted(name)} with {counted(len(below), 'child', 'children')} is not supported; "
                "use sequence, xor, and, or, interleaved or xorLoop, or export the tree as PNML",
                node.sourceline,
            )
        parts = [self.build(child, depth + 1) for child in below]
        if OPERATORS[tag] == "loop":  # its third child is the way out
            return Tree("sequence", name, [Tree("loop", name, parts[:2]), *parts[2:]])
        return Tree(OPERATORS[tag], name, parts)
