"""Tell what a file is from its first bytes, whatever its name."""

import codecs
import re

from ualign_cli.core.text import quoted
from ualign_cli.readers.source import ZIP_MAGIC, Source

LOG_FORMATS = ("XES", "MXML", "CSV", "JSON", "Parquet", "spreadsheet")
MODEL_FORMATS = ("PNML", "BPMN", "PTML")
ENCODING_BYTES = 200  # so many show by their zeros whether a text is UTF-16 or UTF-32
TEXT_CHARACTERS = 4096  # a file with a zero among so many is binary

_ROOTS = {"log": "XES", "WorkflowLog": "MXML", "pnml": "PNML", "definitions": "BPMN", "ptml": "PTML"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {b"PAR1": "Parquet", ZIP_MAGIC: "spreadsheet", b"\xd0\xcf\x11\xe0": "spreadsheet"}
_OPAQUE = r"""<\?.*?\?>|<!--.*?-->|"[^"]*"|'[^']*'"""  # parts in which brackets mean nothing
_PROLOG = re.compile(
    rf"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:{_OPAQUE}|[^\[>])*+(?:\[(?:{_OPAQUE}|[^\]])*+\]\s*)?>)*+", re.S | re.I
)
_OBJECT_CENTRIC = re.compile(r'<(object-types|event-types|objects)\b|<global scope="object"|"(ocel:|objectTypes")')
_REMEDY = "save a log as XES, CSV, JSON, Parquet or XLSX, and a model as PNML, BPMN or PTML"
_NOT_DECLARE = (
    "this is a DECLARE model, whose constraints are not read; give a model of the flow, as PNML, BPMN or PTML"
)
# A .decl file declares its activities, and then has constraints such as `Response[a, b] | | |`.
_CONSTRAINT = r"[A-Za-z][A-Za-z -]*\d*\[[^\]\n]+\] *"
_DECLARE = rf"(?:#.*+\s++)*+(?:activity [^,;|\t\n]+\n(?:.*\n)*?{_CONSTRAINT}|{_CONSTRAINT}(?:\| *\||\r?\n|$))"
_DECLARE_XML = re.compile(r"<model\b[^>]*>\s*<assignment\b")
# A .dfg file has the number of activities, their names, and later lines such as `0>1x25` for its edges.
_DFG = r"\d+\r?\n(?:.*\n)+?\d+(?:>\d+)?x\d+\r?(?:\n|$)"


def unicode_encoding(head: bytes) -> str:
    """UTF-16 or UTF-32 where a byte-order mark or the zero bytes show it, and else UTF-8."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:ENCODING_BYTES]
    has_two_characters = len(start) >= 8
    if has_two_characters and any(start):
        if not any(start[2::4] + start[3::4]):
            return "utf-32-le"
        if not any(start[0::4] + start[1::4]):
            return "utf-32-be"
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    half_the_characters = len(start) // 4
    if odd_zeros > half_the_characters > even_zeros:
        return "utf-16-le"
    if even_zeros > half_the_characters > odd_zeros:
        return "utf-16-be"
    return "utf-8-sig"


def format_of(source: Source) -> str:
    """One of `LOG_FORMATS` or `MODEL_FORMATS`. Raises `UalignError`, saying what the file is, for any other."""
    if source.head[:4] in _BINARY and b"\0" in source.head:
        return _BINARY[source.head[:4]]
    text = source.head.decode(unicode_encoding(source.head), "replace").lstrip()
    if not text:
        raise source.error("the file is empty; export it again")
    if re.match(r"(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)\b", text, re.I):
        if re.search(r"<table\b", text, re.I) and not re.search(r"<script\b", text, re.I):
            raise source.error("this is a table in HTML; open it in a spreadsheet, and save it as XLSX or CSV")
        raise source.error("this is an HTML page, not a log or a model; download the raw file instead")
    if text.startswith("version https://git-lfs"):
        raise source.error("this is a Git LFS pointer, not the file itself; run `git lfs pull`")
    if text[0] in "<{" and _OBJECT_CENTRIC.search(text.partition("<trace")[0]) and re.search(r"<log\b|^{", text):
        raise source.error("this is an object-centric log (OCEL); flatten it on one object type, as XES or CSV")
    return _xml_format(source, text) if text.startswith("<") else _text_format(source, text)


def _text_format(source: Source, text: str) -> str:
    if re.match(r'((#|//|```).*\n\s*)*+\x1e?(\[\s*)?\{\s*["}]|\[\s*\]\s*$', text):
        return "JSON"
    if re.match(r'\[\s*\[\s*(["\d\[\]{-]|null|true|false)', text):
        raise source.error(
            "this JSON is an array of arrays, not an object for each event; "
            "write it as pandas does with orient='records', or as CSV with a header"
        )
    if re.match(_DECLARE, text):
        raise source.error(_NOT_DECLARE)
    if re.match(_DFG, text):
        raise source.error(
            "this is a directly-follows graph (DFG), which is not read; convert it to a Petri net, and save it as PNML"
        )
    if "\0" in text[:TEXT_CHARACTERS]:
        raise source.error(f"this is a binary file; {_REMEDY}")
    return "CSV"


def _xml_format(source: Source, text: str) -> str:
    if _DECLARE_XML.search(text[:TEXT_CHARACTERS]):
        raise source.error(_NOT_DECLARE)
    prolog = _PROLOG.match(text)
    root = re.match(r"<(?:[\w.-]+:)?([\w.-]+)", text[prolog.end() if prolog else 0 :])
    if root is None:
        raise source.error(
            "malformed XML: no root element near its start; the file seems truncated, so export it again"
        )
    if root[1] not in _ROOTS:
        raise source.error(f"XML with the root {quoted(root[1])} is not read; {_REMEDY}")
    return _ROOTS[root[1]]
