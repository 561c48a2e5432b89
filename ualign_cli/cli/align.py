"""`ualign align`."""

from typing import Annotated

from ualign_cli.cli.flags import AlignFlags, LogFlags, LogPaths, ModelFlags, ModelPath, ViewFlags, under
from ualign_cli.cli.frame import say, say_notices
from ualign_cli.core.errors import UalignError

EXAMPLE = "ualign align log.xes model.pnml --case 17 --all-optimal 5 --prefix prefix.dot"

_what = under("What to align")


def command(
    log: LogPaths,
    model: ModelPath,
    *,
    case: Annotated[str, _what("The case.", "ID")],
    all_optimal: Annotated[
        int | None, _what("List up to N distinct optimal alignments, by unfolding.", "N", least=1)
    ] = None,
    prefix: Annotated[str | None, _what("Write the unfolding's prefix for Graphviz.", "FILE")] = None,
    view: ViewFlags,
    aligning: AlignFlags,
    log_flags: LogFlags,
    model_flags: ModelFlags,
) -> int:
    """Align one case, and show it with its times and resources."""
    from ualign_cli.analysis.gates import UNDECIDED
    from ualign_cli.job.single import align_case
    from ualign_cli.views.dot import prefix_dot
    from ualign_cli.writers.files import check_outputs, write_file

    if all_optimal and view.format == "svg":
        raise UalignError("an SVG figure holds one alignment; use --all-optimal with --format text, dot or json")
    if (all_optimal or prefix) and aligning.algorithm in ("astar", "tree"):
        raise UalignError("--all-optimal and --prefix work by unfolding; leave out --algorithm")
    check_outputs({"-o": view.path, "--prefix": prefix}, [*log, model, aligning.costs, log_flags.rename])
    notices: list[str] = []
    options = log_flags.options(), model_flags.options(), aligning.options(notices, log_flags.encoding)
    found, times, said = align_case(
        (log, model), case, options, aligning.memory(), all_optimal, bool(all_optimal or prefix)
    )
    say_notices([*notices, *said])
    first = found.results[0]
    if not (first.decided or first.best) and view.format in ("svg", "dot"):
        say(f"ualign: the case is undecided, so it has no figure: {first.message}")
        return UNDECIDED
    # The alignments share their events, so only the first shows the times.
    views = [view.render(result, None if i else times) for i, result in enumerate(found.results)]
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
