"""`ualign align`."""

from typing import Annotated

from ualign_cli.cli.flags import AlignFlags, LogFlags, LogPath, ModelFlags, ModelPath, ViewFlags, under
from ualign_cli.cli.frame import say, say_notices
from ualign_cli.core.errors import UalignError

EXAMPLE = "ualign align log.xes model.pnml --case 17 --all-optimal 5 --prefix prefix.dot"

_what = under("What to align")


def command(
    log: LogPath,
    model: ModelPath,
    *,
    case: Annotated[str, _what("The case.", "ID")],
    all_optimal: Annotated[
        int | None, _what("List up to N distinct optimal alignments, by unfolding.", "N", min=1)
    ] = None,
    prefix: Annotated[str | None, _what("Write the unfolding's prefix for Graphviz.", "FILE")] = None,
    view: ViewFlags,
    aligning: AlignFlags,
    log_flags: LogFlags,
    model_flags: ModelFlags,
) -> int:
    """Align one case, and show it with its timestamps."""
    from ualign_cli import read_model
    from ualign_cli.batch.gates import UNDECIDED
    from ualign_cli.batch.resources import limit_searches, memory_share
    from ualign_cli.cli.views import render
    from ualign_cli.core.labels import match_labels
    from ualign_cli.engines.aligner import Aligner
    from ualign_cli.engines.exploration import explore
    from ualign_cli.readers.logs import read_case
    from ualign_cli.writers.dot import prefix_dot
    from ualign_cli.writers.files import check_outputs, write_file

    if all_optimal and view.format == "svg":
        raise UalignError("an SVG figure holds one alignment; use --all-optimal with --format text, dot or json")
    if (all_optimal or prefix) and aligning.algorithm in ("astar", "tree"):
        raise UalignError("--all-optimal and --prefix work by unfolding; leave out --algorithm")
    check_outputs({"-o": view.path, "--prefix": prefix}, [log, model, aligning.costs])
    notices: list[str] = []
    options, memory = aligning.options(notices), aligning.memory()
    net = read_model(model, model_flags.options())
    read, times = read_case(log, case, log_flags.options())
    net, trace = match_labels(net, read.activities), read.variants[read.cases[case]].trace
    say_notices([*notices, *read.notices, *net.notices])
    limit_searches(memory_share(1) if memory is None else memory)
    aligner = Aligner.prepare(net, options)
    found = explore(aligner, trace, all_optimal, unfold=bool(all_optimal or prefix))
    first = found.results[0][0]
    if not first.decided and view.format in ("svg", "dot"):
        say(f"ualign: the case is undecided, so it has no figure: {first.message}")
        return UNDECIDED
    views = []
    for number, (result, events) in enumerate(found.results, 1):
        heading = f"Optimal alignment {number}\n" if all_optimal and view.format == "text" and first.decided else ""
        by_move = {move: times[event] for move, event in enumerate(events) if event >= 0 and times[event][0]}
        views.append(heading + render(result.changed(cases=(case,)), view, by_move if number == 1 else None))
    if all_optimal and first.decided:
        count = len(found.results)
        closing = (
            f"Listed {count}; there are more optimal alignments."
            if found.has_more
            else f"Listed {count}; there are no more."
        )
        views.append(closing + "\n") if view.format == "text" else say(closing)
    write_file(view.path, ("\n" if view.format == "text" else "").join(views))
    if prefix and first.decided:
        write_file(prefix, prefix_dot(found))
    return 0 if first.decided else UNDECIDED
