"""MXML, the format of ProM 5, read as the XES that it stands for."""

from lxml import etree

from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.logs.xes_keys import Attributes, Keys
from ualign_cli.readers.markup import (
    SETTINGS,
    Element,
    children,
    parseable,
    refuse_markup_in_entities,
    syntax_error,
    tag_of,
)
from ualign_cli.readers.source import Source

KEYS = {
    "WorkflowModelElement": "concept:name",
    "EventType": "lifecycle:transition",
    "Timestamp": "time:timestamp",
    "Originator": "org:resource",
}


def read_mxml(source: Source, collector: Collector) -> None:
    keys, parser = Keys(collector, {}), etree.XMLPullParser(("end",), tag="{*}ProcessInstance", **SETTINGS)
    try:
        for chunk in parseable(source, source.chunks()):
            parser.feed(chunk)
            cases = []
            case: Element
            for _, case in parser.read_events():
                refuse_markup_in_entities(source, case)
                events = [_values(entry, keys) for entry in children(case, "AuditTrailEntry")]
                cases.append(({**_values(case, keys), "concept:name": case.get("id", "")}, events))
                case.clear()
            if cases:
                collector.add(keys.block_of(cases))
        parser.close()
    except etree.XMLSyntaxError as error:
        raise syntax_error(source, error) from None


def _values(element: Element, keys: Keys) -> Attributes:
    found = {a.get("name", ""): a.text or "" for data in children(element, "Data") for a in data}
    found |= {KEYS[tag_of(part)]: part.get("unknowntype") or part.text or "" for part in children(element, *KEYS)}
    return {key: text for key, text in found.items() if keys.takes_all or key in keys.of_events or key in keys.of_cases}
