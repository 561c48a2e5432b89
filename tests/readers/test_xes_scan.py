"""The compiled scanner against lxml, on generated and on damaged documents."""

import io
import random

import pytest
from support.mutation import mutated

from ualign_cli import LogOptions, UalignError
from ualign_cli.readers import source as sources
from ualign_cli.readers.logs import xes as reader
from ualign_cli.readers.logs.collector import Collector

FAKE = '<trace><event><string key="concept:name" value="fake"/></event></trace>'
ODD_VALUES = [
    "é",
    "a&amp;b",
    "&lt;&gt;&quot;&apos;",
    "&amp;lt;",
    "&#233;",
    "&#x41;",
    "a\tb",
    "a\r\nb",
    "a>b",
    " x ",
    "Ã©",
]
ODD_CONTENT = [f"<!-- {FAKE} -->", "<!-- </trace> -->", f"<![CDATA[{FAKE}]]>", f"<?pi {FAKE}?>", "text", "&#32;"]


def document(chance):
    def sometimes(odd, usual=""):
        return chance.choice(odd) if chance.random() < oddness else usual

    def space():
        return chance.choice(["", "\n", "\r\n\t", " "]) + sometimes(ODD_CONTENT)

    def attribute(key, value, depth=0):
        quote = chance.choice('""\'')
        parts = [
            f"key={quote}{sometimes([key.replace(':', '&#58;')], key)}{quote}",
            f"value{sometimes([' = '], '=')}{quote}{value}{quote}",
        ]
        parts += sometimes([['id="1"'], ['xmlns="urn:other"']], [])
        chance.shuffle(parts)
        tag = sometimes(["x:string", "Text"], "string")
        if depth < 2 and chance.random() < 0.15:
            inner = attribute("concept:name", "nested", depth + 1) + sometimes([FAKE])
            return f"<{tag} {' '.join(parts)}>{space()}{inner}</{tag}>{space()}"
        return f"<{tag} {' '.join(parts)}{chance.choice(['', ' '])}/>{space()}"

    def element(tag, children):
        chance.shuffle(children)
        tag = sometimes([f"x:{tag}"], tag)
        return f"<{tag}{sometimes([' '])}>{space()}{''.join(children)}</{tag}{sometimes([' '])}>{space()}"

    def event():
        children = [attribute("concept:name", chance.choice(["a", "b", *ODD_VALUES[:4]]) + sometimes(ODD_VALUES))]
        children += [attribute("time:timestamp", f"2025-01-0{chance.randint(1, 9)}"), attribute("größe", "1")]
        return element("event", children + [attribute("lifecycle:transition", "schedule")] * (chance.random() < 0.2))

    oddness = chance.choice([0, 0.003, 0.03])
    traces = [
        element(
            "trace",
            [
                attribute("concept:name", f"c{n}{sometimes(ODD_VALUES)}"),
                *(event() for _ in range(chance.randint(0, 4))),
            ],
        )
        for n in range(chance.randint(1, 8))
    ]
    encoding = chance.choice(["UTF-8"] * 4 + ["ISO-8859-1", "UTF-16", "windows-1252"])
    head = f'<?xml version="1.0" encoding="{encoding}"?>\n{sometimes([f"<!--{FAKE}-->"])}<log xmlns:x="urn:x">{space()}'
    return (head + "".join(traces) + "</log>").encode(encoding)


def outcome(data, fast):
    collector = Collector("log", LogOptions())
    try:
        reader.read_xes(sources.Source("log", io.BytesIO(data)), collector, fast)
        return collector.finish()
    except UalignError:
        return "refused"


@pytest.fixture
def scanned(monkeypatch):
    """The cases that the scanner reads, as opposed to lxml."""
    seen = []

    class Spy:
        def __init__(self, *arguments):
            self.scanner = real(*arguments)

        def scan(self, buffer, at, cases):
            found = self.scanner.scan(buffer, at, cases)
            seen.extend(cases)
            return found

    real = reader.Scanner
    monkeypatch.setattr(reader, "Scanner", Spy)
    return seen


@pytest.mark.parametrize("chunk", [37, 1 << 19])
def test_the_scanner_reads_what_lxml_reads(monkeypatch, scanned, chunk):
    monkeypatch.setattr(sources, "CHUNK", chunk)
    monkeypatch.setattr(sources, "HEAD", max(chunk, 100))
    cases = 0
    for seed in range(500):
        data = document(random.Random(seed))
        expected = outcome(data, fast=False)
        assert outcome(data, fast=True) == expected != "refused", seed
        assert "fake" not in expected.activities and "nested" not in expected.activities
        cases += len(expected.cases)
    assert cases / 4 < len(scanned) < cases


def test_the_scanner_accepts_no_damage_that_lxml_refuses():
    refused = 0
    for seed in range(3000):
        chance = random.Random(seed)
        data = mutated(chance, document(chance))
        expected = outcome(data, fast=False)
        assert outcome(data, fast=True) == expected, seed
        refused += expected == "refused"
    assert 500 < refused < 2900
