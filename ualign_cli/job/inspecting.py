"""What is understood of some files: a log, a model, or both."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.labels import meet
from ualign_cli.core.options import LogOptions, ModelOptions
from ualign_cli.job.inputs import log_from
from ualign_cli.readers.models.read import parse_model
from ualign_cli.readers.sniff import LOG_FORMATS, format_of
from ualign_cli.readers.source import open_source
from ualign_cli.readers.stored.names import COLUMNS, read_renaming
from ualign_cli.views import inspection
from ualign_cli.writers.files import check_outputs, write_file
from ualign_cli.writers.tables import Table


def inspect(
    paths: Sequence[str], log_options: LogOptions, model_options: ModelOptions, draft: str | None
) -> dict[str, Any]:
    """The facts. A `draft` for --rename gets the activities that only the log has, each with its near match."""
    check_outputs({"--write-rename": draft}, paths)
    facts: dict[str, Any] = {}
    net, parts = None, []
    with ExitStack() as stack:
        for path in paths:
            source = stack.enter_context(open_source(path))
            kind = format_of(source)
            facts.setdefault("log" if kind in LOG_FORMATS else "model", {"format": kind})
            if kind in LOG_FORMATS:
                parts.append(source)
            elif net:
                raise source.error("this is a second model; give the files of one log, one model, or both")
            else:
                net = parse_model(source, model_options)
        log = log_from(parts, log_options, net, None) if parts else None
    if log and net:
        log, net = meet(log, net)
        facts["activities"] = names = inspection.comparison(log, net)
        if draft:
            unmatched = {name: names["near_matches"].get(name, "") for name in names["only_in_log"]}
            write_file(
                draft,
                Table(
                    COLUMNS,
                    sorted({**unmatched, **read_renaming(log_options.rename, [], log_options.encoding)}.items()),
                ).csv(),
            )
    elif draft:
        raise UalignError("--write-rename compares a log with a model; give both")
    if log:
        facts["log"] |= inspection.log_facts(log)
    if net:
        facts["model"] |= inspection.model_facts(net)
    facts["notices"] = [*((*log.notices, *filter(None, [log.warning])) if log else ()), *(net.notices if net else ())]
    return facts
