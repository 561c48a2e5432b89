import gzip

import pytest
from support.documents import event, trace, xes

from ualign_cli import UalignError, read_log, read_model
from ualign_cli.core.limits import MAX_DEPTH, MAX_EVENTS, MAX_FIELD, MAX_GAP, MAX_MODEL_BYTES, MAX_MODEL_TAGS, MAX_NODES

BOMB = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10 if n else "boom"}">' for n in range(11))


def with_doctype(declarations, activity):
    case = f'<trace><event><string key="concept:name" value="{activity}"/></event></trace>'
    return f"<!DOCTYPE log [{declarations}]><log>{case}</log>"


@pytest.mark.parametrize(
    ("read", "make", "message"),
    [
        (read_log, lambda: with_doctype(BOMB, "&e10;"), "entities expand without bound"),
        (read_model, lambda: f"<!DOCTYPE pnml [{BOMB}]><pnml><net>&e10;</net></pnml>", "entities expand without bound"),
        (
            read_log,
            lambda: xes(trace("1", event("a", extra="<list>" * MAX_DEPTH + "</list>" * MAX_DEPTH))),
            "nested deeper",
        ),
        (read_model, lambda: f"<pnml><net>{'<page>' * MAX_DEPTH}{'</page>' * MAX_DEPTH}</net></pnml>", "nested deeper"),
        (read_log, lambda: xes(trace("1", event("a" * (MAX_FIELD + 1)))), "longer than the limit"),
        (read_log, lambda: "case,activity\n1," + "a" * MAX_FIELD, "longer than the limit"),
        (read_log, lambda: xes(trace("1", event("a") * (MAX_EVENTS + 1))), "case '1' has more than the limit"),
        (read_log, lambda: "case,activity\n" + "1,a\n" * (MAX_EVENTS + 1), "case '1' has more than the limit"),
        (read_log, lambda: xes(f'<string key="k" value="{"v" * 1000}"/>' * (MAX_GAP // 1000)), "without an event"),
        (
            read_model,
            lambda: f"<pnml><net>{''.join(f'<place id={str(n)!r}/>' for n in range(MAX_NODES + 1))}</net></pnml>",
            "above the limit",
        ),
        (read_model, lambda: "<pnml>" + "<a/>" * MAX_MODEL_TAGS, "XML tags"),
        (read_model, lambda: "<pnml>" + " " * MAX_MODEL_BYTES, "larger than the limit"),
    ],
)
def test_past_a_limit_comes_a_refusal(write, read, make, message):
    with pytest.raises(UalignError, match=message):
        read(write("input", gzip.compress(make().encode(), 1)))


def test_no_external_entity_is_fetched(write):
    outside = write("outside.txt", "not for the log")
    place = '<place id="p"><name><text>&x;</text></name></place>'
    document = f'<!DOCTYPE pnml [<!ENTITY x SYSTEM "{outside.as_uri()}">]><pnml><net>{place}</net></pnml>'
    with pytest.raises(UalignError, match="never fetched"):
        read_model(write("net.pnml", document))
    definitions = write("outside.dtd", '<!ENTITY x "from outside">')
    with pytest.raises(UalignError, match="never fetched"):
        read_log(write("log.xes", with_doctype("", "a&x;").replace("[]", f'SYSTEM "{definitions.as_uri()}"')))
