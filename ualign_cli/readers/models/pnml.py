"""Place/transition nets in PNML, as ProM, pm4py, WoPeD, Yasper, PIPE, TAPAAL, ePNK and Apromore write it."""

import re
from collections.abc import Iterator
from functools import lru_cache

from ualign_cli.core.drawing import Box, Drawing, Line, Point, Shape
from ualign_cli.core.text import counted, examples, quoted
from ualign_cli.readers.markup import Element, children, numbers, tag_of
from ualign_cli.readers.models.draft import Draft

INVISIBLE = "$invisible$"
PLAIN_ARCS = ("", "normal", "regular", "ordinary")
NODES = ("place", "transition", "referencePlace", "referenceTransition")
PLAIN_NODES = ("and", "normal", "regular", "ordinary", "channel", "task", "immediate", "timed", "place", "transition")
ROUTING = re.compile(r"(join|split)[-_]?(type)?", re.I)
CANCELLING = re.compile(r"removesTokens(FromFlow)?|cancellation(Set|Region)|multipleInstances?", re.I)
FOREIGN = ("shared-place", "shared-transition", "hlinitialMarking", "hlinscription", "instance")


def read_pnml(root: Element, draft: Draft) -> None:
    """Fill the draft from a PNML document."""
    for element in root.iter(*(f"{{*}}{tag}" for tag in FOREIGN)):
        if not any(tag_of(above) == "toolspecific" for above in element.iterancestors()):
            raise draft.error(
                f"<{tag_of(element)}> belongs to a timed-arc (TAPAAL), coloured or modular net, which is not "
                "supported; export a plain place/transition net",
                element.sourceline,
            )
    nets = children(root, "net")
    if len(nets) != 1:
        raise draft.error(f"the file holds {counted(len(nets), 'net')}; save exactly one place/transition net in it")
    try:
        _Reader(nets[0], draft).read()
    finally:
        _parts.cache_clear()


@lru_cache(32)
def _parts(element: Element) -> tuple[dict[str, Element], frozenset[str]]:
    """The first child with each tag, and all its tags and attributes. Each node is asked for many labels."""
    first = {tag_of(child): child for child in reversed(element)}
    return first, frozenset((*first, *element.keys()))


def _contents(container: Element) -> Iterator[tuple[Element, str]]:
    """What a net holds, with its tag, through its pages. WoPeD nests a further net in each page of a subprocess."""
    for child in container:
        yield child, (tag := tag_of(child))
        if tag in ("page", "net"):
            yield from _contents(child)


def _text(element: Element, *names: str) -> str | None:
    """The text of a label such as <name>, or of an attribute with that name."""
    first, known = _parts(element)
    if known.isdisjoint(names):
        return None
    for label in (first[name] for name in names if name in first):
        holder = next(iter(children(label, "text", "value")), label)
        return (label.get("value") or holder.text or "").strip()
    return next((element.get(name).strip() for name in names if element.get(name) is not None), None)


def _positions(element: Element) -> tuple[Point, ...]:
    parts = [part for graphics in children(element, "graphics") for part in children(graphics, "position")]
    return tuple([(point[0], point[1]) for part in parts if (point := numbers(part, "x", "y"))])


def _tool_details(element: Element) -> list[Element]:
    tools = children(element, "toolspecific") if "toolspecific" in _parts(element)[0] else ()
    return [inner for tool in tools for inner in tool.iter()]


def _words_in(net: Element) -> set[str]:
    """Every tag, attribute and key below the net. A file uses few of the marks that some dialect has."""
    elements = list(net.iterdescendants())
    tags = {tag_of(element) for element in {element.tag: element for element in elements}.values()}
    return tags.union(*[element.keys() for element in elements], net.xpath(".//@key"))


