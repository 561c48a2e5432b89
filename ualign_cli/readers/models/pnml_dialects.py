"""The ways in which tools write a value, a flag or a special node in PNML.

In PNML, a *label* is any annotation of a node or an arc, such as <name> or <inscription>. What the standard has no
label for, a tool puts in <toolspecific>, or simply adds.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, cast

from ualign_cli.readers.markup import XmlElement, children, tag_of

PLAIN_ARC_TYPES = ("normal", "regular", "ordinary")
PLAIN_NODE_TYPES = (*PLAIN_ARC_TYPES, "and", "channel", "task", "immediate", "timed", "place", "transition")
CACHED_ELEMENTS = 32  # enough for a node and the details of its tools

_ROUTING = re.compile(r"(join|split)[-_]?(type)?", re.I)
_CHOICE = r"(?i)x?or(?![a-z])|x?or(split|join)"
_YAWL_FEATURE = re.compile(r"removesTokens(FromFlow)?|cancellation(Set|Region)|multipleInstances?", re.I)
_COLOURED_TOKENS = r"[^\d,][^,]*,\s*\d+(,[^,]+,\s*\d+)*"  # PIPE's `Default,1,Red,0`


class Extension(NamedTuple):
    """What makes a node fire by another rule, such as the `type` `XOR`."""

    name: str
    value: str


class _Labels(NamedTuple):
    first_child: dict[str, XmlElement]  # by tag
    names: frozenset[object]  # the tags of its children, and the names of its attributes


class Annotations:
    """Reads the labels, flags and extensions of the nodes and arcs of one net."""

    def __init__(self, net: XmlElement) -> None:
        self._labels_of = lru_cache(CACHED_ELEMENTS)(_labels_of)  # each node is asked for many labels in turn
        # A file uses few of the marks that some dialect has. Knowing which spares most searches.
        self._vocabulary = _vocabulary(net)
        self._may_have_extensions = any(
            word == "type" or _ROUTING.fullmatch(word) or _YAWL_FEATURE.fullmatch(word) for word in self._vocabulary
        )

    def text(self, element: XmlElement, *names: str) -> str | None:
        """The text of the first label with one of these names, or else of such an attribute."""
        labels = self._labels_of(element)
        if labels.names.isdisjoint(names):
            return None
        for name in names:
            if name in labels.first_child:
                label = labels.first_child[name]
                holder = next(iter(children(label, "text", "value")), label)
                return (label.get("value") or holder.text or "").strip()
        for name in names:
            if (value := element.get(name)) is not None:
                return value.strip()
        return None

    def tool_details(self, element: XmlElement) -> list[XmlElement]:
        """Its <toolspecific> children, and everything in them."""
        if "toolspecific" not in self._labels_of(element).first_child:
            return []
        return [detail for tool in children(element, "toolspecific") for detail in tool.iter()]

    def is_flagged(self, element: XmlElement, *names: str) -> bool:
        """Whether a flag is set as an attribute, as a child, or among the details of a tool."""
        if self._vocabulary.isdisjoint(names):
            return False
        for holder in (element, *self.tool_details(element)):
            if holder.get("key") in names and (holder.text or "").strip().lower() == "true":
                return True
            value = self.text(holder, *names)
            if value is not None and value.lower() in ("true", "1", ""):
                return True
        return False

    def special_arc_type(self, arc: XmlElement) -> str | None:
        """Such as `reset` or `inhibitor`, or None for a normal arc."""
        types = [
            tag_of(arc)[: -len("arc")],  # as in <inhibitorArc>
            arc.get("type"),
            self.text(arc, "type"),
            self.text(arc, "arctype", "arcType"),
        ]
        types += [flag for flag in ("inhibitor", "reset") if self.is_flagged(arc, flag)]
        types += [self.text(tool, "type", "arctype", "arcType") for tool in children(arc, "toolspecific")]
        return next((name for name in types if name and name.lower() not in PLAIN_ARC_TYPES), None)

    def extensions(self, node: XmlElement) -> Iterator[Extension]:
        """The marks on a node that takes or gives its tokens by another rule, as in Yasper and YAWL."""
        if not self._may_have_extensions:
            return
        node_type = self.text(node, "type")
        if node_type and node_type.lower() not in PLAIN_NODE_TYPES:
            yield Extension("type", node_type)
        for holder in (node, *self.tool_details(node)):
            for name, value in _attributes(holder).items():
                if _ROUTING.fullmatch(name) and value and value.lower() != "and":
                    yield Extension(name, value)
            yield from self._extensions_among_children(holder)

    def _extensions_among_children(self, holder: XmlElement) -> Iterator[Extension]:
        for child in holder:
            tag = tag_of(child)
            if _YAWL_FEATURE.fullmatch(tag):
                yield Extension("feature", tag)
            elif tag == "type" or _ROUTING.fullmatch(tag):
                value = child.get("code") or child.get("type") or self.text(holder, tag) or ""
                # Tools use <type> for many things, so there only a choice counts.
                is_routing = tag != "type" or re.match(_CHOICE, value)
                if is_routing and value.lower() not in ("", "and", "none"):
                    yield Extension(tag, value)


def tokens_by_colour(text: str) -> dict[str, str] | None:
    """PIPE counts the tokens of each colour. These are the counts other than 0, or None for any other text."""
    if not re.fullmatch(_COLOURED_TOKENS, text):
        return None
    parts = [part.strip() for part in text.split(",")]
    colours = parts[0::2]
    counts = parts[1::2]
    return {colour: count for colour, count in zip(colours, counts, strict=True) if count.strip("0")}


def _attributes(element: XmlElement) -> dict[str, str]:
    return cast(dict[str, str], dict(element.items()))  # lxml's stubs allow for bytes, which it never returns


def _labels_of(element: XmlElement) -> _Labels:
    first_child = {tag_of(child): child for child in element.iterchildren(reversed=True)}
    return _Labels(first_child, frozenset((*first_child, *element.keys())))


def _vocabulary(net: XmlElement) -> set[str]:
    """Every tag, name of an attribute and key of a property below the net."""
    elements = list(net.iterdescendants())
    one_of_each_tag = {element.tag: element for element in elements}
    words = {tag_of(element) for element in one_of_each_tag.values()}
    for element in elements:
        words.update(cast(list[str], element.keys()))
    words.update(cast(list[str], net.xpath(".//@key")))
    return words
