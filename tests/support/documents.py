"""Small XES and PNML documents."""

from datetime import UTC, datetime, timedelta
from xml.sax.saxutils import escape, quoteattr


def at(minutes):
    return (datetime(2025, 1, 1, tzinfo=UTC) + timedelta(minutes=minutes)).isoformat()


def event(activity, time=None, lifecycle=None, start=None, instance=None, extra=""):
    """A number for a time is minutes into 2025."""
    time, start = (at(t) if isinstance(t, int) else t for t in (time, start))
    values = [
        ("string", "concept:name", activity),
        ("string", "lifecycle:transition", lifecycle),
        ("string", "concept:instance", instance),
        ("date", "start_timestamp", start),
        ("date", "time:timestamp", time),
    ]
    own = "".join(f'<{tag} key="{key}" value={quoteattr(value)}/>' for tag, key, value in values if value is not None)
    return f"<event>{own}{extra}</event>\n"


def trace(case, *events):
    name = "" if case is None else f'<string key="concept:name" value={quoteattr(case)}/>'
    return f"<trace>{name}\n{''.join(events)}</trace>\n"


def xes(*parts):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<log xes.version="1.0">\n{"".join(parts)}</log>\n'


def interval_xes(cases):
    """From {case id: [(activity, start, end), ...]}."""
    return xes(*(trace(case, *(event(a, end, start=start) for a, start, end in work)) for case, work in cases.items()))


def sequence(activities):
    return [(activity, i, i) for i, activity in enumerate(activities)]


def pnml(net):
    def text(tag, value):
        return f"<{tag}><text>{escape(str(value))}</text></{tag}>"

    initial = dict(net.initial)
    nodes = [f'<place id="{p}">{text("initialMarking", initial.get(i, 0))}</place>' for i, p in enumerate(net.places)]
    for t in net.transitions:
        silent = '<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>' * (t.label is None)
        nodes.append(f'<transition id="{t.id}">{text("name", t.label or t.id)}{silent}</transition>')
        arcs = [(net.places[p], t.id, n) for p, n in t.consumes] + [(t.id, net.places[p], n) for p, n in t.produces]
        nodes += [f'<arc id="{a}-{b}" source="{a}" target="{b}">{text("inscription", n)}</arc>' for a, b, n in arcs]
    finals = "".join(
        "<marking>"
        + "".join(f'<place idref="{net.places[p]}"><text>{n}</text></place>' for p, n in final)
        + "</marking>"
        for final in net.finals
    )
    return '<pnml><net id="n"><page id="g">\n{}\n</page><finalmarkings>{}</finalmarkings></net></pnml>'.format(
        "\n".join(nodes), finals
    )
