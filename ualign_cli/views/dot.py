"""Graphviz figures: the alignment order, and an unfolding prefix."""

from typing import TYPE_CHECKING

from ualign_cli.core.alignment import Alignment, Move
from ualign_cli.core.text import printable
from ualign_cli.views.explanation import label_of
from ualign_cli.views.palette import MOVE_COLOURS

if TYPE_CHECKING:
    from ualign_cli.engines.exploration import Exploration


def _string(*lines: str) -> str:
    escaped = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'


def _node(move: Move, *notes: str) -> str:
    line, fill = MOVE_COLOURS[move.kind]
    return f'label={_string(label_of(move), move.kind, *notes)}, color="{line}", fillcolor="{fill}"'


def _graph(name: str, statements: list[str]) -> str:
    defaults = ["rankdir=LR", 'node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=11]']
    return f"digraph {name} {{\n" + "".join(f"  {line};\n" for line in defaults + statements) + "}\n"


def alignment_dot(alignment: Alignment, caption: str = "") -> str:
    """Log dependencies are dashed and orange, and model dependencies solid and blue."""
    statements = [f"m{i} [{_node(move)}]" for i, move in enumerate(alignment.moves)]
    statements += [f'm{a} -> m{b} [color="{MOVE_COLOURS["log"][0]}", style=dashed]' for a, b in alignment.log_order]
    statements += [f'm{a} -> m{b} [color="{MOVE_COLOURS["model"][0]}"]' for a, b in alignment.run_order]
    return _graph("alignment", statements + [f"label={_string(caption)}"] * bool(caption))


def prefix_dot(found: "Exploration") -> str:
    """The chosen run is bold, and a cut-off event is dashed and says so."""
    statements = []
    bold = ["penwidth=3" if event.is_chosen else "penwidth=1" for event in found.events]
    for i, event in enumerate(found.events[1:], 1):
        notes = ["cut-off"] * event.is_cutoff + ["chosen"] * event.is_chosen
        look = _node(event.move, *notes) if event.move else f"label={_string('t*', *notes)}, color=red, fillcolor=white"
        statements.append(f'e{i} [{look}, style="filled{",dashed" * event.is_cutoff}", {bold[i]}]')
        statements += [f"c{condition} -> e{i} [{bold[i]}]" for condition in event.preset]
    for i, condition in enumerate(found.conditions):
        colour = MOVE_COLOURS["log" if condition.in_trace_net else "model"][0]
        look = f'shape=ellipse, style=solid, fontsize=9, color="{colour}", {bold[condition.producer]}'
        statements.append(f"c{i} [label={_string(printable(condition.place))}, {look}]")
        if condition.producer:
            statements.append(f"e{condition.producer} -> c{i} [{bold[condition.producer]}]")
    return _graph("prefix", statements)
