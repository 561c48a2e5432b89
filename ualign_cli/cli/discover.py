"""`ualign discover`."""

from typing import Annotated

from ualign_cli.cli.flags import LogFlags, LogPaths, output, under
from ualign_cli.cli.frame import say, say_notices

EXAMPLE = "ualign discover log.csv -o model.bpmn --noise 0.1"
_mining = under("Mining")


def command(
    log: LogPaths,
    *,
    path: Annotated[
        str, output("The model, as .pnml or .bpmn; - is PNML on standard output.", "FILE", "--output", "-o")
    ],
    noise: Annotated[float, _mining("From 0 to 1: the higher, the more rare behaviour is left out.", "F")] = 0.2,
    log_flags: LogFlags,
) -> int:
    """Mine a first model from a log."""
    from ualign_cli.core.text import counted
    from ualign_cli.job.discovery import discover

    net = discover(log, path, noise=noise, log_options=log_flags.options())
    say_notices(net.notices)
    say(
        f"The model has {counted(len(net.activities), 'activity', 'activities')}. It shows what was done, "
        "not what should be."
    )
    return 0
