"""Seeded logs with all that makes a case depend on the rest of its log, and all that was read from one."""

from contextlib import closing
from datetime import datetime, timedelta

from support.documents import event, trace, xes
from ualign_cli import LogOptions, UalignError
from ualign_cli.readers.logs.dispatch import Dispatch
from ualign_cli.readers.logs.read import local_crew

SPELLINGS = ["%Y-%m-%dT%H:%M:%SZ"] * 3 + ["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%y", "%H%M"]
LIFECYCLES = [None, None, ("start", "complete"), ("started", "done"), ("on", "off")]
OPTIONS = [
    {"details": True},
    {"all_attributes": True},
    {"attribute": ["kind"]},
    {"tie_key": "tie"},
    {"tie_key": "tie"},
    {"on_bad_time": "skip", "on_bad_row": "skip"},
    {"on_bad_time": "file-order"},
    {"order": "file"},
    {"granularity": "day"},
    {"touching": "ordered"},
    {"keep_unfinished": True},
    {"closed_by": ["c", "e", "never"]},
    {"ignore": "e"},
    {"rename": {"a": "b", "e": "d", "never": "a"}},
]
HEADER = ("case", "activity", "timestamp", "lifecycle", "tie", "org:resource", "kind")


def random_log(chance):
    """The texts of its files by name, and the options to read them with."""
    options = {name: value for some in OPTIONS if chance.random() < 0.15 for name, value in some.items()}
    cases = _cases(chance)
    suffixes = chance.choice([["xes"], ["xes"], ["csv"], ["csv"], ["xes", "xes"], ["csv", "csv"], ["xes", "csv"]])
    by_file = [[] for _ in suffixes]
    for case, rows in cases:
        cut = chance.choice([0, len(rows), chance.randint(0, len(rows))]) if suffixes[1:] else len(rows)
        by_file[0].append((case, rows[:cut]))
        if rows[cut:]:
            by_file[-1].append((case, rows[cut:]))
    files = {
        f"log{number}.{suffix}": (_as_xes if suffix == "xes" else _as_csv)(chance, own)
        for number, (suffix, own) in enumerate(zip(suffixes, by_file, strict=True))
    }
    return files, LogOptions(**options)


def _cases(chance):
    """Pairs of an id and rows, which have the cells of `HEADER` after the id."""
    dirt = chance.choice([0, 0, 0.005, 0.04])
    spelling = chance.choice(SPELLINGS)
    days = chance.choice([3, 13, 60])  # the dates of few days fit both orders of day and month
    words = chance.choice(LIFECYCLES)
    plain_cases = chance.choice([0, 0, 6])  # the first may show neither the date format nor the lifecycle
    text_ties = chance.choice([0, 0.03])

    def sometimes(odd, usual):
        return chance.choice(odd) if chance.random() < dirt else usual

    cases = []
    for number in range(chance.randint(2, 20)):
        is_plain = number < plain_cases
        time = datetime(2025, 1, 1) + timedelta(days=chance.randrange(days))
        is_untimed = chance.random() < 2 * dirt
        kind = chance.choice(["", "new", "old"])
        rows = []
        for activity in chance.choices("abcde", [5, 5, 3, 1, 0.2], k=chance.randint(0, 4)):
            for word in words if words and not is_plain else [""]:
                time += timedelta(hours=chance.choice([0, 0, 1]))
                spelt = "" if is_untimed else time.strftime(SPELLINGS[0] if is_plain else spelling)
                tie = "x" if chance.random() < text_ties else chance.choice(["2", "9", "10"])
                rows.append(
                    [
                        sometimes([""], activity),
                        sometimes(["", "soon", "13/01/2025 10:00", "01/13/2025 10:00", "2024-01-01"], spelt),
                        sometimes(["schedule", "ate_abort"], word),
                        sometimes([""], tie),
                        chance.choice(["", "Ann", "Bo", "Zoë"]),
                        kind,
                    ]
                )
        cases.append((chance.choice([f"c{number}"] * 12 + ["c0", "c0#2", "\xa0c1", None]), rows))
    return cases


def _as_xes(chance, cases):
    def attribute(key, value):
        return f'<string key="{key}" value="{value}"/>' if value else ""

    traces = []
    for case, rows in cases:
        children = [attribute("kind", rows[0][-1])] if rows else []
        children += ["<!-- for lxml -->"] * (chance.random() < 0.2)
        for activity, time, word, tie, resource, _ in rows:
            extra = attribute("tie", tie) + attribute("org:resource", resource)
            children.append(event(activity, time or None, word or None, extra=extra))
        traces.append(trace(case, *children))
    text = xes(*traces)
    return text[:-20] if chance.random() < 0.02 else text


def _as_csv(chance, cases):
    """The cases are interleaved."""
    is_dirty = chance.random() < 0.1
    waiting = [[[case or ("" if is_dirty else "none"), *row] for row in rows] for case, rows in cases if rows]
    lines = [HEADER]
    while waiting:
        lines.append(chance.choice(waiting[:4]).pop(0))
        waiting = [rows for rows in waiting if rows]
        if is_dirty and chance.random() < 0.03:
            lines.append(["short"])
    return "".join(",".join(cells) + "\n" for cells in lines)


def everything_in(read):
    """Of the log that `read` returns, as data whose order counts too. Or else its error."""
    try:
        log = read()
    except UalignError as error:
        return str(error)
    found = {
        "variants": log.variants,
        "contacts": [[(list(points), cases) for points, cases in variant.contacts] for variant in log.variants],
        "cases": list(log.cases.items()),
        "counts": (log.events_read, list(log.ignored.items())),
        "reading": (list(log.keys.items()), log.ordering),
        "notices": log.notices,
    }
    if details := log.details:
        found["times"] = details.bounds, details.times, details.offsets, details.resource_key, details.is_dated
        found["attributes"] = [
            {key: [texts[code] for code in codes] for key, (codes, texts) in values.items()}
            for values in (details.of_events, details.of_cases)
        ]
    return found


def parts_in(intake, partitions):
    """Read in this process, through the spill."""
    with closing(Dispatch(intake, lambda: local_crew(1), has_workers=False, partitions=partitions)) as dispatch:
        yield from dispatch.parts()
