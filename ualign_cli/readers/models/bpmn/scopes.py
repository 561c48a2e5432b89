"""A process or a subprocess as places and steps."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial

from ualign_cli.readers.models.bpmn import gateways
from ualign_cli.readers.models.bpmn.activities import translate_activity
from ualign_cli.readers.models.bpmn.compensation import is_compensating
from ualign_cli.readers.models.bpmn.context import ANY, COPIES, Context, Handler, catches, is_thrown
from ualign_cli.readers.models.bpmn.elements import ACTIVITIES, Node, Scope
from ualign_cli.readers.models.bpmn.events import free_source, handler, is_free, links, translate_event
from ualign_cli.readers.models.bpmn.messages import Mail
from ualign_cli.readers.models.bpmn.region import Region
from ualign_cli.readers.models.builder import Builder
from ualign_cli.readers.models.exploring import TooLarge, markings

SURVEYED_MARKINGS = 3000


def start_events(scope: Scope) -> list[Node]:
    return [node for node in scope.nodes if node.tag == "startEvent"]


def loose_nodes(scope: Scope) -> list[Node]:
    """Those that nothing leads to, and that start with their scope."""
    return [
        node
        for node in scope.nodes
        if not (node.incoming or node.host or node.is_undo or node.is_event_subprocess or node.tag == "startEvent")
        and not (node.trigger("link") and not node.throws)
    ]


def _flow(
    context: Context,
    scope: Scope,
    entry: int,
    ends: Sequence[int],
    survey: "Survey | None",
    starts: Sequence[Node] | None = None,
) -> dict[Node, int]:
    """The nodes and flows from `entry` on. A branch that ends marks `ends`. Returns each node's input place."""
    net, jumps = context.net, links(context, scope)
    nodes = [node for node in scope.nodes if not node.is_event_subprocess and (node.incoming or not node.is_undo)]
    flows = {flow: net.place(flow.target.id) for node in nodes for flow in node.incoming}
    ready, done = ({node: net.place(node.id) for node in nodes} for _ in range(2))
    held = {}
    for node in nodes:
        first = len(net.owners)
        if node.tag == "complexGateway":
            raise node.error(net.draft, "is not supported, as its rule is free text; use the other gateways")
        if node.tag in ACTIVITIES:
            own = context.changed(runs=partial(survey.runs, context.runs, node)) if survey else context
            translate_activity(own, node, ready[node], done[node], ready)
        elif node.host or (node.tag == "startEvent" and starts is not None):  # its trigger has been dealt with
            net.step([ready[node]], [done[node]], node.id)
        else:
            translate_event(context, node, ready[node], done[node])
        held[node] = [ready[node], done[node], *(p for p in range(first, len(net.owners)) if p not in context.shared)]
        for taken in gateways.outcomes(net, node):
            following = [flows[flow] for flow in taken if flow in flows] or (
                [ready[jumps[node]]] if node in jumps else ends
            )
            net.step([done[node]], following, node.id)
        if not gateways.is_inclusive_join(node):
            gateways.join(net, node, flows, ready[node])
    loose = [ready[node] for node in loose_nodes(scope)]
    for start in [[ready[node]] for node in (start_events(scope) if starts is None else starts)] or [[]]:
        net.step([entry], [*start, *loose] or ends, scope.id)
    for node in filter(gateways.is_inclusive_join, nodes):
        is_safe = bool(survey and survey.is_proper)
        gateways.join_inclusively(net, node, flows, ready[node], held, jumps, is_safe)
    return ready


class Survey:
    """How the tokens of one scope behave, with each activity as one step and no messages."""

    def __init__(self, context: Context, scope: Scope) -> None:
        self.net = net = Builder(context.net.draft)
        net.initial, end = [net.place(scope.id)], net.place(scope.id)
        net.final = [end]
        shallow = Context(net, context.scope, Mail(), shallow=True)
        self.ready = _flow(shallow, scope, net.initial[0], [end], None)
        rooms = len(net.owners)
        net.flatten()
        # Proper: when a branch ends, it is the only one. Then no other token need be waited for or swept away.
        self.is_proper = all(len(step.produces) == 1 for step in net.steps) or net.is_block_structured()
        with suppress(TooLarge):
            self.is_proper = self.is_proper or all(
                end not in tokens or sum(count for place, count in tokens.items() if place < rooms) == 1
                for tokens, _ in markings(net, SURVEYED_MARKINGS)
            )
        self.at_once = cache(self._at_once)

    def runs(self, of_scope: Callable[[], int], node: Node) -> int:
        return of_scope() * (1 if self.is_proper else self.at_once(node))

    def _at_once(self, node: Node) -> int:
        most = 1
        with suppress(TooLarge):
            for tokens, _ in markings(self.net, SURVEYED_MARKINGS, {self.ready[node]}):
                if (most := max(most, tokens.get(self.ready[node], 0))) > 2 * COPIES:
                    break
            return most
        return ANY if most > 1 or not self._is_only_reached_once(node) else 1

    def _is_only_reached_once(self, node: Node) -> bool:
        """Whether no merge or repeating source lies before it."""
        before = [node]
        for other in before:
            is_join = gateways.is_parallel(other) or gateways.is_inclusive_join(other)
            if (
                (len(other.incoming) > 1 and not is_join)
                or (other.host and not other.interrupts)
                or other.trigger("link")
            ):
                return False
            before += [n for n in (*(flow.source for flow in other.incoming), other.host) if n and n not in before]
        return True


