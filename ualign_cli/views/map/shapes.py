"""The shapes and lines of a model as SVG."""

import textwrap
from collections.abc import Sequence
from html import escape

from ualign_cli.core.drawing import Box, Line, Point, Shape
from ualign_cli.core.text import printable
from ualign_cli.views.style import clipped, width_of

LETTER = 0.56  # the mean advance of a letter, in font sizes
# Small pictures around the origin, as path data.
SIGNS = {
    "exclusiveGateway": "M-7-7 7 7M7-7-7 7",
    "parallelGateway": "M-10 0H10M0-10V10",
    "inclusiveGateway": "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0",
    "eventBasedGateway": "M0-8 8-2 5 7H-5L-8-2z",
    "message": "M-8-5H8V6H-8zM-8-5 0 1 8-5",
    "timer": "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0M0-6V0H5",
    "error": "M-7 7-3-7 2 2 7-7 3 7-2-1z",
    "escalation": "M0-8 6 7 0 1-6 7z",
    "signal": "M0-8 8 6H-8z",
    "terminate": "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "link": "M-7-3H2V-7L8 0 2 7V3H-7z",
    "compensate": "M-8 0-1-6V6zM-1 0 6-6V6z",
    "cancel": "M-6-6 6 6M6-6-6 6",
    "conditional": "M-6-7H6V7H-6zM-4-3H4M-4 0H4M-4 3H4",
    "loop": "M-3 4a5 5 0 1 1 5 0M-3 0V4H-7",
    "parallel": "M-4-4V5M0-4V5M4-4V5",
    "sequential": "M-5-3H5M-5 1H5M-5 5H5",
    "collapsed": "M-5-5H5V5H-5zM-3 0H3M0-3V3",
}


def safe(text: str) -> str:
    return escape(printable(text))


def text_in(box: Box, text: str, style: str = "", largest: int = 12, most_lines: int = 0) -> str:
    """Centred in the box, wrapped, and smaller or cut short where it would not fit."""
    text = printable(" ".join(text.split()))[:400]
    wideness = width_of(text) / max(len(text), 1) * (1.15 if 2 * sum(map(str.isupper, text)) > len(text) else 1)
    for size in range(largest, 8, -1):
        columns, room = (
            max(int(box.width / (LETTER * size * (wideness or 1))), 4),
            most_lines or max(int(box.height / (1.15 * size)), 1),
        )
        lines = textwrap.wrap(text, columns)
        if len(lines) <= room and (size < largest - 1 or max(map(len, text.split()), default=0) <= columns):
            break
    if lines[room:]:
        lines[room - 1 :] = [clipped(lines[room - 1] + " " + lines[room], columns - 1).rstrip("…") + "…"]
    x, y = box.centre
    top = y - (len(lines) - 1) * 1.15 * size / 2 + 0.35 * size
    spans = "".join(
        f'<tspan x="{x:.0f}" y="{top + i * 1.15 * size:.0f}">{escape(line)} </tspan>' for i, line in enumerate(lines)
    )
    return f'<text class="{style}" font-size="{size}">{spans}</text>' if lines else ""


def rectangle(box: Box, style: str, radius: int = 0) -> str:
    return (
        f'<rect class="{style}" x="{box.x:.0f}" y="{box.y:.0f}" width="{box.width:.0f}" '
        f'height="{box.height:.0f}" rx="{radius}"/>'
    )


def _circle(centre: Point, radius: float, style: str) -> str:
    return f'<circle class="{style}" cx="{centre[0]:.0f}" cy="{centre[1]:.0f}" r="{radius:.0f}"/>'


def _signs(marks: Sequence[str], x: float, y: float, style: str = "sign") -> str:
    known = [SIGNS[mark] for mark in marks if mark in SIGNS]
    return "".join(
        f'<path class="{style}" transform="translate({x + 15 * i - 7.5 * (len(known) - 1):.0f} {y:.0f})" d="{path}"/>'
        for i, path in enumerate(known)
    )


