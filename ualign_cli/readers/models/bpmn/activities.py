"""Tasks and subprocesses: their boundary events, their repetition, and their work."""

from collections.abc import Callable, Mapping

from ualign_cli.readers.models.bpmn.context import ANY, MAX_NESTING, Context, is_thrown
from ualign_cli.readers.models.bpmn.elements import Node, Repetition
from ualign_cli.readers.models.bpmn.events import free_source, handler, is_free
from ualign_cli.readers.models.bpmn.region import Region

MAX_RUNS = 100  # a literal number of instances or rounds
Work = Callable[[Context, int, int], None]


def translate_activity(context: Context, node: Node, ready: int, done: int, caught: Mapping[Node, int]) -> None:
    """`caught` has the place that each boundary event marks when it fires."""
    net, mail = context.net, context.mail
    inside = list(node.content.walk()) if node.content and not context.shallow else []
    events = [event for event in node.boundary if not event.trigger("compensate")]
    free = [event for event in events if is_free(context, event) and not is_thrown(event, inside)]
    if free:
        sources = [free_source(context, event, caught[event]) for event in free]
        net.step([ready], [ready := net.place(node.id), *sources], node.id)
    events = [event for event in events if event not in free]
    is_one_step = context.shallow or not (node.content or node.repetition or (mail.awaited(node) and mail.sent(node)))
    if is_one_step or not events:
        for event in events:
            net.step(
                [ready, *mail.awaited(event)],
                [caught[event], *mail.sent(event), *[ready] * (not event.interrupts)],
                event.id,
            )
        return _repeated(context, node, ready, done)
    for own, is_one_of_several in context.copies(node.id):
        region = Region(net, node.id, ready)
        start, end = net.place(node.id), net.place(node.id)
        handlers = [handler(own, event, region, [caught[event]]) for event in events]
        for event, fire in handlers:
            if not is_thrown(event, inside):
                listening = [] if event.interrupts else [region.active]
                fire([*listening, *mail.awaited(event)], listening, event.id)
        _repeated(own.changed(handlers=(handlers, *own.handlers)), node, start, end)
        net.step([end], [], node.id)
        region.close([start], done, own.shared, is_one_of_several)


def _repeated(context: Context, node: Node, entry: int, end: int) -> None:
    repetition = None if context.shallow else node.repetition

    def work(own: Context, start: int, finish: int) -> None:
        (_subprocess if node.content and not own.shallow else _task)(own, node, start, finish)

    if repetition is None:
        return work(context, entry, end)
    if (repetition.most or 0) > MAX_RUNS:
        if repetition.fewest > 1:
            raise node.error(
                context.net.draft, f"has more than the limit of {MAX_RUNS} instances; remove its cardinality"
            )
        context.net.draft.notices.append(f"{node.id!r} may run {repetition.most:,} times, which is taken as any number")
        repetition = repetition._replace(most=None)
    if not repetition.fewest:
        context.net.step([entry], [end], node.id)
    if repetition.most != 0:
        is_parallel = repetition.kind == "parallel" and repetition.most != 1
        (_side_by_side if is_parallel else _in_turn)(context, node, repetition, work, entry, end)


def _in_turn(context: Context, node: Node, repetition: Repetition, work: Work, entry: int, end: int) -> None:
    net = context.net
    for run in range(1, (repetition.most or 1) + 1):
        start, finish = net.place(node.id), net.place(node.id)
        net.step([entry], [start], node.id)
        work(context, start, finish)
        if run >= repetition.fewest:
            net.step([finish], [end], node.id)
        if repetition.most is None:
            net.step([finish], [start], node.id)
        entry = finish


def _side_by_side(context: Context, node: Node, repetition: Repetition, work: Work, entry: int, end: int) -> None:
    """Each instance is a token of its own in the one copy of the work."""
    net, count = context.net, repetition.most
    if count is not None:
        start, finish = net.place(node.id), net.place(node.id)
        for started in range(max(repetition.fewest, 1), count + 1):
            net.step([entry], [start] * started + [finish] * (count - started), node.id)
        net.step([finish] * count, [end], node.id)
        return work(context.changed(runs=lambda: count * context.runs()), start, finish)
    for own, is_one_of_several in context.copies(node.id) if node.content else [(context, False)]:
        if not node.content and context.runs() > 1:  # the instances of all runs look alike, so a loop says as much
            return _in_turn(context, node, repetition, work, entry, end)
        region = Region(net, node.id, entry)
        start, finish = net.place(node.id), net.place(node.id)
        more = net.source(node.id, start, repeats=True)
        work(own.changed(runs=lambda: ANY), start, finish)
        net.step([finish], [], node.id)
        region.close([start, more], end, own.shared, is_one_of_several)


def _task(context: Context, node: Node, entry: int, end: int) -> None:
    """One that both sends and receives sends first, which allows all that the other order would."""
    net, awaited, sent = context.net, context.mail.awaited(node), context.mail.sent(node)
    if awaited and sent:
        net.step([entry], [entry := net.place(node.id), *sent], node.id)
        sent = []
    for takes, gives in context.undoing.records(node) if context.undoing else [([], [])]:
        net.task([entry, *awaited, *takes], [end, *sent, *gives], node.id, node.name or None)


def _subprocess(context: Context, node: Node, entry: int, end: int) -> None:
    net = context.net
    assert node.content
    if node.tag == "adHocSubProcess":
        raise node.error(net.draft, "is not supported, as its order is left open; draw it with gateways and loops")
    if len(context.parents) >= MAX_NESTING:
        raise node.error(net.draft, f"is nested deeper than the limit of {MAX_NESTING}; flatten it")
    context.scope(context.changed(parents=(*context.parents, node)), node.content, entry, finish := net.place(node.id))
    for takes, gives in context.undoing.records(node) if context.undoing else [([], [])]:
        net.step([finish, *takes], [end, *gives], node.id)
