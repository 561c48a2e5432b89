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
    from ualign_cli.analysis.gates import UNDECIDED
    from ualign_cli.batch.resources import limit_searches, memory_share
    from ualign_cli.cli.views import render
    from ualign_cli.core.labels import match_labels
    from ualign_cli.engines.aligner import Aligner
    from ualign_cli.engines.exploration import explore
    from ualign_cli.readers.logs.read import read_case
    from ualign_cli.views.dot import prefix_dot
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
    first, events = found.results[0]
    if not first.decided and view.format in ("svg", "dot"):
        say(f"ualign: the case is undecided, so it has no figure: {first.message}")
        return UNDECIDED
    # The alignments share their events, so only the first shows the times.
    by_move = {move: times[event] for move, event in enumerate(events) if event >= 0 and times[event][0]}
    results = [result.changed(cases=(case,)) for result, _ in found.results]
    views = [render(result, view, None if i else by_move) for i, result in enumerate(results)]
    if all_optimal and first.decided:
        closing = f"Listed {len(views)}; there are {'more optimal alignments' if found.has_more else 'no more'}."
        if view.format == "text":
            views = [f"Optimal alignment {i}\n{text}\n" for i, text in enumerate(views, 1)] + [closing + "\n"]
        else:
            say(closing)
    write_file(view.path, "".join(views))
    if prefix and first.decided:
        write_file(prefix, prefix_dot(found))
    return 0 if first.decided else UNDECIDED
