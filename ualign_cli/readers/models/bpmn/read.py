"""A BPMN file: its pools side by side, as one net."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

from ualign_cli.core.text import examples, folded, quoted
from ualign_cli.readers.markup import Element
from ualign_cli.readers.models.bpmn import gateways
from ualign_cli.readers.models.bpmn.compensation import Undoing
from ualign_cli.readers.models.bpmn.context import MAX_NESTING, Context
from ualign_cli.readers.models.bpmn.drawing import drawing_of
from ualign_cli.readers.models.bpmn.elements import ACTIVITIES, Diagram, Node, Scope, called, name_of
from ualign_cli.readers.models.bpmn.messages import Mail
from ualign_cli.readers.models.bpmn.scopes import loose_nodes, start_events, translate_scope
from ualign_cli.readers.models.builder import Builder
from ualign_cli.readers.models.draft import Draft
from ualign_cli.readers.models.exploring import TooLarge, markings

EXPLORED_MARKINGS = 5000
MOST_NODES = 20_000  # with each call unfolded


def read_bpmn(root: Element, draft: Draft, wanted: Sequence[str] = ()) -> None:
    """Fill the draft from a BPMN document: all its pools, or those that are `wanted`."""
    diagram = Diagram(root, draft)
    pools = _pools(diagram, wanted)
    nodes = list(dict.fromkeys(node for pool in pools for node in pool.walk()))
    net = Builder(draft)
    mail = Mail.of(diagram, nodes, net)
    context = Context(net, translate_scope, mail, set(mail.inboxes.values()))
    ends = [_translate_pool(context, pool) for pool in pools]
    net.initial += [start := net.place("start")]
    net.final = [net.place("end")]
    net.step([start], [entry for entry, _ in ends], "start")
    net.step([end for _, end in ends], net.final, "end")
    _bound_silent_growth(net)
    _refuse_deadlock(net.finish(), diagram)
    tasks = [node for node in nodes if node.tag in ACTIVITIES and not node.content]
    if unnamed := [node.id for node in tasks if not node.name]:
        draft.notices.append(f"tasks with no name are taken as silent: {examples(unnamed)}")
    if loose := [
        n.name or n.id for scope in {n.scope: 0 for n in nodes} if start_events(scope) for n in loose_nodes(scope)
    ]:
        draft.notices.append(f"nothing leads to {examples(loose)}, so each starts with its process")
    draft.pools = {name: frozenset(n.id for n in pool.walk()) for pool, name in pools.items()} if len(pools) > 1 else {}
    draft.drawing = drawing_of(diagram)


def _pools(diagram: Diagram, wanted: Sequence[str]) -> dict[Scope, str]:
    """The processes that no other calls, each with its name."""
    sizes: dict[Scope, int] = {}
    for process in diagram.processes.values():
        _size(process, (), sizes, diagram.draft)
    names = {scope: [name_of(diagram.elements.get(key, diagram.root)), key] for key, scope in diagram.processes.items()}
    for participant in diagram.root.iter("{*}participant"):
        if scope := diagram.processes.get(diagram.reference(participant.get("processRef"))):
            names[scope][:0] = [name_of(participant), participant.get("id", "")]
    callees = {node.content for node in diagram.nodes.values()}
    pools = {scope: next(filter(None, [own[0], *own[-2:], "process"])) for scope, own in names.items()}
    chosen: dict[Scope, str] = {}
    for name in wanted:
        if not (
            found := [
                s for s, own in names.items() if folded(name).casefold() in (folded(n).casefold() for n in own if n)
            ]
        ):
            raise diagram.draft.error(
                f"--pool names {quoted(name)}, but the pools with content are {examples(pools.values(), 20)}"
            )
        chosen |= {scope: pools[scope] for scope in found}
    if not pools:
        raise diagram.draft.error(
            "the file holds no process with content; export the whole diagram, with its pools expanded"
        )
    return chosen or {scope: name for scope, name in pools.items() if scope not in callees}


def _size(scope: Scope, path: tuple[Scope, ...], sizes: dict[Scope, int], draft: Draft) -> int:
    """The number of nodes with each call unfolded. Refuses recursion, and what would be too deep or too large."""
    if scope not in sizes:
        total = len(scope.nodes)
        for node in scope.nodes:
            if node.content in (scope, *path):
                raise node.error(draft, "calls a process that it is part of; replace the recursion by a loop")
            if node.content and len(path) >= MAX_NESTING:
                raise node.error(draft, f"is nested deeper than the limit of {MAX_NESTING}; flatten it")
            total += _size(node.content, (*path, scope), sizes, draft) if node.content else 0
            if total > MOST_NODES:
                raise node.error(draft, f"brings its process above the limit of {MOST_NODES:,} elements; split it")
        sizes[scope] = total
    return sizes[scope]


def _translate_pool(context: Context, pool: Scope) -> tuple[int, int]:
    """Its entry and its end. Messages that nobody took, and the compensation stack, are cleared away."""
    net, mail = context.net, context.mail
    entry, over, end = (net.place(pool.id) for _ in range(3))
    undoing = Undoing(net, pool, context.shared)
    translate_scope(context.changed(undoing=undoing if undoing.activities else None), pool, entry, over)
    net.step([over], [end], pool.id)
    if (starts := start_events(pool)) and all(map(mail.awaited, starts)):
        net.step([entry], [end], pool.id)  # a pool that only messages start need not run
    for node in dict.fromkeys(pool.walk()):
        for inbox in mail.awaited(node):
            net.step([inbox], [], node.id)
    for place in undoing.places:
        net.step([place, over], [over], pool.id)
    return entry, end


def _bound_silent_growth(net: Builder) -> None:
    """Limit each place that a cycle of silent steps fills, so that no search can follow that cycle for ever."""
    following: defaultdict[int, set[int]] = defaultdict(set)
    limited = {place for gauge in net.gauges if gauge.elastic for place in gauge.places}
    silent = [step for step in net.steps if step.label is None]
    for step in silent:
        for place in step.consumes:
            following[place].update(step.produces)

    def reached(place: int) -> set[int]:
        found, stack = {place}, [place]
        while stack:
            stack += (more := following[stack.pop()] - found)
            found |= more
        return found

    for step in silent:
        if len(step.produces) > len(step.consumes) and not limited.issuperset(step.produces):
            after = {place: reached(place) for place in step.produces}
            returning = [place for place in after if after[place].issuperset(step.consumes)]
            if returning and (
                leaving := {p for place in after if place not in returning for p in after[place]} - limited
            ):
                limited |= net.gauge(leaving).places


def _refuse_deadlock(net: Builder, diagram: Diagram) -> None:
    """Where no run ends, say where the most promising one sticks. A net too large to tell is left to the search."""
    final, dead = Counter(net.final), []
    with suppress(TooLarge):
        for tokens, is_dead in markings(net, EXPLORED_MARKINGS):
            if tokens == final:
                return
            dead += [tokens] * is_dead
        waiting: Counter[Node] = Counter()
        for tokens in dead:
            owners = {step.owner for step in net.steps if any(p in tokens and net.owners[p] for p in step.consumes)}
            waiting.update(diagram.nodes[owner] for owner in sorted(owners) if owner in diagram.nodes)
        if not waiting:
            raise diagram.draft.error(
                "no run of the process ever ends, as it loops with no way out; lead a flow to an end event"
            )
        downstream = [node for node in diagram.nodes.values() if not node.incoming]
        for node in downstream:
            downstream += [flow.target for flow in node.outgoing if flow.target not in downstream]
        joins = [n for n in downstream if n in waiting and (gateways.is_parallel(n) or gateways.is_inclusive_join(n))]
        node = joins[0] if joins else max(waiting, key=lambda n: (not n.content, waiting[n]))
        what, remedy = (
            ("a token on each incoming flow", "pair each join with a split of its kind")
            if node.tag.endswith("Gateway")
            else ("a message or a branch that never comes", "mend the message flows, or check one pool with --pool")
        )
        raise diagram.draft.error(
            f"the process deadlocks, so no run ends: {called(node.element)} waits for {what}; {remedy}",
            node.element.sourceline,
        )