def caption_box(shape: Shape) -> Box:
    """Where the name of a small shape stands."""
    assert shape.box
    own = shape.label_box
    x, y = (
        own.centre
        if own and own.width < 250 and own.height < 120
        else (shape.box.centre[0], shape.box.y + shape.box.height + 16)
    )
    return Box(x - 48, y - 18, 96, 36)


def shape_svg(shape: Shape) -> str:
    box, marks = shape.box, shape.marks
    assert box
    (x, y), bottom = box.centre, box.y + box.height
    if shape.kind in ("pool", "lane"):
        if "upright" in marks:
            return rectangle(box, "frame") + text_in(Box(box.x, box.y, box.width, 26), shape.label, "muted")
        name = text_in(Box(box.x + 14 - box.height / 2, y - 13, box.height, 26), shape.label, "muted")
        return f'{rectangle(box, "frame")}<g transform="rotate(-90 {box.x + 14:.0f} {y:.0f})">{name}</g>'
    if shape.kind == "group":
        name = text_in(Box(box.x, box.y + 2, box.width, 18), shape.label, "muted")
        return rectangle(box, "frame", 10) + name + _signs(marks, x, bottom - 9)
    if shape.kind == "task":
        inside = Box(box.x + 4, box.y + 6, box.width - 8, box.height - 13)
        return rectangle(box, "box", 8) + text_in(inside, shape.label) + _signs(marks, x, bottom - 8)
    if shape.kind == "silent":
        return rectangle(box, "silent", 2)
    if shape.kind == "place":
        inner = _circle(box.centre, 4, "token") * ("initial" in marks) + _circle(box.centre, 5, "outline") * (
            "final" in marks
        )
        return _circle(box.centre, box.width / 2, "outline") + inner
    if shape.kind == "note":
        return f'<path class="line association" d="M{box.x + 8:.0f} {box.y:.0f}h-8V{bottom:.0f}h8"/>' + text_in(
            box, shape.label, "muted", 11
        )
    caption = text_in(caption_box(shape), shape.label, "muted", 11, 3)
    if shape.kind == "data":
        return rectangle(box, "frame", 2) + caption
    if shape.kind == "gateway":
        corners = f"M{box.x:.0f} {y:.0f}L{x:.0f} {box.y:.0f} {box.x + box.width:.0f} {y:.0f} {x:.0f} {bottom:.0f}z"
        return f'<path class="outline" d="{corners}"/>' + _signs(marks, x, y, "sign bold") + caption
    radius, style = (
        min(box.width, box.height) / 2,
        "outline" + " bold" * ("endEvent" in marks) + " dashed" * ("non-interrupting" in marks),
    )
    inner = _circle(box.centre, radius - 3, style) * (marks[0] not in ("startEvent", "endEvent"))
    return _circle(box.centre, radius, style) + inner + _signs(marks[:2], x, y) + caption


def line_svg(line: Line) -> str:
    """With its corners rounded."""
    points = line.points
    path = "M{:.0f} {:.0f}".format(*points[0])
    for before, (x, y), after in zip(points, points[1:], points[2:], strict=False):
        cuts = [min(0.5, 14 / (abs(a - x) + abs(b - y) or 1)) for a, b in (before, after)]
        (x1, y1), (x2, y2) = (
            (x + (a - x) * cut, y + (b - y) * cut) for (a, b), cut in zip((before, after), cuts, strict=True)
        )
        path += f"L{x1:.0f} {y1:.0f}Q{x:.0f} {y:.0f} {x2:.0f} {y2:.0f}"
    path += "L{:.0f} {:.0f}".format(*points[-1])
    (x1, y1), (x2, y2) = points[(len(points) - 1) // 2 :][:2]
    x, y = line.label_box.centre if line.label_box else ((x1 + x2) / 2, (y1 + y2) / 2 - 9)
    return f'<path class="line {line.kind}" d="{path}"/>' + text_in(
        Box(x - 48, y - 12, 96, 24), line.label, "muted", 11, 2
    )
