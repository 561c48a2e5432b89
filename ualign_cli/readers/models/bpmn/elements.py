"""The elements of a BPMN file that bear on its control flow."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import quoted
from ualign_cli.readers.markup import Element, children, tag_of
from ualign_cli.readers.models.draft import Draft

TASKS = ("task", "userTask", "manualTask", "serviceTask", "scriptTask", "sendTask", "receiveTask", "businessRuleTask")
CONTAINERS = ("subProcess", "transaction", "adHocSubProcess")
ACTIVITIES = (*TASKS, *CONTAINERS, "callActivity")
GATEWAYS = ("exclusiveGateway", "eventBasedGateway", "parallelGateway", "inclusiveGateway", "complexGateway")
EVENTS = ("startEvent", "endEvent", "intermediateCatchEvent", "intermediateThrowEvent", "boundaryEvent")
NODES = (*ACTIVITIES, *GATEWAYS, *EVENTS)
ARTIFACTS = ("textAnnotation", "dataObject", "dataObjectReference", "dataStoreReference", "dataStore", "group")


class Trigger(NamedTuple):
    """An event definition. `key` is an error's code, a link's name or the activity to compensate; `once` a timer's."""

    kind: str
    key: str = ""
    once: bool = False


class Repetition(NamedTuple):
    """From `fewest` to `most` runs, where None is any number."""

    kind: Literal["sequential", "parallel"]
    fewest: int
    most: int | None


@dataclass(eq=False)
class Flow:
    source: "Node"
    target: "Node"
    is_conditional: bool = False
    is_default: bool = False


@dataclass(eq=False)
class Scope:
    """A process, or the content of a subprocess."""

    id: str
    nodes: list["Node"] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        for node in self.nodes:
            yield node
            yield from node.content.walk() if node.content else ()


@dataclass(eq=False)
class Node:
    """`content` is that of a subprocess, or of the process that it calls. `undo` is its compensation handler."""

    element: Element
    scope: Scope
    triggers: list[Trigger]
    incoming: list[Flow] = field(default_factory=list)
    outgoing: list[Flow] = field(default_factory=list)
    boundary: list["Node"] = field(default_factory=list)
    host: "Node | None" = None
    content: Scope | None = None
    undo: "Node | None" = None
    is_undo: bool = False

    def __post_init__(self) -> None:
        self.id: str = self.element.get("id", "").strip()
        self.tag, self.name = tag_of(self.element), name_of(self.element)
        self.is_event_subprocess = self.flag("triggeredByEvent")
        self.interrupts = self.flag("cancelActivity" if self.tag == "boundaryEvent" else "isInterrupting", True)
        self.interrupts |= bool(self.trigger("error") or self.trigger("cancel"))

    def flag(self, name: str, default: bool = False) -> bool:
        return is_set(self.element, name, default)

    def trigger(self, kind: str) -> Trigger | None:
        return next((trigger for trigger in self.triggers if trigger.kind == kind), None)

    @property
    def throws(self) -> bool:
        return self.tag in ("endEvent", "intermediateThrowEvent")

    @property
    def repetition(self) -> Repetition | None:
        for loop in children(self.element, "standardLoopCharacteristics"):
            return Repetition(
                "sequential", 0 if is_set(loop, "testBefore") else 1, _literal(loop.get("loopMaximum")) or None
            )
        for loop in children(self.element, "multiInstanceLoopCharacteristics"):
            count = next((_literal(part.text) for part in children(loop, "loopCardinality")), None)
            may_stop = any((part.text or "").strip() for part in children(loop, "completionCondition"))
            fewest = 1 if count is None else min(count, 1) if may_stop else count
            return Repetition("sequential" if is_set(loop, "isSequential") else "parallel", fewest, count)
        return None

    def error(self, draft: Draft, fault: str) -> UalignError:
        return draft.error(f"{called(self.element)} {fault}", self.element.sourceline)


def name_of(element: Element) -> str:
    """Modellers break a name into lines to fit its box."""
    return " ".join(element.get("name", "").split())


def called(element: Element) -> str:
    name = f" ({quoted(name_of(element))})" if name_of(element) else ""
    return f"{tag_of(element)} {quoted(element.get('id', ''))}{name}"


def is_set(element: Element, name: str, default: bool = False) -> bool:
    return element.get(name, str(default)).strip().lower() in ("true", "1")


