"""Which activities can be concurrent in the runs of a block-structured model."""

from ualign_cli.core.net import PetriNet
from ualign_cli.core.trees import Tree


class ParallelBlocks:
    """Two steps of a process tree can be concurrent only if they are in different branches of one parallel block."""

    def __init__(self, net: PetriNet, tree: Tree) -> None:
        self._transitions = net.transitions
        self._branches: dict[str, dict[Tree, set[int]]] = {}  # by activity and parallel block: those that have it
        self._known: dict[tuple[str, str], bool] = {}
        self._note_branches(tree, {})

    def _note_branches(self, tree: Tree, enclosing: dict[Tree, int]) -> None:
        if tree.operator == "leaf" and (activity := self._transitions[tree.transition].label) is not None:
            by_block = self._branches.setdefault(activity, {})
            for block, branch in enclosing.items():
                by_block.setdefault(block, set()).add(branch)
        for branch, child in enumerate(tree.children):
            self._note_branches(child, {**enclosing, tree: branch} if tree.operator == "parallel" else enclosing)

    def can_be_concurrent(self, one: str, other: str) -> bool:
        """False only if, of any two steps with these activities in a run, one causes the other."""
        if (one, other) not in self._known:
            ones, others = self._branches[one], self._branches[other]
            shared_blocks = ones.keys() & others.keys()
            self._known[one, other] = any(len(ones[block] | others[block]) > 1 for block in shared_blocks)
        return self._known[one, other]
