"""The XML parser's safe settings, and its errors in the user's terms."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from lxml import etree

from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_DEPTH, MAX_FIELD, MAX_MODEL_BYTES, MAX_MODEL_TAGS
from ualign_cli.core.text import quoted
from ualign_cli.readers.sniff import unicode_encoding
from ualign_cli.readers.source import Source

Element = Any

# Entities that the document defines itself are expanded, under libxml2's limit on amplification.
# Leave collect_ids alone: turning it off makes libxml2 load an external DTD.
SETTINGS: dict[str, Any] = {
    "resolve_entities": "internal",
    "no_network": True,
    "load_dtd": False,
    "huge_tree": False,
    "remove_comments": True,
    "remove_pis": True,
}

_REMEDIES = {
    "amplification|entity reference loop|entity nesting": "its entities expand without bound; remove the DOCTYPE",
    "Excessive depth": f"elements are nested deeper than the limit of {MAX_DEPTH}",
    "too long|too big|limit exceeded|Huge input": f"a value is longer than the limit of {MAX_FIELD:,} bytes",
    "external entity|Entity '.*' not defined": "external entities are never fetched; write the text in place",
    "encoding|UTF-8": "save it as UTF-8, or declare its real encoding in the first line",
    "Premature end|Couldn't find end|not finished|not terminated|' expected": (
        "the file seems truncated; export it again"
    ),
}


def syntax_error(source: Source, error: etree.XMLSyntaxError, skipped_lines: int = 0) -> UalignError:
    cause = re.sub(r",? (use|try|see) (XML_|xml).*|,? line \d+(, column \d+)?", "", " ".join((error.msg or "").split()))
    remedies = (remedy for pattern, remedy in _REMEDIES.items() if re.search(pattern, cause))
    remedy = next(remedies, "mend that line, or export the file again")
    return source.error(f"malformed XML ({cause[:200]}): {remedy}", (error.lineno or 0) + skipped_lines)


def tag_of(element: Element) -> str:
    """The name without its namespace."""
    return _local(element.tag)


@lru_cache(1 << 10)
def _local(tag: Any) -> str:
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


def children(element: Element, *names: str) -> list[Element]:
    return [child for child in element if _local(child.tag) in names]


def numbers(element: Element, *names: str) -> list[float] | None:
    """The attributes as coordinates, or None unless they all are."""
    values = []
    try:
        for name in names:
            values.append(value := float(element.get(name, "")))
            if not abs(value) < 1e7:
                return None
    except ValueError:
        return None
    return values


def parseable(source: Source, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The chunks of a document. UTF-32, which the parser does not know, becomes UTF-8."""
    encoding = unicode_encoding(source.head)
    if not encoding.startswith("utf-32"):
        yield from chunks
        return
    try:
        for number, text in enumerate(codecs.iterdecode(chunks, encoding)):
            yield (text if number else re.sub(r"^<\?xml.*?\?>", "", text)).encode()
    except UnicodeError:
        raise source.error("the text begins as UTF-32 and does not go on so; export it again") from None


def refuse_markup_in_entities(source: Source, root: Element) -> None:
    """A streaming parser reports such elements out of place, or only on the entity's first use."""
    definitions = root.getroottree().docinfo.internalDTD
    for entity in definitions.iterentities() if definitions is not None else ():
        if "<" in (entity.content or ""):
            raise source.error(f"the entity {quoted(entity.name)} holds elements; write them in place")


def parse_whole(source: Source) -> Element:
    data = b"".join(parseable(source, [source.read_whole(MAX_MODEL_BYTES)]))
    if data.count(b"<") > MAX_MODEL_TAGS:
        raise source.error(f"the model is above the limit of {MAX_MODEL_TAGS:,} XML tags; split it")
    parser = etree.XMLParser(**SETTINGS)
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        faults: Any = parser.error_log
        if faults and all(fault.type_name in ("WAR_NS_URI", "WAR_NS_URI_RELATIVE") for fault in faults):
            return etree.fromstring(data, etree.XMLParser(recover=True, **SETTINGS))  # a namespace's name has a space
        raise syntax_error(source, error) from None
