"""Gather results into the report's data, and put it in one file with its style and script."""

import gzip
from base64 import b64encode
from collections import Counter
from hashlib import sha256
from html import escape
from importlib.resources import files
from typing import Any

import orjson

from ualign_cli.analysis.summary import Summary
from ualign_cli.core.alignment import Alignment, Move
from ualign_cli.core.result import Result
from ualign_cli.core.text import printable
from ualign_cli.core.version import __version__
from ualign_cli.views.explanation import SENTENCES, Deviation, deviations_of, label_of
from ualign_cli.views.layout import Layout, both_sides, grid
from ualign_cli.views.palette import MOVE_COLOURS, activity_colours

PACK = 100  # variants whose details are compressed together, and unpacked only when one is opened
TOP = 10


class Report:
    """Call `add` with each result, in the summary's order, and then `html`."""

    def __init__(self) -> None:
        self.moves: dict[Move, int] = {}
        self.variants: list[list[Any]] = []
        self.details: list[Any] = []
        self.packs: list[str] = []
        self.dependencies: Counter[tuple[str | None, ...]] = Counter()  # cases by (kind, activity, activity)

    def add(self, result: Result) -> None:
        alignment = result.alignment
        moves = [self.moves.setdefault(move, len(self.moves)) for move in alignment.moves]
        found = deviations_of(alignment)
        pairs = [
            (d.kind, *(alignment.moves[i].activity for i in d.moves)) for d in found if d.moves[1:] and not d.follows
        ]
        self.dependencies.update(dict.fromkeys(pairs, result.count))
        visible = sorted({number for number, move in zip(moves, alignment.moves, strict=True) if move.kind != "silent"})
        self.variants.append(
            [
                result.variant,
                result.status,
                result.cost,
                result.fitness,
                result.events,
                result.tally.overlaps,
                result.cases,
                visible,
                None if result.decided else printable(f"The cost is at least {result.lower_bound}: {result.message}."),
            ]
        )
        self.details.append(_details(alignment, moves, found))
        if len(self.details) == PACK:
            self._pack()

    def _pack(self) -> None:
        self.packs.append(b64encode(gzip.compress(orjson.dumps(self.details), 4, mtime=0)).decode())
        self.details = []

    def html(self, summary: Summary, title: str) -> str:
        self._pack()
        colours = activity_colours(move.activity for move in self.moves)
        ranked = self.dependencies.most_common()
        data = {
            "figures": {**summary.figures(), "activities": None},
            "activities": [(printable(name), *counts) for name, *counts in summary.deviating_activities()[:TOP]],
            "dependencies": _top([(key, cases) for key, cases in ranked if key[0] != "overlap"]),
            "overlaps": _top([(key, cases) for key, cases in ranked if key[0] == "overlap"]),
            "moves": [(move.kind, label_of(move), colours[move.activity]) for move in self.moves],
            "variants": self.variants,
            "sentences": SENTENCES,
            "packSize": PACK,
            "packs": self.packs,
        }
        variables = "".join(f"--{kind}:{line};--{kind}-fill:{fill};" for kind, (line, fill) in MOVE_COLOURS.items())
        script = "".join(map(_asset, ("dom.js", "chevrons.js", "overview.js", "variants.js")))
        return _asset("page.html").format(
            title=escape(printable(title)),
            version=__version__,
            style=f":root{{{variables}}}\n{_asset('style.css')}",
            # With no "<" in it, nothing in the data can end its element.
            data=orjson.dumps(data).decode().replace("<", "\\u003c"),
            script=script,
            digest=b64encode(sha256(script.encode()).digest()).decode(),
        )


def _asset(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _top(ranked: list[tuple[Any, int]]) -> list[Any]:
    return [(kind, printable(a), printable(b), cases) for (kind, a, b), cases in ranked[:TOP]]


def _details(alignment: Alignment, moves: list[int], found: list[Deviation]) -> dict[str, Any]:
    log, model = map(_drawable, both_sides(alignment))
    cells = grid(range(len(moves)), alignment.log_order + alignment.run_order)
    return {
        "moves": moves,
        "log": log,
        "model": model,
        "deviations": list(map(tuple, found)),
        "cells": [(move, *cell) for move, cell in cells.items()],
        "logOrder": alignment.log_order,
        "runOrder": alignment.run_order,
    }


def _drawable(layout: Layout) -> Any:
    """A move, or [kind, parts]. A tangle has (move, column, lane) for parts, and then its edges."""
    if isinstance(layout, int):
        return layout
    if layout.kind != "tangle":
        return layout.kind, [part if isinstance(part, int) else _drawable(part) for part in layout.parts]
    cells = grid([part for part in layout.parts if isinstance(part, int)], layout.edges)
    return layout.kind, [(move, *cell) for move, cell in cells.items()], layout.edges
