"""Events in the flow, and the handlers that wait beside it."""

from collections.abc import Sequence

from ualign_cli.readers.models.bpmn.context import Context, Handler, catches
from ualign_cli.readers.models.bpmn.elements import Node, Scope
from ualign_cli.readers.models.bpmn.region import Region


def links(context: Context, scope: Scope) -> dict[Node, Node]:
    """By each link event that throws: the one that catches."""
    events = [(node, trigger.key) for node in scope.nodes if (trigger := node.trigger("link"))]
    jumps = {}
    for node, key in events:
        if node.throws and not node.outgoing:
            targets = [other for other, own in events if not other.throws and own == key]
            targets = targets or [other for other, _ in events if not other.throws and other.name == node.name]
            if len(targets) != 1:
                raise node.error(context.net.draft, f"links to {key!r}, which {len(targets)} events catch; give it one")
            jumps[node] = targets[0]
    return jumps


def translate_event(context: Context, node: Node, ready: int, done: int) -> None:
    """A node in the flow that is no activity. A gateway, or an event that only marks a moment, passes its token on."""
    net, mail = context.net, context.mail
    if mail.awaited(node) or mail.sent(node):
        net.step([ready, *mail.awaited(node)], [ready := net.place(node.id), *mail.sent(node)], node.id)
    if node.throws and context.undoing and (node.trigger("compensate") or node.trigger("cancel")):
        context.undoing.throw(context, node, ready, ready := net.place(node.id))
    for thrown in node.triggers if node.throws else ():
        if thrown.kind in ("error", "escalation", "cancel"):
            for level in context.handlers:
                if fitting := [handler for handler in level if catches(handler.event, thrown)]:
                    exact = [handler for handler in fitting if thrown in handler.event.triggers]
                    for handler in exact or fitting:
                        handler.fire([ready], [done], node.id)
                    return
        end = (
            context.abort
            if thrown.kind == "error"
            else context.terminate
            if thrown.kind in ("terminate", "cancel")
            else None
        )
        if end:
            return end([ready], node.id)
    net.step([ready], [done], node.id)


def handler(context: Context, event: Node, region: Region, then: Sequence[int], needs: Sequence[int] = ()) -> Handler:
    """An event that listens while the region runs and the places `needs` are marked, and then marks `then`."""

    def fire(consumes: Sequence[int], produces: Sequence[int], owner: str) -> None:
        if event.interrupts:
            region.stop([*consumes, *needs], then, owner, context.mail.sent(event))
        else:
            context.net.step([*consumes, *needs], [*produces, *needs, *then, *context.mail.sent(event)], owner)

    return Handler(event, fire)


def is_free(context: Context, event: Node) -> bool:
    """Whether a handler that nothing throws to can be decided apart from its host: it neither stops it nor waits."""
    return not event.interrupts and not context.mail.awaited(event) and not context.mail.sent(event)


def free_source(context: Context, event: Node, target: int) -> int:
    """The place to mark as the host starts. To fire later than the host ends is as if the handler had been slow."""
    return context.net.source(event.id, target, repeats=not (event.triggers and all(t.once for t in event.triggers)))
