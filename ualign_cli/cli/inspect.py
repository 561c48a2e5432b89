"""`ualign inspect`."""

from typing import Annotated, Any

import typer

from ualign_cli.cli.flags import LogFlags, ModelFlags, output

EXAMPLE = "ualign inspect log.csv model.pnml --date-format dmy"


def command(
    paths: Annotated[list[str], typer.Argument(metavar="FILE...", help="A log, a model, or one of each.")],
    *,
    json: Annotated[bool, output("Print JSON.", None, "--json")] = False,
    log_flags: LogFlags,
    model_flags: ModelFlags,
) -> int:
    """Show what is understood of a log, a model, or both."""
    from ualign_cli.core.labels import match_labels
    from ualign_cli.readers.logs.collector import Collector
    from ualign_cli.readers.logs.read import parse_log
    from ualign_cli.readers.models.read import parse_model
    from ualign_cli.readers.sniff import LOG_FORMATS, format_of
    from ualign_cli.readers.source import open_source
    from ualign_cli.views import inspection
    from ualign_cli.writers.documents import indented
    from ualign_cli.writers.files import write_file

    log = net = None
    facts: dict[str, Any] = {}
    for path in paths:
        with open_source(path) as source:
            kind = format_of(source)
            role = "log" if kind in LOG_FORMATS else "model"
            if role in facts:
                raise source.error(f"this is a second {role}; give one log, one model, or one of each")
            facts[role] = {"format": kind}
            if role == "log":
                log = parse_log(source, Collector(source.name, log_flags.options()))
            else:
                net = parse_model(source, model_flags.options())
    if log and net:
        net = match_labels(net, log.activities)
        facts["activities"] = inspection.comparison(log, net)
    if log:
        facts["log"] |= inspection.log_facts(log)
    if net:
        facts["model"] |= inspection.model_facts(net)
    facts["notices"] = [*(log.notices if log else ()), *(net.notices if net else ())]
    write_file("-", indented(facts) if json else inspection.facts_text(facts))
    return 0