def _literal(text: str | None) -> int | None:
    match = re.fullmatch(r"\s*(?:=|[$#]\{)?\s*([0-9]{1,9})\s*\}?\s*", text or "")
    return int(match[1]) if match else None


class Diagram:
    """The `processes` that have content, and all their `nodes`, by id."""

    def __init__(self, root: Element, draft: Draft) -> None:
        self.root, self.draft = root, draft
        self.elements = {element.get("id").strip(): element for element in root.iter() if element.get("id")}
        self.nodes: dict[str, Node] = {}
        scopes = [self._scope(process) for process in children(root, "process")]
        self.processes = {scope.id: scope for scope in scopes if scope.nodes}
        for node in self.nodes.values():
            self._attach(node)
        for flow in root.iter("{*}sequenceFlow"):
            if tag_of(flow.getparent()) in ("process", *CONTAINERS):
                self._flow(flow)
        for link in root.iter("{*}association"):
            ends = [self.nodes.get(self.reference(link.get(end))) for end in ("sourceRef", "targetRef")]
            for event, handler in (ends, ends[::-1]):
                if event and handler and event.host and event.trigger("compensate") and handler.tag in ACTIVITIES:
                    event.host.undo, handler.is_undo = handler, True

    def reference(self, text: str | None) -> str:
        """An id, from a reference that may have a namespace's prefix."""
        text = (text or "").strip()
        return text if text in self.elements else text.rpartition(":")[2]

    def _scope(self, container: Element) -> Scope:
        scope = Scope(container.get("id", "").strip())
        for element in children(container, *NODES):
            node = Node(element, scope, [trigger for part in element if (trigger := self._trigger(part, element))])
            if not node.id or self.nodes.setdefault(node.id, node) is not node:
                raise node.error(self.draft, "needs an id of its own; mend it")
            self.draft.check_size(len(self.nodes), 0)
            node.is_undo = node.flag("isForCompensation")
            if node.tag in CONTAINERS and children(element, *NODES):
                node.content = self._scope(element)
            scope.nodes.append(node)
        return scope

    def _trigger(self, part: Element, event: Element) -> Trigger | None:
        part = self.elements.get(self.reference(part.text), part) if tag_of(part) == "eventDefinitionRef" else part
        kind, is_definition, _ = tag_of(part).partition("EventDefinition")
        if not is_definition:
            return None
        key = self.reference(part.get(f"{kind}Ref") or part.get("activityRef"))
        if kind in ("error", "escalation") and key in self.elements:
            key = self.elements[key].get(f"{kind}Code", "").strip() or key
        elif kind == "link":
            key = name_of(part) or name_of(event)
        return Trigger(kind, key, bool(children(part, "timeDate", "timeDuration")) and not children(part, "timeCycle"))

    def _attach(self, node: Node) -> None:
        if node.tag == "callActivity":
            target = node.element.get("calledElement") or next(
                (part.get("processId") for part in node.element.iter("{*}calledElement")), None
            )
            node.content = self.processes.get(self.reference(target))
        elif node.tag == "boundaryEvent":
            node.host = self.nodes.get(self.reference(node.element.get("attachedToRef")))
            if not node.host or node.host.tag not in ACTIVITIES:
                raise node.error(self.draft, "is attached to no activity; move it onto one")
            node.host.boundary.append(node)
            if node.scope is not node.host.scope:  # some tools list it inside the subprocess that it sits on
                node.scope.nodes.remove(node)
                node.scope = node.host.scope
                node.scope.nodes.append(node)

    def _flow(self, element: Element) -> None:
        names = [self.reference(element.get(end)) for end in ("sourceRef", "targetRef")]
        source, target = map(self.nodes.get, names)
        if any(name in self.elements and tag_of(self.elements[name]) in ARTIFACTS for name in names):
            return
        if not source or not target:
            fault = f"has a loose end: its {'target' if source else 'source'} is no element of a process; connect it"
            raise self.draft.error(f"{called(element)} {fault}, or remove it", element.sourceline)
        if source.scope is not target.scope:
            fault = (
                "crosses the border of a pool or a subprocess, "
                f"from {called(source.element)} to {called(target.element)}"
            )
            raise self.draft.error(
                f"{called(element)} {fault}; use a message flow, or end it at the border", element.sourceline
            )
        is_default = bool(element.get("id")) and element.get("id") == self.reference(source.element.get("default"))
        flow = Flow(source, target, bool(children(element, "conditionExpression")), is_default)
        source.outgoing.append(flow)
        target.incoming.append(flow)
