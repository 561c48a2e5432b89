"""Stream an XES log: lxml reads the document, and lends the scanner each run of plain traces."""

import re
from typing import Any

from lxml import etree

from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_EVENTS, MAX_GAP
from ualign_cli.core.text import examples, quoted
from ualign_cli.readers.logs.collector import TOO_MANY_EVENTS, Collector
from ualign_cli.readers.logs.instances import Event
from ualign_cli.readers.logs.xes_keys import FIRST_ACTIVITY_KEY, Keys, begin_xes
from ualign_cli.readers.logs.xes_scan import Scanner
from ualign_cli.readers.markup import SETTINGS, Element, children, syntax_error, tag_of
from ualign_cli.readers.source import Source

PROBE = "ualign-probe"
LONGEST_SCAN = 8 << 20  # a trace that is longer than this goes to lxml, which needs no second pass


def read_xes(source: Source, collector: Collector, fast: bool = True) -> None:
    """Add the log's cases to the collector. Without `fast`, lxml reads every byte."""
    reader = _Reader(source, collector)
    try:
        encoding = _scannable_encoding(source.head) if fast else None
        if encoding:
            _read_in_turns(reader, encoding)
        else:
            for chunk in source.chunks():
                reader.feed(chunk)
        reader.close()
    except etree.XMLSyntaxError as error:
        raise syntax_error(source, error, reader.skipped_lines) from None


def _scannable_encoding(head: bytes) -> str | None:
    if b"\0" in head[:100] or b"<!DOCTYPE" in head:
        return None
    declared = re.match(rb"""(\xef\xbb\xbf)?<\?xml[^>]*encoding\s*=\s*["']([^"']*)""", head)
    name = declared[2].decode("latin-1").lower() if declared else "utf-8"
    marked = bool(declared and declared[1])
    return name if name == "utf-8" or (name in ("iso-8859-1", "us-ascii") and not marked) else None


def _read_in_turns(reader: "_Reader", encoding: str) -> None:
    scanner: Any = None
    scanning, buffer = False, b""
    for chunk in reader.source.chunks():
        buffer, at = buffer + chunk, 0
        while at < len(buffer):
            if scanning:
                cases: list[tuple[str | None, list[Event]]] = []
                at, lines, wants_more = scanner.scan(buffer, at, cases)
                reader.skipped_lines += lines
                for case in cases:
                    reader.collector.add(*case)
                if wants_more and len(buffer) - at < LONGEST_SCAN:
                    break
            # lxml gets the next tag, which may open a trace that the scanner gave up on, and all up to a later trace.
            end = buffer.find(b"<trace", max(at, buffer.find(b"<", at)) + 1)
            reader.feed(buffer[at:end] if end >= 0 else buffer[at:])
            at, scanning = end if end >= 0 else len(buffer), end >= 0 and reader.is_between_traces()
            if scanning and scanner is None:
                scanner = Scanner(list(reader.keys.event), FIRST_ACTIVITY_KEY, reader.keys.case, encoding)
        buffer = buffer[at:]
    reader.feed(buffer)


class _Reader:
    """lxml's side. It drops each event and trace from the tree once it has been read."""

    def __init__(self, source: Source, collector: Collector) -> None:
        self.source, self.collector = source, collector
        self.parser = etree.XMLPullParser(
            ("start", "end"), tag=("{*}log", "{*}trace", "{*}event", "{*}" + PROBE), **SETTINGS
        )
        self.root: Element = None
        self.events: list[Event] = []
        self.skipped_lines = 0  # those that the scanner read, which lxml has not counted
        self.gap = self.probes = 0
        self.answered = -1
        self._keys: Keys | None = None

    @property
    def keys(self) -> Keys:
        if self._keys is None:
            declared = children(self.root, "classifier") if self.root is not None else []
            self._keys = begin_xes(self.collector, {c.get("name", ""): c.get("keys", "") for c in declared})
        return self._keys

    def feed(self, data: bytes) -> None:
        for at in range(0, len(data), 1 << 18):
            self.parser.feed(data[at : at + (1 << 18)])
            self.gap += min(len(data) - at, 1 << 18)
            self._take_elements()
            if self.gap > MAX_GAP:
                raise self.source.error(f"it goes on for more than the limit of {MAX_GAP >> 20} MB without an event")

    def is_between_traces(self) -> bool:
        """Whether lxml stands directly inside the root, and not in a comment, CDATA or another element.

        It does exactly if an element that is fed now turns up as a child of the root.
        """
        if self.root is None or self.root.getroottree().docinfo.doctype:
            return False
        self.probes += 1
        self.feed(b"<%b n='%d'/>" % (PROBE.encode(), self.probes))
        return self.answered == self.probes

    def close(self) -> None:
        self.parser.close()
        self._take_elements()

    def _error(self, message: str, element: Element) -> UalignError:
        return self.source.error(message, element.sourceline + self.skipped_lines)

    def _take_elements(self) -> None:
        element: Element
        for action, element in self.parser.read_events():
            parent = element.getparent()
            if parent is None:
                self.root = element
            elif action == "start":
                continue
            elif tag_of(element) == "event":
                self._take_event(element, parent)
            elif parent is self.root:
                self._take_child_of_root(element)

    def _take_child_of_root(self, element: Element) -> None:
        tag, keys = tag_of(element), self.keys
        if tag == "trace":
            self.collector.add(self._values(element, (keys.case,))[0], self.events)
            self.events = []
        elif tag == PROBE and element.get("n") == str(self.probes):
            self.answered = self.probes
        self.gap = 0
        element.clear()
        while element.getprevious() is not None:
            del self.root[0]

    def _take_event(self, element: Element, parent: Element) -> None:
        if tag_of(parent) == "trace" and parent.getparent() is self.root:
            self.events.append(self._values(element, self.keys.event))
            self._check_event(element, parent)
        else:
            self.collector.ignored["outside a trace"] += 1
        self.gap = 0
        element.clear()

    def _check_event(self, element: Element, trace: Element) -> None:
        position, activity = len(self.events), self.events[-1][FIRST_ACTIVITY_KEY:]
        if position <= MAX_EVENTS and activity.count(None) < len(activity):
            return
        case = f"case {quoted(self._values(trace, (self.keys.case,))[0] or '(no id)')}"
        if position > MAX_EVENTS:
            raise self._error(f"{case} {TOO_MANY_EVENTS}", element)
        wanted, found = self.keys.event[FIRST_ACTIVITY_KEY:], [child.get("key", "") for child in element]
        raise self._error(
            f"{case}, event {position} has no {examples(wanted)}; its keys are {examples(found, 20)}. "
            "Name the activity with --activity-key",
            element,
        )

    def _values(self, element: Element, keys: tuple[str, ...]) -> Event:
        """The values of an element's own attributes. Nested ones and the log's globals never count."""
        found: dict[str, str] = {}
        for child in element:
            key = child.get("key")
            if key in keys and (value := child.get("value")) is not None and found.setdefault(key, value) != value:
                raise self._error(f"{quoted(key)} is given twice, with different values; keep one", child)
        return tuple(map(found.get, keys))
