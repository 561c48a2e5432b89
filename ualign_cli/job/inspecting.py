"""What is understood of some files: a log, a model, or both."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace

from ualign_cli.core.errors import UalignError
from ualign_cli.core.labels import meet
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import LogOptions, ModelOptions, rivals_of
from ualign_cli.core.text import kept_by_cells
from ualign_cli.job.inputs import log_from, paths_in
from ualign_cli.readers.folders import is_folder
from ualign_cli.readers.logs.inputs import refuse_repeated_files
from ualign_cli.readers.models.complete_runs import notices_on_dead_tasks
from ualign_cli.readers.models.read import parse_model
from ualign_cli.readers.sniff import LOG_FORMATS, format_of
from ualign_cli.readers.source import Source, open_source
from ualign_cli.readers.stored.names import COLUMNS, read_renaming
from ualign_cli.views import inspection
from ualign_cli.writers.configuration import configuration_toml
from ualign_cli.writers.files import check_outputs, is_stream, write_file
from ualign_cli.writers.tables import Table


def inspect(
    paths: Sequence[str], log_options: LogOptions, model_options: ModelOptions, draft: str | None, config: str | None
) -> dict[str, object]:
    """The facts. A `draft` for --rename gets the activities that only the log has, each with its near match.

    A `config` file gets the options that were given, and all that was guessed.
    """
    check_outputs({"--write-config": config}, paths_in([log_options.rename]))
    refuse_repeated_files(paths)
    reading = replace(log_options, details=True) if config else log_options  # only then is the resource looked for
    formats: dict[str, str] = {}  # of the "log" and the "model", in the order of the arguments
    net: PetriNet | None = None
    log_files: list[Source | str] = []
    with ExitStack() as stack:
        for path in paths:
            if is_folder(path):
                formats.setdefault("log", "folder")
                log_files.append(path)
                continue
            source = stack.enter_context(open_source(path))
            if not source.head and len(paths) > 2:  # a part of a log may be empty; of two files, it may be the model
                log_files.append(source)
                continue
            format = format_of(source)
            formats.setdefault("log" if format in LOG_FORMATS else "model", format)
            if format in LOG_FORMATS:
                log_files.append(source if is_stream(path) else path)  # a file may be looked at ahead of its turn
            elif net:
                raise source.error("this is a second model; give the files of one log, one model, or both")
            else:
                net = parse_model(source, model_options)
        log = log_from(log_files, reading, net, None) if log_files else None

    facts: dict[str, object] = dict.fromkeys(formats)
    notices: list[str] = []
    if log and net:
        log, net = meet(log, net)
        facts["activities"] = names = inspection.comparison(log, net)
        if draft:
            write_file(draft, _rename_draft(names, log_options).csv())
    elif draft:
        raise UalignError("--write-rename compares a log with a model; give both")
    if config:
        write_file(config, _configuration(config, log, log_options, model_options))
    if log:
        facts["log"] = {"format": formats["log"], **inspection.log_facts(log)}
        notices += log.notices
        if config:
            notices += _notices_on_open_keys(config, log, log_options)
        if log.warning:
            notices.append(log.warning)
    if net:
        model_facts = inspection.model_facts(net)
        facts["model"] = {"format": formats["model"], **model_facts}
        notices += net.notices
        if not model_facts["block_structured"]:
            notices += notices_on_dead_tasks(net)
    facts["notices"] = notices
    return facts


def _configuration(path: str, log: Log | None, log_options: LogOptions, model_options: ModelOptions) -> str:
    from ualign_cli.job.configuration import key_of, settings_of  # which loads the options of every command

    folder = os.path.dirname(path)
    given = {**settings_of(log_options, folder), **settings_of(model_options, folder)}
    settled = {key.replace("-", "_") for key in given}
    settled |= rivals_of(settled)
    guessed = {key_of(name): value for name, value in log.guessed.items() if name not in settled} if log else {}
    return configuration_toml({"Given": given, "Guessed": guessed})


def _notices_on_open_keys(path: str, log: Log, options: LogOptions) -> list[str]:
    open_keys = [
        f"{role}-key" for role in log.keys if f"{role}_key" not in log.guessed and not getattr(options, f"{role}_key")
    ]
    if not open_keys:
        return []
    return [
        f"{path}: it has no {', '.join(open_keys)}, since the log's files differ there, so each run guesses again; "
        "give the files the same column names"
    ]


def _rename_draft(names: inspection.Comparison, options: LogOptions) -> Table:
    """It keeps the rows of the renaming that is in use."""
    rows = {name: names["near_matches"].get(name, "") for name in names["only_in_log"]}
    rows |= read_renaming(options.rename, [], options.encoding)
    return Table(COLUMNS, sorted((kept_by_cells(old), kept_by_cells(new)) for old, new in rows.items()))
