"""A model as a picture: shapes, and the lines between them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Point = tuple[float, float]
ShapeKind = Literal["task", "silent", "place", "gateway", "event", "group", "pool", "lane", "note", "data"]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def centre(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2


class Shape(NamedTuple):
    """`marks` refine the kind, as `parallel` does a gateway. A shape with no `box` has yet to be placed."""

    id: str
    kind: ShapeKind
    label: str = ""
    box: Box | None = None
    marks: tuple[str, ...] = ()
    label_box: Box | None = None
    lane: str = ""


class Line(NamedTuple):
    """With `is_routed`, `points` run from border to border. Otherwise they are only the bends."""

    source: str
    target: str
    points: tuple[Point, ...] = ()
    kind: Literal["flow", "message", "association"] = "flow"
    label: str = ""
    label_box: Box | None = None
    is_routed: bool = False


@dataclass(frozen=True)
class Drawing:
    """Containers come before what lies in them."""

    shapes: tuple[Shape, ...]
    lines: tuple[Line, ...]
