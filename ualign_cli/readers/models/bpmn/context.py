"""What a node's translation needs to know of its surroundings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ualign_cli.readers.models.bpmn.elements import Node, Scope, Trigger
from ualign_cli.readers.models.bpmn.messages import Mail
from ualign_cli.readers.models.builder import Builder

MAX_NESTING = 20
COPIES = 3  # of a region that can run any number of times at once
ANY = 1 << 30


class Handler(NamedTuple):
    """An event that catches throws. `fire` makes the step, from the thrower's input and output places."""

    event: Node
    fire: Callable[[Sequence[int], Sequence[int], str], None]


@dataclass(frozen=True)
class Context:
    """`runs` tells how many runs of this part can be under way at once. `handlers` go from the innermost outwards.

    `scope` translates a scope between two places. A `shallow` translation takes every activity as one step.
    """

    net: Builder
    scope: Callable[["Context", Scope, int, int], None]
    mail: Mail
    shared: set[int] = field(default_factory=set)
    undoing: Any = None
    shallow: bool = False
    runs: Callable[[], int] = lambda: 1
    handlers: tuple[Sequence[Handler], ...] = ()
    abort: Callable[[Sequence[int], str], None] | None = None  # ends the pool
    terminate: Callable[[Sequence[int], str], None] | None = None  # ends the scope
    parents: tuple[Node, ...] = ()
    surveys: dict[Any, Any] = field(default_factory=dict)

    def changed(self, **fields: Any) -> "Context":
        return replace(self, **fields)

    def copies(self, node_id: str) -> Iterator[tuple["Context", bool]]:
        """A context for each copy that a region needs, and whether it is one of several."""
        runs = self.runs()
        if runs > 2 * COPIES:
            notice = (
                f"at most {COPIES} runs of {node_id!r} count as under way at once; a case with more may cost too much"
            )
            self.net.draft.notices += [notice] * (notice not in self.net.draft.notices)
        for _ in range(COPIES if runs > 2 * COPIES else runs):
            yield self.changed(runs=lambda: 1), runs > 1


def catches(event: Node, thrown: Trigger) -> bool:
    return any(own.kind == thrown.kind and own.key in ("", thrown.key) for own in event.triggers)


def thrown_in(nodes: Iterable[Node]) -> list[Trigger]:
    return [t for node in nodes if node.throws for t in node.triggers if t.kind in ("error", "escalation", "cancel")]


def is_thrown(event: Node, nodes: Iterable[Node]) -> bool:
    """Whether one of the nodes throws what the event catches. If none does, it may fire at any time."""
    return any(catches(event, thrown) for thrown in thrown_in(nodes))