class _Reader:
    def __init__(self, net: Element, draft: Draft) -> None:
        self.draft = draft
        self.contents, self.words = list(_contents(net)), _words_in(net)
        self.has_types = any(
            word == "type" or ROUTING.fullmatch(word) or CANCELLING.fullmatch(word) for word in self.words
        )
        self.pages = {e.get("id") for e, tag in self.contents if tag == "page"}
        self.nodes: dict[str, Element] = {}
        self.stubs: set[str] = set()  # WoPeD's stand-ins for subprocesses whose pages are present
        self.unnamed: list[str] = []
        self.colours: set[str] = set()
        self.final: dict[str, int] = {}

    def read(self) -> None:
        nodes = [e for e, tag in self.contents if tag in NODES]
        arcs = [e for e, tag in self.contents if tag.lower().endswith("arc")]
        self.draft.check_size(len(nodes), len(arcs))
        for node in nodes:
            self._node(node)
        for arc in arcs:
            self._arc(arc)
        for holder, tag in self.contents:
            if tag.lower() == "finalmarkings":
                self.draft.finals += map(self._final_marking, children(holder, "marking"))
        self.draft.finals.append(self.final)
        self.draft.drawing = self._drawing(arcs)
        if self.unnamed:
            self.draft.notices.append(f"transitions with no name are taken as silent: {examples(self.unnamed)}")
        if any(node.get("guard", "true") != "true" for node in nodes):
            self.draft.notices.append("guards and data are ignored; only the control flow is aligned")

    def _is_flagged(self, element: Element, *names: str) -> bool:
        """Whether a flag is set as an attribute, as a child, or among the details of a tool."""
        for holder in () if self.words.isdisjoint(names) else (element, *_tool_details(element)):
            if holder.get("key") in names and (holder.text or "").strip().lower() == "true":
                return True
            value = _text(holder, *names)
            if value is not None and value.lower() in ("true", "1", ""):
                return True
        return False

    def _drawing(self, arcs: list[Element]) -> Drawing | None:
        """Where every node has a position on one page. A box has no size yet, and a position is its centre."""
        shapes = []
        for name, node in self.nodes.items():
            if name in self.draft.places or name in self.draft.labels:
                if not (points := _positions(node)) or self.stubs:
                    return None
                shapes.append(Shape(name, "place" if name in self.draft.places else "task", box=Box(*points[0], 0, 0)))
        lines = (Line(arc.get("source"), arc.get("target"), _positions(arc)) for arc in arcs)
        return Drawing(tuple(shapes), tuple(line for line in lines if line.points))

    def _node(self, node: Element) -> None:
        tag, name = tag_of(node), node.get("id")
        if not name:
            raise self.draft.error(f"a {tag} has no id; give it one", node.sourceline)
        if name in self.nodes:
            if tag == tag_of(self.nodes[name]) == "place" and tag_of(node.getparent().getparent()) == "page":
                return  # WoPeD repeats the border places in a subprocess's net
            raise self.draft.error(f"the id {quoted(name)} is used twice; rename one", node.sourceline)
        self.nodes[name] = node
        if self.has_types:
            self._refuse_other_types(node)
        if tag == "place":
            self.draft.places[name] = _text(node, "name") or name
            self.draft.initial[name] = self._count(node, 0, "initialMarking", "initialmarking")
            self.final[name] = self._count(node, 0, "finalMarking", "finalmarking")
            if self._count(node, 0, "capacity"):
                raise self.draft.error(
                    f"place {quoted(name)} has a capacity, which is not supported; use a complement place",
                    node.sourceline,
                )
        elif tag == "transition" and name in self.pages and self._is_flagged(node, "subprocess"):
            self.stubs.add(name)
        elif tag == "transition":
            self.draft.labels[name] = self._label(node)

    def _refuse_other_types(self, node: Element) -> None:
        """Some dialects mark a node that takes or gives its tokens by another rule."""
        what, details = f"{tag_of(node)} {quoted(node.get('id'))}", _tool_details(node)
        marks: list[tuple[str, str | None, tuple[str, ...]]] = [("type", _text(node, "type"), PLAIN_NODES)]
        for holder in (node, *details):
            marks += [(key, value, ("and",)) for key, value in holder.items() if ROUTING.fullmatch(key)]
            for part in holder:
                if CANCELLING.fullmatch(tag := tag_of(part)):
                    marks.append(("feature", tag, ()))
                elif tag == "type" or ROUTING.fullmatch(tag):
                    text = part.get("code") or part.get("type") or _text(holder, tag)
                    if ROUTING.fullmatch(tag) or re.match(r"x?or(?![a-z])|x?or(split|join)", text or "", re.I):
                        marks.append((tag, text, ("and", "none")))
        for name, value, plain in marks:
            if value and value.lower() not in plain:
                raise self.draft.error(
                    f"{what} has the {name} {quoted(value)}, which a place/transition net lacks; "
                    "model it with places and plain transitions, or export it as BPMN",
                    node.sourceline,
                )

    def _label(self, transition: Element) -> str | None:
        label, details = _text(transition, "name"), _tool_details(transition)
        if label == INVISIBLE or self._is_flagged(transition, "invisible", "silent"):
            return None
        if any(INVISIBLE in detail.get("activity", "") for detail in details):
            return None
        if any(d.get("tool") == "ProM" and re.match(r"[45]\b", d.get("version", "")) for d in details):
            # ProM 5 ties a visible transition to a log event, and a silent one to none.
            events = [detail for detail in details if tag_of(detail) == "logevent"]
            return (_text(events[0], "name") or label) if events else None
        if not label:
            self.unnamed.append(transition.get("id"))
        return label or None

    def _count(self, element: Element, default: int, *names: str) -> int:
        text = _text(element, *names)
        if not text:
            return default
        what = f"the {names[0]} of {tag_of(element)} {quoted(element.get('id', ''))}"
        if re.fullmatch(r"[^\d,][^,]*,\s*\d+(,[^,]+,\s*\d+)*", text):  # PIPE counts the tokens of each colour
            parts = list(map(str.strip, text.split(",")))
            counts = {colour: count for colour, count in zip(parts[::2], parts[1::2], strict=True) if count.strip("0")}
            self.colours.update(counts)
            if len(self.colours) > 1:
                raise self.draft.error(
                    f"the net has tokens of the colours {examples(sorted(self.colours))}, and coloured nets are not "
                    "supported; unfold it into a place/transition net",
                    element.sourceline,
                )
            text = next(iter(counts.values()), "0")
        return self.draft.tokens(text, what, element.sourceline)

    def _resolve(self, name: str | None, user: Element) -> str:
        """The place or transition that an id stands for, through any reference nodes."""
        for _ in range(len(self.nodes) + 1):
            if name is None or name not in self.nodes:
                break
            if not tag_of(self.nodes[name]).startswith("reference"):
                return name
            name = self.nodes[name].get("ref")
        raise self.draft.error(
            f"{tag_of(user)} {quoted(user.get('id', ''))} refers to {quoted(name or '')}, "
            "which is no place or transition; mend the reference",
            user.sourceline,
        )

    def _arc(self, arc: Element) -> None:
        name, line = quoted(arc.get("id", "")), arc.sourceline
        kinds = [tag_of(arc)[:-3], arc.get("type"), _text(arc, "type"), _text(arc, "arctype", "arcType")]
        kinds += [kind for kind in ("inhibitor", "reset") if self._is_flagged(arc, kind)]
        kinds += [_text(tool, "type", "arctype", "arcType") for tool in children(arc, "toolspecific")]
        for kind in kinds:
            if kind and kind.lower() not in PLAIN_ARCS:
                raise self.draft.error(
                    f"arc {name} is of the type {quoted(kind)}, which is not supported; model it with normal arcs", line
                )
        source, target = self._resolve(arc.get("source"), arc), self._resolve(arc.get("target"), arc)
        if (source in self.draft.places) == (target in self.draft.places):
            raise self.draft.error(f"arc {name} must join a place and a transition; mend it", line)
        weight = self._count(arc, 1, "inscription", "weight")
        if not weight:
            raise self.draft.error(f"arc {name} has the weight 0; remove it", line)
        if source not in self.stubs and target not in self.stubs:
            self.draft.arcs.append((source, target, weight))

    def _final_marking(self, marking: Element) -> dict[str, int]:
        tokens = {}
        for entry in children(marking, "place"):
            place = self._resolve(entry.get("idref"), entry)
            if place not in self.draft.places:
                raise self.draft.error(
                    f"the final marking names the transition {quoted(place)}; mend it", entry.sourceline
                )
            text = _text(entry, "text", "value") or (entry.text or "").strip() or "1"
            tokens[place] = self.draft.tokens(text, f"the final marking of {quoted(place)}", entry.sourceline)
        return tokens
