"""The colours of moves and of activities."""

from collections.abc import Iterable
from colorsys import hls_to_rgb

# The paper's colours, as (line, fill).
MOVE_COLOURS = {
    "sync": ("#2e7d32", "#d5ecd6"),
    "log": ("#c55a00", "#ffe0bd"),
    "model": ("#1565c0", "#d2e5fa"),
    "silent": ("#6b7280", "#e5e7eb"),
}

GOLDEN_TURN = 0.381966  # each hue lands in the widest gap that the earlier ones left


def activity_colours(activities: Iterable[str | None]) -> dict[str | None, str]:
    """A light colour for each activity, under which dark text stays readable. Silent moves, None, are grey."""
    colours: dict[str | None, str] = {None: MOVE_COLOURS["silent"][1]}
    for i, activity in enumerate(sorted({a for a in activities if a is not None})):
        red, green, blue = hls_to_rgb((0.58 + i * GOLDEN_TURN) % 1, (0.80, 0.72, 0.87)[i % 3], 0.62)
        colours[activity] = f"#{round(255 * red):02x}{round(255 * green):02x}{round(255 * blue):02x}"
    return colours
