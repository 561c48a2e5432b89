"""One alignment as an SVG figure: the p-trace above the model run, as chevrons."""

from html import escape
from typing import NamedTuple

from ualign_cli.analysis.sentences import sentences
from ualign_cli.core.alignment import Alignment
from ualign_cli.core.result import told
from ualign_cli.core.text import printable
from ualign_cli.views.explanation import label_of
from ualign_cli.views.layout import Group, Layout, both_sides, grid
from ualign_cli.views.palette import activity_colours
from ualign_cli.views.style import clipped, width_of

HEIGHT, POINT, GAP, PADDING, ARROW = 28, 9, 4, 6, 30
LETTER = 7.3  # the advance of the monospaced font
LINE_WIDTH = 1100  # where the outermost sequence wraps
DEFINITIONS = (
    '<defs><pattern id="ualign-stripes" width="8" height="8" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><rect width="4" height="8" fill="#fff" opacity=".75"/></pattern>'
    '<marker id="ualign-tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">'
    '<path d="M0 0 8 4 0 8z" fill="#475569"/></marker></defs>'
)


class Shape(NamedTuple):
    markup: str
    width: float
    height: float

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:.1f} {y:.1f})">{self.markup}</g>'


def _text(text: str, weight: str = "normal") -> Shape:
    return Shape(f'<text y="13" font-weight="{weight}">{escape(text)}</text>', LETTER * width_of(text), 20)


def _row(shapes: list[Shape]) -> Shape:
    height, x, markup = max(shape.height for shape in shapes), 0.0, ""
    for shape in shapes:
        markup += shape.at(x, (height - shape.height) / 2)
        x += shape.width + GAP
    return Shape(markup, x - GAP, height)


def _column(shapes: list[Shape], gap: float = GAP) -> Shape:
    y, markup = 0.0, ""
    for shape in shapes:
        markup += shape.at(0, y)
        y += shape.height + gap
    return Shape(markup, max(shape.width for shape in shapes), y - gap)


def _boxed(shape: Shape, style: str, padding: float = PADDING) -> Shape:
    width, height = shape.width + 2 * padding, shape.height + 2 * padding
    return Shape(
        f'<rect width="{width:.1f}" height="{height:.1f}" rx="5" {style}/>{shape.at(padding, padding)}', width, height
    )


class _Figure:
    def __init__(self, alignment: Alignment) -> None:
        self.moves = alignment.moves
        self.colours = activity_colours(move.activity for move in self.moves)

    def draw(self, layout: Layout, limit: float = LINE_WIDTH) -> Shape:
        if isinstance(layout, int):
            return self._chevron(layout)
        if not layout.parts:
            return _text("(nothing)")
        if layout.kind == "tangle":
            return self._tangle(layout)
        shapes = [self.draw(part, float("inf")) for part in layout.parts]
        if layout.kind == "parallel":
            return _boxed(_column(shapes), 'fill="#64748b" fill-opacity=".1" stroke="#94a3b8"')
        rows: list[list[Shape]] = [[]]
        for shape in shapes:
            if rows[-1] and sum(other.width + GAP for other in rows[-1]) + shape.width > limit:
                rows.append([_text("then ")])
            rows[-1].append(shape)
        return _column(list(map(_row, rows)), 2 * GAP)

    def _chevron(self, index: int) -> Shape:
        move = self.moves[index]
        label = clipped(label_of(move), 40)
        width = LETTER * width_of(label) + 2 * POINT + 12
        outline = f"M0 0H{width - POINT:.1f}l{POINT} {HEIGHT / 2}l-{POINT} {HEIGHT / 2}H0l{POINT} -{HEIGHT / 2}z"
        markup = (
            f"<title>{escape(label_of(move))} ({move.kind})</title><path "
            f'd="{outline}" fill="{self.colours[move.activity]}"/>'
        )
        if move.kind != "sync":
            markup += f'<path d="{outline}" fill="url(#ualign-stripes)" stroke="#1e293b" stroke-dasharray="4 2"/>'
        return Shape(
            f'{markup}<text x="{width / 2:.1f}" y="18" text-anchor="middle">{escape(label)}</text>', width, HEIGHT
        )

    def _tangle(self, group: Group) -> Shape:
        shapes = {move: self._chevron(move) for move in group.parts if isinstance(move, int)}
        cells = grid(shapes, group.edges)
        left = [0.0]
        for column in range(max(column for column, _ in cells.values()) + 1):
            left.append(left[-1] + ARROW + max(shapes[move].width for move in cells if cells[move][0] == column))
        corners = {move: (left[column], lane * (HEIGHT + 2 * GAP)) for move, (column, lane) in cells.items()}
        markup = "".join(shapes[move].at(*corner) for move, corner in corners.items())
        for earlier, later in group.edges:
            (x1, y1), (x2, y2) = ((x, y + HEIGHT / 2) for x, y in (corners[earlier], corners[later]))
            turn = f"H{x2 - ARROW:.1f}C{x2 - 12:.1f} {y1} {x2 - 18:.1f} {y2} {x2:.1f} {y2}h{POINT - 1}"
            markup += (
                f'<path d="M{x1 + shapes[earlier].width:.1f} {y1}{turn}" fill="none" '
                'stroke="#475569" marker-end="url(#ualign-tip)"/>'
            )
        graph = Shape(markup, left[-1] - ARROW, max(y for _, y in corners.values()) + HEIGHT)
        return _boxed(
            _column([_text("partly ordered"), graph], 0), 'fill="none" stroke="#475569" stroke-dasharray="5 3"'
        )


def alignment_svg(alignment: Alignment, caption: str = "") -> str:
    figure = _Figure(alignment)
    log, model = map(figure.draw, both_sides(alignment))
    said = sentences(told(map(vars, alignment.findings), len(alignment.moves)))
    heading = [_text(clipped(printable(line), 140)) for line in [caption, *(f"{text}." for text in said[:10])] if line]
    key = _text("Stacked: concurrent. Striped: only on that side.")
    whole = _boxed(
        _column([*heading, _text("Log", "bold"), log, _text("Model", "bold"), model, key], 2 * GAP), 'fill="#fff"', 12
    )
    size = f'width="{whole.width:.0f}" height="{whole.height:.0f}" viewBox="0 0 {whole.width:.0f} {whole.height:.0f}"'
    font = 'font-family="DejaVu Sans Mono, Menlo, monospace" font-size="12" fill="#0f172a"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{DEFINITIONS}{whole.markup}</svg>\n'
