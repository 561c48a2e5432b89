"""Compensation: a stack of the activities that have completed, which a throw works off from the top.

Recording puts the activities in sequence. So a run may also leave one unrecorded, and then cannot throw any more:
work is ordered only in the runs where the order matters.
"""

from collections.abc import Iterator
from typing import Any

from ualign_cli.readers.models.bpmn.activities import translate_activity
from ualign_cli.readers.models.bpmn.context import Context
from ualign_cli.readers.models.bpmn.elements import Node, Scope
from ualign_cli.readers.models.builder import Builder

REPEATS = 4  # completions of each activity in a loop that the stack has room for


def handler_of(node: Node) -> Node | None:
    inside = node.content.nodes if node.content else []
    return node.undo or next((n for n in inside if n.is_event_subprocess and is_compensating(n)), None)


def is_compensating(subprocess: Node) -> bool:
    return any(
        n.tag == "startEvent" and n.trigger("compensate")
        for n in (subprocess.content.nodes if subprocess.content else ())
    )


def _undoable(nodes: list[Node]) -> Iterator[Node]:
    """A subprocess with no handler of its own stands for its content."""
    for node in nodes:
        if handler_of(node):
            yield node
        elif node.content and not node.is_event_subprocess:
            yield from _undoable(node.content.nodes)


def _may_repeat(node: Node) -> bool:
    after = [node]
    for other in after:
        following = [flow.target for flow in other.outgoing] + other.boundary
        if node in following:
            return True
        after += [n for n in dict.fromkeys(following) if n not in after]
    return bool(node.repetition)


class Undoing:
    """The stack of one pool. `tops[d]` says that it is d deep, and `slots[d]` what lies there; None is undone."""

    def __init__(self, net: Builder, pool: Scope, shared: set[int]) -> None:
        self.net, self.nodes = net, {node.id: node for node in pool.walk()}
        self.parent = {node.content: node for node in pool.walk() if node.content}
        throws = [n for n in pool.walk() if n.throws and (n.trigger("compensate") or n.trigger("cancel"))]
        self.activities = list(dict.fromkeys(target for throw in throws for target in self.targets(throw)))
        repeating = [node for node in self.activities if any(map(_may_repeat, self._with_parents(node)))]
        if repeating:
            net.draft.notices.append(f"compensation reaches back over at most {REPEATS} runs of {repeating[0].id!r}")
        depth, first = len(self.activities) + (REPEATS - 1) * len(repeating), len(net.owners)
        if self.activities:
            self.tops, self.unrecorded = [net.place(pool.id) for _ in range(depth + 1)], net.place(pool.id)
            self.slots = [{node: net.place(pool.id) for node in (*self.activities, None)} for _ in range(depth)]
            self.is_whole = net.gauge([self.unrecorded])
            net.initial.append(self.tops[0])
        self.places = range(first, len(net.owners))
        shared.update(self.places)

    def _with_parents(self, node: Node | None) -> Iterator[Node]:
        while node:
            yield node
            node = self.parent.get(node.scope)

    def targets(self, throw: Node) -> list[Node]:
        trigger, parent = throw.trigger("compensate"), self.parent.get(throw.scope)
        if trigger and trigger.key in self.nodes:
            return list(_undoable([self.nodes[trigger.key]]))
        return list(
            _undoable(throw.scope.nodes + (parent.scope.nodes if parent and parent.is_event_subprocess else []))
        )

    def records(self, node: Node) -> list[tuple[list[int], list[int]]]:
        """The ways in which its completion can take and give the stack's tokens."""
        if node not in self.activities:
            return [([], [])]
        pushes = [([self.tops[d]], [self.tops[d + 1], slots[node]]) for d, slots in enumerate(self.slots)]
        return [([], [self.unrecorded]), *pushes]

    def throw(self, context: Context, node: Node, ready: int, done: int) -> None:
        """Look at each slot from the top. The handler of a target runs, and its slot is marked as undone."""
        net, targets = self.net, self.targets(node)
        if not targets:
            return net.step([ready], [done], node.id)
        looking, waiting = ([net.place(node.id) for _ in self.tops] for _ in range(2))
        ends: dict[Any, tuple[int, int]] = {}
        for depth, top in enumerate(self.tops):
            net.step([ready, top], [looking[depth], top], node.id, [self.is_whole])
        net.step([looking[0]], [done], node.id)
        for target in targets:
            ends[target] = net.place(node.id), net.place(node.id)
            if (undo := handler_of(target)) and undo not in context.parents:
                caught = dict.fromkeys(undo.boundary, ends[target][1])
                translate_activity(context.changed(parents=(*context.parents, undo)), undo, *ends[target], caught)
        for depth, slots in enumerate(self.slots):
            for done_task, slot in slots.items():
                if done_task in ends:
                    net.step([looking[depth + 1], slot], [ends[done_task][0], waiting[depth], slots[None]], node.id)
                    net.step([ends[done_task][1], waiting[depth]], [looking[depth]], node.id)
                else:
                    net.step([looking[depth + 1], slot], [looking[depth], slot], node.id)
