"""From a process tree to a net."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ualign_cli.readers.models.builder import Builder
from ualign_cli.readers.models.draft import Draft

MAX_NESTING = 100


class Tree(NamedTuple):
    """A `task`, which is silent without a label, or one of the `OPERATORS`."""

    operator: str
    id: str
    children: Sequence["Tree"] = ()
    label: str | None = None


def translate_tree(tree: Tree, draft: Draft) -> None:
    net = Builder(draft)
    net.initial, net.final = [net.place(tree.id)], [net.place(tree.id)]
    _between(net, tree, *net.initial, *net.final)
    net.finish()


def _between(net: Builder, tree: Tree, entry: int, end: int) -> None:
    if tree.operator == "task":
        net.task([entry], [end], tree.id, tree.label)
    else:
        OPERATORS[tree.operator](net, tree, entry, end)


def _apart(net: Builder, trees: Sequence[Tree]) -> tuple[list[int], list[int]]:
    """The entries and the ends of trees that share no place."""
    entries, ends = ([net.place(tree.id) for tree in trees] for _ in range(2))
    for part in zip(trees, entries, ends, strict=True):
        _between(net, *part)
    return entries, ends


def _sequence(net: Builder, tree: Tree, entry: int, end: int) -> None:
    places = [entry, *(net.place(tree.id) for _ in tree.children[1:]), end]
    for child, ends in zip(tree.children, pairwise(places), strict=True):
        _between(net, child, *ends)


def _choice(net: Builder, tree: Tree, entry: int, end: int) -> None:
    for child in tree.children:
        _between(net, child, entry, end)


def _parallel(net: Builder, tree: Tree, entry: int, end: int) -> None:
    entries, ends = _apart(net, tree.children)
    net.step([entry], entries, tree.id)
    net.step(ends, [end], tree.id)


def _loop(net: Builder, tree: Tree, entry: int, end: int) -> None:
    """The first child, then any number of times one of the others and the first again."""
    (top,), (bottom,) = _apart(net, tree.children[:1])
    net.step([entry], [top], tree.id)
    net.step([bottom], [end], tree.id)
    _choice(net, tree._replace(children=tree.children[1:]), bottom, top)


def _inclusive(net: Builder, tree: Tree, entry: int, end: int) -> None:
    """One or more children, side by side. The one that takes the `first` token is not skipped."""
    first, taken, offers = net.place(tree.id), net.place(tree.id), [net.place(child.id) for child in tree.children]
    entries, ends = _apart(net, tree.children)
    net.step([entry], [first, *offers], tree.id)
    for offer, own_entry, own_end in zip(offers, entries, ends, strict=True):
        net.step([offer, first], [own_entry, taken], tree.id)
        net.step([offer], [own_entry], tree.id)
        net.step([offer], [own_end], tree.id)
    net.step([taken, *ends], [end], tree.id)


def _interleaving(net: Builder, tree: Tree, entry: int, end: int) -> None:
    """Each child whole, in any order."""
    free, (before, after) = net.place(tree.id), ([net.place(child.id) for child in tree.children] for _ in range(2))
    for waiting, done, own_entry, own_end in zip(before, after, *_apart(net, tree.children), strict=True):
        net.step([waiting, free], [own_entry], tree.id)
        net.step([own_end], [done, free], tree.id)
    net.step([entry], [free, *before], tree.id)
    net.step([free, *after], [end], tree.id)


OPERATORS: dict[str, Callable[[Builder, Tree, int, int], None]] = {
    "sequence": _sequence,
    "xor": _choice,
    "parallel": _parallel,
    "loop": _loop,
    "or": _inclusive,
    "interleaving": _interleaving,
}
