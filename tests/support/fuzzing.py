"""Generated input for the compiled readers. `python -m support.fuzzing SECONDS` tries seed after seed."""

import io
import random
import sys
import time
from datetime import UTC, datetime, timedelta, timezone
from unittest.mock import patch

from support.mutation import mutated
from ualign_cli import LogOptions, UalignError
from ualign_cli.native.column import column_of
from ualign_cli.readers import source as sources
from ualign_cli.readers.logs import csv_log
from ualign_cli.readers.logs import xes as reader
from ualign_cli.readers.logs.dates import readings
from ualign_cli.readers.logs.read import load_log
from ualign_cli.readers.logs.stamps import Stamps

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
FORMATS = ("iso", "dmy", "mdy", "ymd", "time", "number", "seconds", "milliseconds", "days")
SPELLINGS = {"dmy": "%d.%m.%Y %H:%M:%S.%f", "mdy": "%m/%d/%Y %I:%M:%S.%f %p"}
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
ODD_CELLS = [
    *(b'"%s"', b' "%s"', b'  "%s"', b'"%s" ', b'\t"%s"', b'"%s"x', b'%s"', b'"%s', b'"%s ""x"""', b'""%s', b'x "%s"'),
    *(b'"%s \\"x\\""', b'"%s\\"', b'"%s,;\t|"', b'"%s\nx"', b'"%s\rx"', b'"%s\r\nx"', b"%s\r", b" %s ", b"%s\0"),
    *(b"\xef\xbb\xbf%s", b"%s\xc3\xa9", b"%s\xe9", b"%s\x81", b"\xc2\xa0%s", b"%s\x1a", b"%s\xe2\x80\xa8"),
]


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
    header = [attribute("statistic", f"{n}{sometimes(ODD_VALUES)}") for n in range(chance.choice([0, 0, 2, 9]))]
    header += [element("global", [attribute("concept:name", "nested")])] * (chance.random() < 0.3)
    chance.shuffle(header)
    encoding = chance.choice(["UTF-8"] * 4 + ["ISO-8859-1", "UTF-16", "windows-1252"])
    head = f'<?xml version="1.0" encoding="{encoding}"?>\n{sometimes([f"<!--{FAKE}-->"])}<log xmlns:x="urn:x">{space()}'
    return (head + "".join(header + traces) + "</log>").encode(encoding)


def read(data, fast, **options):
    """Without `fast`, lxml reads every byte."""
    with patch.object(reader, "scannable_encoding", reader.scannable_encoding if fast else lambda head: None):
        return load_log(sources.Source("log", io.BytesIO(data)), LogOptions(**options), frozenset(), 1)


def outcome(data, fast):
    try:
        return read(data, fast)
    except UalignError as error:
        return "void" if "every event was dropped" in str(error) else "refused"


def scan_damage(seed):
    """The scanner and lxml agree on a damaged document. True where they refuse it."""
    chance = random.Random(seed)
    data = mutated(chance, document(chance))
    expected = outcome(data, fast=False)
    assert outcome(data, fast=True) == expected, seed
    return expected == "refused"


def table(chance):
    """CSV with a few odd cells and lines, in a column that is read or in one that is not."""

    def cell(text):
        if chance.random() < oddness:
            return chance.choice(ODD_CELLS) % chance.choice([text, text, text, b""])
        return b'"%s"' % text if is_quoted else text

    oddness = chance.choice([0.003, 0.01, 0.05])
    is_quoted = chance.random() < 0.3
    mark = chance.choice([b",", b";", b"\t", b"|"])
    header = [b"case", b"activity", b"timestamp", b"note"]
    order = chance.sample(range(4), 4)
    lines = [mark.join(header[i] for i in order)]
    for row in range(40):
        cells = [b"c%d" % (row // 3), chance.choice([b"a", b"b c"]), b"2025-01-01T09:%02d" % row, b"n"]
        lines.append(mark.join(cell(cells[i]) for i in order))
        if chance.random() < oddness:
            lines.append(
                chance.choice([b"", mark * 3, b" ", b"\x1a" + mark * 3, lines[0], lines[-1], b"Total" + mark * 3])
            )
    for place in (1, 1, chance.randrange(len(lines))):
        if chance.random() < 0.1:
            lines.insert(place or 1, mark.join([chance.choice([b"----", b'"=="'])] * 4))
    lines += chance.choice([[], [], [b"Total: 40 rows"], [b"Total" + mark + b"40" + mark * 2, b"Printed today"]])
    end = chance.choice([b"\n", b"\r\n"])
    return chance.choice([b"", b"\xef\xbb\xbf"]) + end.join(lines) + chance.choice([end, b""])


def read_table(data, is_large, chunk, options):
    """The log, or the error. Arrow reads a large file for as long as its pieces are plain."""
    with (
        patch.object(sources, "HEAD", 64),
        patch.object(sources, "CHUNK", chunk),
        patch.object(csv_log, "SMALL_CHUNKS", 0 if is_large else len(data)),
    ):
        try:
            return load_log(sources.Source("log", io.BytesIO(data)), options, frozenset(), 1)
        except UalignError as error:
            return str(error)


def csv_paths(seed):
    """A row means the same in a small file and a large one. True where the table is refused."""
    chance = random.Random(seed)
    data = table(chance)
    chunk = chance.choice([70, 200, 900])
    options = LogOptions(on_bad_row=chance.choice(["error", "skip"]), on_bad_time=chance.choice(["error", "skip"]))
    expected = read_table(data, False, chunk, options)
    assert read_table(data, True, chunk, options) == expected, seed
    return isinstance(expected, str)


def parse_times(seed):
    """Each spelling of a time gives the standard library's instant, and a damaged one gives a time or None."""
    chance = random.Random(seed)
    moment = EPOCH + timedelta(microseconds=chance.randrange(-3 * 10**16, 25 * 10**16))
    zone = timezone(timedelta(minutes=chance.randint(-720, 840)))
    whole, micro = divmod((moment - EPOCH) // timedelta(microseconds=1), 10**6)
    texts = [("iso", moment.astimezone(zone).isoformat(chance.choice("T ")))]
    texts += [(name, moment.strftime(pattern)) for name, pattern in SPELLINGS.items()]
    texts += [("iso", moment.strftime("%Y%m%dT%H%M%S.%fZ"))] * (1900 <= moment.year < 2100)
    assert [readings([text], name)[0] for name, text in texts] == [(whole, micro * 10**12)] * len(texts), seed
    damaged = [mutated(chance, text.encode()).decode("utf-8", "replace") for _, text in texts]
    damaged.append("".join(chance.choices("0123456789" * 3 + "-+.,:/ TZe", k=chance.randint(0, 45))))
    column = [text for (_, sound), bad in zip(texts, damaged, strict=False) for text in (sound, bad, sound[:10])]
    column += damaged[-1:]
    for name in FORMATS:  # and none depends on the one before it
        assert Stamps(column_of(column), name).size == len(column), seed
        assert readings(column, name) == [readings([text], name)[0] for text in column], seed


if __name__ == "__main__":
    end, first = time.monotonic() + float(sys.argv[1]), random.randrange(1 << 40)
    seed = first
    while time.monotonic() < end:
        scan_damage(seed)
        csv_paths(seed)
        parse_times(seed)
        seed += 1
    print(f"{seed - first:,} seeds from {first} found no fault")
