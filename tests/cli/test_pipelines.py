import csv
import gzip
import io
import re

from lxml import etree
from support.command import CLAIMS, PAPER, records, start, ualign
from support.workloads import busy_files, endless_files, is_alive, workers_of

HOSTILE = [
    "=SUM(A1)",
    "@x",
    "-2+3",
    'say "hi", twice',
    "two\nlines",
    "a\rb",
    "\x1b[31mred\x07",
    "</script><b>",
    "a|b `c` *d* [e](f)",
    "\u202eright",
]


def test_a_packed_log_on_standard_input(write):
    with open(write("log", gzip.compress(CLAIMS[0].read_bytes())), "rb") as log:
        assert records(ualign("batch", "-", CLAIMS[1], stdin=log)) == records(ualign("batch", *CLAIMS))


def test_a_reader_that_leaves_ends_the_run_quietly(write):
    """With the endless variant there is nothing more to write, so only a look at the pipe can notice."""
    for inputs in (busy_files(write), endless_files(write)):
        with start("batch", *inputs, "--timeout", 0, "-j", 2) as process:
            assert process.stdout.readline().startswith('{"schema":1')
            workers = workers_of(process)
            process.stdout.close()
            assert (process.wait(60), process.stderr.read()) == (141, "")
        assert workers and not any(map(is_alive, workers))


def test_hostile_names_stay_text(write, tmp_path):
    table = io.StringIO()
    csv.writer(table).writerows([("case", "activity"), *((name, name) for name in HOSTILE)])
    outputs = ["-o", "r.jsonl", "--csv", "c.csv", "--variants-csv", "v.csv", "--junit", "j.xml", "--markdown", "m.md"]
    run = ualign(
        "batch", write("log.csv", table.getvalue()), PAPER[1], *outputs, "--max-cost", 0, status=1, cwd=tmp_path
    )

    found = records(tmp_path / "r.jsonl")
    assert [(r["cases"][0], r["moves"][0]["activity"]) for r in found] == [(name, name) for name in HOSTILE]
    inert = ["'=SUM(A1)", "'@x", "'-2+3", *HOSTILE[3:6], "\\x1b[31mred\\x07", *HOSTILE[7:9], "\\u202eright"]
    for name, column in (("c.csv", "case_id"), ("v.csv", "first_case")):
        with open(tmp_path / name, newline="", encoding="utf-8") as file:
            assert [row[column] for row in csv.DictReader(file)] == inert
    assert "'</script><b>'" in "".join(etree.parse(tmp_path / "j.xml").getroot().itertext())
    markdown = (tmp_path / "m.md").read_text()
    assert not re.search(r"<|`c`|\*d\*|\[e\]|a\|b", markdown) and "&#60;/script&#62;" in markdown
    shown = "".join(ualign("show", tmp_path / "r.jsonl", "--case", name).stdout for name in HOSTILE[4:])
    for text in (run.stderr, markdown, shown):
        assert text.replace("\n", "").isprintable()
    for name in HOSTILE[6:8]:
        figure = ualign("show", tmp_path / "r.jsonl", "--case", name, "--format", "svg").stdout
        assert name[-4:-1] in "".join(etree.fromstring(figure).itertext())
