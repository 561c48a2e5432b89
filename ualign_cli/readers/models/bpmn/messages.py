"""Message flows between the tasks and events of different pools."""

from collections import defaultdict
from collections.abc import Iterable

from ualign_cli.readers.models.bpmn.elements import GATEWAYS, Diagram, Node
from ualign_cli.readers.models.builder import Builder


class Mail:
    """Each receiver has one inbox, and needs one message from it. One that an outsider also writes to never waits."""

    def __init__(self) -> None:
        self.inboxes: dict[Node, int] = {}
        self.receivers: dict[Node, list[Node]] = {}

    @classmethod
    def of(cls, diagram: Diagram, nodes: Iterable[Node], net: Builder) -> "Mail":
        mail, senders = cls(), defaultdict(list)
        able = {node.id: node for node in nodes if node.tag not in GATEWAYS and not node.content}
        for flow in diagram.root.iter("{*}messageFlow"):
            source, target = (able.get(diagram.reference(flow.get(end))) for end in ("sourceRef", "targetRef"))
            if target and target is not source:
                senders[target].append(source)
        for target, sources in senders.items():
            if None not in sources:
                mail.inboxes[target] = net.place(target.id)
                for source in filter(None, sources):
                    mail.receivers.setdefault(source, []).append(target)
        return mail

    def awaited(self, node: Node) -> list[int]:
        return [self.inboxes[node]] if node in self.inboxes else []

    def sent(self, node: Node) -> list[int]:
        return [self.inboxes[target] for target in self.receivers.get(node, ())]