def _escaping(scope: Scope) -> list[Node]:
    """The error events, at any depth, that nothing in the scope catches."""
    found = []
    for node in scope.nodes:
        inner = _escaping(node.content) if node.content else [node] * bool(node.throws and node.trigger("error"))
        listeners = [] if node.is_event_subprocess else [event for n in _side_flows(scope) for event in _triggers_of(n)]
        found += [n for n in inner if not any(catches(e, t) for e in node.boundary + listeners for t in n.triggers)]
    return found


def _side_flows(scope: Scope) -> list[Node]:
    return [node for node in scope.nodes if node.is_event_subprocess and not is_compensating(node)]


def _triggers_of(subprocess: Node) -> list[Node]:
    return start_events(subprocess.content) if subprocess.content else []


def translate_scope(context: Context, scope: Scope, entry: int, end: int, starts: Sequence[Node] | None = None) -> None:
    """`starts` are the start events that have already been triggered; by default, any may be."""
    net, is_pool = context.net, not context.parents
    survey = context.surveys.get(scope) or context.surveys.setdefault(scope, Survey(context, scope))
    aborts = _escaping(scope) if is_pool else []
    stops = aborts or any(node.throws and (node.trigger("terminate") or node.trigger("cancel")) for node in scope.nodes)
    joins = any(map(gateways.is_inclusive_join, scope.nodes)) and context.runs() > 1
    is_plain = not _side_flows(scope) and not joins and all(node.scope is scope for node in aborts)
    context = context.changed(terminate=None)
    if is_plain and survey.is_proper:
        _flow(context, scope, entry, [end], survey, starts)
    elif is_plain and is_pool and not stops:  # nothing comes after it, so its end need not be known
        net.step([entry], [start := net.place(scope.id), end], scope.id)
        _flow(context, scope, start, [], survey, starts)
    else:
        for own, is_one_of_several in context.copies(scope.id):
            region = Region(net, scope.id, entry)

            def terminate(consumes: Sequence[int], owner: str, region: Region = region) -> None:
                region.stop(consumes, [end], owner)

            own = own.changed(terminate=terminate, abort=terminate if is_pool else own.abort)
            sources, handlers = _listen(own, scope, region)
            _flow(
                own.changed(handlers=(handlers, *own.handlers)), scope, start := net.place(scope.id), [], survey, starts
            )
            region.close([start, *sources], end, own.shared, is_one_of_several)


def _listen(context: Context, scope: Scope, region: Region) -> tuple[list[int], list[Handler]]:
    """The event subprocesses: the places to mark as the scope starts, and their handlers."""
    net, sources, handlers = context.net, [], []
    listening = net.place(scope.id)  # an interrupting one takes this token, so none starts after it
    for node in _side_flows(scope):
        others = [
            n
            for other in scope.nodes
            if other is not node
            for n in (other, *(other.content.walk() if other.content else ()))
        ]
        for event in _triggers_of(node) or [node]:
            start, end = net.place(node.id), net.place(node.id)
            net.step([end], [], node.id)
            interrupts, is_once = (
                event is not node and event.interrupts,
                event.triggers and all(t.once for t in event.triggers),
            )
            own = context.changed(runs=lambda count=1 if interrupts or is_once else ANY: count)
            if node.content:
                translate_scope(
                    own.changed(parents=(*own.parents, node)), node.content, start, end, [event] * (event is not node)
                )
            else:
                net.task([start], [end], node.id, node.name or None)
            if event is node or (is_free(context, event) and not is_thrown(event, others)):
                sources.append(free_source(context, event, start))
                continue
            handlers.append(
                handler(context, event, region, [region.active, start] if interrupts else [start], [listening])
            )
            if not is_thrown(event, others):
                handlers[-1].fire(context.mail.awaited(event), [], event.id)
    if handlers:
        net.step([listening], [], scope.id)
    return sources + [listening] * bool(handlers), handlers
