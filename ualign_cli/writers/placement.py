"""Give a drawing's shapes their boxes and its lines their points: as the author had them, or in layers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import hypot

from ualign_cli.core.drawing import Box, Drawing, Line, Point, Shape
from ualign_cli.core.net import PetriNet

SIZES = {"task": (116, 56), "silent": (10, 26), "place": (18, 18), "gateway": (44, 44), "event": (34, 34)}
LAYER_GAP, ROW = 26, 104
MOST_STRETCH = 9
CAREFUL = 1200  # nodes up to which the layers are minimised
ROW_STEP = 3


def drawing_of(net: PetriNet) -> Drawing:
    """The model's picture, with everything placed."""
    if net.is_translated and net.drawing:
        return placed(net.drawing)
    # A translated net repeats a task's id, so a number keeps its shapes apart.
    keys = [f"{t.id}\0{i}" if net.is_translated else t.id for i, t in enumerate(net.transitions)]
    first, last = dict(net.initial), {place for final in net.finals for place, _ in final}
    shapes = [
        Shape(name, "place", marks=("initial",) * (i in first) + ("final",) * (i in last))
        for i, name in enumerate(net.places)
    ]
    lines = []
    for key, t in zip(keys, net.transitions, strict=True):
        shapes.append(Shape(key, "silent" if t.label is None else "task", t.label or ""))
        lines += [Line(net.places[place], key, label=str(count) * (count > 1)) for place, count in t.consumes]
        lines += [Line(key, net.places[place], label=str(count) * (count > 1)) for place, count in t.produces]
    shapes.sort(key=lambda shape: "initial" not in shape.marks)
    bare = Drawing(tuple(shapes), tuple(lines))
    return placed((net.drawing and _as_authored(bare, net.drawing)) or bare)


def _boxed(shape: Shape, x: float, y: float) -> Shape:
    width, height = SIZES[shape.kind]
    return shape._replace(box=Box(x - width / 2, y - height / 2, width, height))


def _as_authored(bare: Drawing, authored: Drawing) -> Drawing | None:
    """Editors draw a transition as a small square, so the picture is stretched until the names fit.

    None where nodes lie on top of each other, as when a tool writes one position for all.
    """
    centres = {shape.id: shape.box.centre for shape in authored.shapes if shape.box}
    if any(shape.id not in centres for shape in bare.shapes):
        return None
    nodes = sorted((*centres[shape.id], *SIZES[shape.kind]) for shape in bare.shapes)
    close = []  # for each pair of neighbours: the stretch that parts them across, and that which parts them down
    for i, (x, y, width, height) in enumerate(nodes):
        for other in nodes[i + 1 : i + 200]:
            if other[0] - x > 150:
                break
            across = ((width + other[2]) / 2 + 14) / max(other[0] - x, 1e-9)
            close.append((across, ((height + other[3]) / 2 + 30) / max(abs(other[1] - y), 1e-9)))
    options = [(max([1, *(a for a, d in close if d > down)]), down) for down in (1, 1.5, 2, 2.5, 3, 4, 6)]
    across, down = min(
        options, key=lambda option: option[0] * option[1] * max(option[0] / option[1], option[1] / option[0]) ** 0.5
    )
    if across > MOST_STRETCH:
        return None
    bends = {line[:2]: tuple((x * across, y * down) for x, y in line.points) for line in authored.lines}
    shapes = tuple(_boxed(shape, centres[shape.id][0] * across, centres[shape.id][1] * down) for shape in bare.shapes)
    return Drawing(shapes, tuple(line._replace(points=bends.get(line[:2], ())) for line in bare.lines))


def placed(drawing: Drawing) -> Drawing:
    if any(shape.box is None for shape in drawing.shapes):
        drawing = _in_layers(drawing)
    shapes = {shape.id: shape for shape in drawing.shapes}
    return Drawing(drawing.shapes, tuple(line if line.is_routed else _routed(line, shapes) for line in drawing.lines))


def _routed(line: Line, shapes: Mapping[str, Shape]) -> Line:
    source, target = shapes[line.source], shapes[line.target]
    assert source.box and target.box
    bends = list(line.points)
    if source is target:
        x, y = source.box.centre
        bends = [(x + 16, y + source.box.height), (x - 16, y + source.box.height)]
    start, end = _border(source, (bends or [target.box.centre])[0]), _border(target, (bends or [source.box.centre])[-1])
    return line._replace(points=(start, *bends, end), is_routed=True)


def _border(shape: Shape, towards: Point) -> Point:
    assert shape.box
    x, y = shape.box.centre
    across, down = 2 * abs(towards[0] - x) / shape.box.width, 2 * abs(towards[1] - y) / shape.box.height
    reach = (
        across + down
        if shape.kind == "gateway"
        else hypot(across, down)
        if shape.kind in ("place", "event")
        else max(across, down)
    )
    return x + (towards[0] - x) / (reach or 1), y + (towards[1] - y) / (reach or 1)


