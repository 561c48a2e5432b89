"""Gather results into the report's data, and put it in one file with its style and script."""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from typing import Any

import orjson
from isal import igzip

from ualign_cli.analysis import phrases
from ualign_cli.analysis.causes import bits_of
from ualign_cli.analysis.gates import Verdict
from ualign_cli.analysis.places import cases_of
from ualign_cli.analysis.sentences import sentences
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.accepted import Topic
from ualign_cli.core.details import NO_TIME, Details
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.result import Result
from ualign_cli.core.text import printable
from ualign_cli.core.version import __version__
from ualign_cli.diagnosis.events import events_of
from ualign_cli.views.explanation import SENTENCES
from ualign_cli.views.map.figure import Figure, stylesheet
from ualign_cli.views.map.traffic import Traffic
from ualign_cli.views.palette import MOVE_COLOURS, activity_colours

PACK = 200  # variants or cases whose details are compressed together, and unpacked only when one is opened
MOST_CAUSES = 100
SCRIPTS = (
    "dom.js",
    "selection.js",
    "orders.js",
    "chevrons.js",
    "case.js",
    "map.js",
    "list.js",
    "overview.js",
    "trends.js",
    "start.js",
)


def _packed(items: Sequence[bytes]) -> str:
    return b64encode(igzip.compress(b"[%b]" % b",".join(items), 2, mtime=0)).decode()


class Report:
    """Call `add` with each result, in the summary's order, and then `html`. The page lays out a case as it opens it."""

    def __init__(self, log: Log | None = None) -> None:
        self.details = details = log.details if log else None
        self.attributes = log.options.attribute if log else ()
        self.has_rows = bool(details and (self.attributes or max(details.times, default=NO_TIME) != NO_TIME))
        self.waiting: list[bytes] = []
        self.packs: list[str] = []

    def add(self, result: Result) -> None:
        events = list(events_of(result.best or result.alignment)) if self.has_rows else None
        own = orjson.dumps({"said": sentences(result.tally.findings), "events": events})
        self.waiting.append(b"%b,%b" % (own[:-1], (result.encoded_best or result.encoded)[1:]))
        if len(self.waiting) == PACK:
            self.packs.append(_packed(self.waiting))
            self.waiting = []

    def html(
        self,
        summary: Summary,
        verdict: Verdict,
        title: str,
        net: PetriNet | None,
        traffic: Traffic,
        causes: Any,
        escapes: Any,
    ) -> str:
        figures, topics, cases = (
            summary.figures(),
            list(summary.findings()),
            list(cases_of(summary.results, summary.log)),
        )
        figure = Figure(net, traffic, summary) if net else None
        data = {
            "figures": figures,
            "warnings": [
                *filter(None, [summary.log and summary.log.warning]),
                *phrases.incompleteness(summary)[: 1 + bool(summary.missing)],
            ],
            "notes": [*phrases.hints(summary, figures), *phrases.remarks(summary, verdict), *summary.notices],
            "gates": [(check.gate, check.outcome, check.message, phrases.reasons(check)) for check in verdict.checks],
            "meanings": phrases.MEANINGS,
            "sentences": SENTENCES,
            "colours": list(activity_colours(figures["activities"]).items()),
            "variants": [
                (
                    r.variant,
                    r.status,
                    r.conformance,
                    r.cost,
                    r.fitness,
                    r.events,
                    None if r.decided else phrases.bounds(r),
                    r.open and (r.next or ()),
                )
                for r in summary.results
            ],
            "having": [summary.having[topic] for topic in topics],
            "cases": [case for case, _ in cases],
            "variantOf": [index for _, index in cases],
            "map": figure and _map_data(figure, traffic),
            "causes": causes and [_cause(cause, bits, topics, summary, cases) for cause, bits in causes[:MOST_CAUSES]],
            "escapes": [tuple(own) for own in escapes[:10]],
            "packSize": PACK,
            "packs": [*self.packs, _packed(self.waiting)],
            **(self._rows(self.details, len(cases)) if self.details and self.has_rows else {}),
        }
        variables = "".join(f"--{kind}:{line};--{kind}-fill:{fill};" for kind, (line, fill) in MOVE_COLOURS.items())
        script = "".join(map(_asset, SCRIPTS))
        return _asset("page.html").format(
            title=escape(printable(title)),
            version=__version__,
            style=f":root{{{variables}}}\n{stylesheet()}{_asset('style.css')}",
            map=figure.svg('role="group" aria-label="The model, with the findings drawn on it"') if figure else "",
            # With no "<" in it, nothing in the data can end its element.
            data=orjson.dumps(data).decode().replace("<", "\\u003c"),
            script=script,
            digest=b64encode(sha256(script.encode()).digest()).decode(),
        )

    def _rows(self, details: Details, count: int) -> dict[str, Any]:
        """Each case's first and last time, and in packs its events' times and the attributes that were asked for.

        Times are in milliseconds, and those of events count from their case's first.
        """
        spans, times, keys = list(map(details.span, range(count))), details.times, self.attributes

        def own(case: int) -> bytes:
            rows, first = details.rows(case), (spans[case] or (0, 0))[0]
            moments = [
                None if (t := times[2 * row + side]) == NO_TIME else (t - first) // 1000
                for row in rows
                for side in (0, 1)
            ]
            values = [[details.attribute(key, case, row) for row in rows] for key in keys]
            return orjson.dumps((moments, details.offsets[2 * rows[0]] if rows else 0, values))

        return {
            "spans": [span and (span[0] // 1000, (span[1] - span[0]) // 1000) for span in spans],
            "isDated": details.is_dated,
            "attributes": keys,
            "rowPacks": [_packed(list(map(own, range(at, min(at + PACK, count))))) for at in range(0, count, PACK)],
        }


def _asset(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _map_data(figure: Figure, traffic: Traffic) -> dict[str, Any]:
    passing: dict[str, list[int]] = {task: [] for task in figure.tasks}
    for position, tasks in enumerate(traffic.passing):
        for task in tasks:
            passing[task].append(position)
    return {
        "bounds": tuple(figure.bounds),
        "tasks": [(task, label, _bits(passing[task], len(traffic.passing))) for task, label in figure.tasks.items()],
        "marks": [(*mark, figure.said(mark), traffic.marked[mark]) for mark in figure.marks],
    }


def _bits(members: Sequence[int], size: int) -> str:
    return b64encode(bits_of(members, size).to_bytes(size // 8 + 1, "little")).decode()


def _cause(cause: Any, bits: int, topics: list[Topic], summary: Summary, cases: list[tuple[str, int]]) -> Any:
    """With only those of the value's cases that have the finding."""
    topic, flags = Topic(*cause[:3]), f"{bits:b}"[::-1]
    having = set(summary.having[topic])
    both = [case for case, flag in enumerate(flags) if flag == "1" and cases[case][1] in having]
    return topics.index(topic), *cause[3:], _bits(both, len(cases))
