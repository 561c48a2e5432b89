"""`ualign inspect`."""

from typing import Annotated

from ualign_cli.cli.flags import LogFlags, ModelFlags, output
from ualign_cli.cli.frame import Flag

EXAMPLE = "ualign inspect log.csv model.pnml --date-format dmy"


def command(
    paths: Annotated[list[str], Flag("The files of a log, a model, or both.", "FILE...")],
    *,
    json: Annotated[bool, output("Print JSON.", None, "--json")] = False,
    write_rename: Annotated[str | None, output("A draft for --rename, with the near matches.", "FILE")] = None,
    log_flags: LogFlags,
    model_flags: ModelFlags,
) -> int:
    """Show what is understood of a log, a model, or both."""
    from ualign_cli.job.inspecting import inspect
    from ualign_cli.views.inspection import facts_text
    from ualign_cli.writers.documents import indented
    from ualign_cli.writers.files import write_file

    facts = inspect(paths, log_flags.options(), model_flags.options(), write_rename)
    write_file("-", indented(facts) if json else facts_text(facts))
    return 0