def _forwards(count: int, edges: Iterable[tuple[int, int]]) -> dict[tuple[int, int], None]:
    """The edges, with those that close a cycle turned round. The walk begins at nodes that nothing leads to."""
    following = defaultdict(list)
    for source, target in edges:
        following[source].append(target)
    entered = {target for targets in following.values() for target in targets}
    finished: dict[int, int] = {}
    seen = set()
    for root in sorted(range(count), key=entered.__contains__):
        stack = [] if root in seen else [(root, iter(following[root]))]
        seen.add(root)
        while stack:
            if (node := next((n for n in stack[-1][1] if n not in seen), None)) is None:
                finished[stack.pop()[0]] = len(finished)
            else:
                seen.add(node)
                stack.append((node, iter(following[node])))
    pairs = ((a, b) for a, targets in following.items() for b in targets if a != b)
    return dict.fromkeys((a, b) if finished[a] > finished[b] else (b, a) for a, b in pairs)


def _in_layers(drawing: Drawing) -> Drawing:
    """Sugiyama's method, from left to right. A layer is as wide as its widest shape."""
    from fast_sugiyama import from_edges

    shapes, count = list(drawing.shapes), len(drawing.shapes)
    index = {shape.id: i for i, shape in enumerate(shapes)}
    edges = _forwards(count, [(index[line.source], index[line.target]) for line in drawing.lines])
    used = sorted({node for edge in edges for node in edge})
    own = {node: i for i, node in enumerate(used)}  # the library numbers its bends after the nodes
    is_small = count <= CAREFUL
    parts = from_edges(
        [(own[a], own[b]) for a, b in edges], vertex_spacing=ROW, dummy_vertices=is_small, dummy_size=0.2,
        ranking_type="minimize" if is_small else "up", transpose=count <= CAREFUL // 3, check_layout=False,
    ) if edges else []  # fmt: skip
    bends: dict[tuple[int, int], list[Point]] = {}
    top = 0.0
    for positions, _, _, links in parts:
        points = _columns(dict(positions), {i: SIZES[shapes[node].kind][0] for node, i in own.items()}, top)
        top = max(y for _, y in points.values()) + ROW
        onward = dict(link for link in links or () if link[0] >= len(used))
        for i in (i for i in points if i < len(used)):
            shapes[used[i]] = _boxed(shapes[used[i]], *points[i])
        for source, node in (link for link in links or () if link[0] < len(used) <= link[1]):
            chain = []
            while node >= len(used):
                chain.append(points[node])
                node = onward[node]
            bends[used[source], used[node]] = chain
    for column, i in enumerate(i for i, shape in enumerate(shapes) if i not in own):
        shapes[i] = _boxed(shapes[i], 60 + 150 * (column % 8), top + ROW * (column // 8))
    lines, pairs = [], {line[:2] for line in drawing.lines}
    for line in drawing.lines:
        a, b = index[line.source], index[line.target]
        points_ = bends.get((a, b)) or bends.get((b, a), [])[::-1]
        if (a, b) not in edges and (line.target, line.source) in pairs and a != b:  # keep it off its opposite
            ends = [box.centre for shape in (shapes[a], shapes[b]) if (box := shape.box)]
            points_ = [
                (x, y + 22) for x, y in points_ or [((ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2 + 14)]
            ]
        lines.append(line._replace(points=tuple(points_)))
    return Drawing(tuple(shapes), tuple(lines))


def _columns(positions: dict[int, Point], widths: Mapping[int, float], top: float) -> dict[int, Point]:
    """From the library's picture, which runs downwards in even steps."""
    layers: dict[float, float] = defaultdict(float)
    for node, (_, level) in positions.items():
        layers[level] = max(layers[level], widths.get(node, 0))
    centres, x = {}, 0.0
    for level in sorted(layers, reverse=True):
        centres[level] = x + layers[level] / 2
        x += layers[level] + LAYER_GAP
    rows = defaultdict(list)
    for node, (across, level) in positions.items():
        rows[across].append((node, level))
    # The library spaces all nodes alike. Each row moves up as far as its own nodes allow, and stays a row.
    points, y = {}, top - ROW_STEP
    filled: dict[float, float] = {}
    for _, row in sorted(rows.items()):
        halves = {node: (ROW if widths.get(node, 0) > 60 else widths.get(node, 0) + 14) / 2 for node, _ in row}
        y = max([y + ROW_STEP, *(filled[level] + halves[node] for node, level in row if level in filled)])
        for node, level in row:
            points[node], filled[level] = (centres[level], y), y + halves[node]
    return points
