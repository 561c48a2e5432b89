"""The `ualign` command. Each subcommand is a module with a function `command` and an `EXAMPLE`."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from inspect import Parameter, Signature
from typing import Annotated

import typer

from ualign_cli.cli.help import GroupedHelp
from ualign_cli.cli.messages import BAD_INPUT, exit_status_of, say
from ualign_cli.cli.parameters import Command
from ualign_cli.core.flags import Heading
from ualign_cli.core.version import __version__
from ualign_cli.writers.files import hold_closed_streams, write_file

COMMANDS = ("batch", "check", "inspect", "report", "show", "align", "discover")
HELP_WIDTH = 110
# A reading thread needs the interpreter's lock only for moments, and should not wait the usual 5 ms for it.
SWITCH_SECONDS = 0.0002


def _write_version() -> int:
    write_file("-", f"ualign {__version__}\n")
    return 0


def _print_version(wanted: bool) -> None:
    if wanted:
        raise typer.Exit(exit_status_of(_write_version))


def ualign(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Check an event log against a process model, without forcing overlapping work into a sequence.

    Exit status: 0 done, 1 a gate failed, 2 bad usage, input or output, 3 undecided, 130 interrupted.
    """


def _register(app: typer.Typer, name: str) -> None:
    module = import_module(f"{__package__}.{name}")
    command = Command(name, module.command)

    def configure(context: typer.Context, path: str | None) -> None:
        def take_defaults() -> int:
            context.default_map = command.defaults_in(path or "")
            return 0

        if path is not None and (status := exit_status_of(take_defaults)):
            raise typer.Exit(status)

    def run(context: typer.Context, config: str | None, **values: object) -> None:
        sources = {name: context.get_parameter_source(name) for name in values}
        typed = [name for name, source in sources.items() if source and source.name == "COMMANDLINE"]
        raise typer.Exit(exit_status_of(lambda: command.run(values, typed)))

    config = typer.Option(
        help="TOML with rules, and with defaults for any flag.",
        metavar="FILE",
        rich_help_panel=Heading.INPUT,
        callback=configure,
        is_eager=True,  # so that the file's values are the other flags' defaults
    )
    parameters = [
        Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context),
        Parameter("config", Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[str | None, config]),
        *(parameter.for_typer() for parameter in command.parameters),
    ]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    epilog = f"\b\nExample:\n  {module.EXAMPLE}"
    app.command(command.name, cls=GroupedHelp, help=module.command.__doc__, epilog=epilog)(run)


def app_with(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        name="ualign",
        callback=ualign,
        add_completion=len(commands) > 1,  # a run of one command has no use for it
        no_args_is_help=True,
        rich_markup_mode=None,  # loading Rich takes longer than a small batch
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": HELP_WIDTH},
        epilog="\b\nExample:\n  ualign batch log.csv model.bpmn --html report.html",
    )
    for name in commands:
        _register(app, name)
    return app


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers are the parallelism
    sys.setswitchinterval(SWITCH_SECONDS)
    hold_closed_streams()
    named = [name for name in sys.argv[1:2] if name in COMMANDS]
    try:
        app_with(named or COMMANDS)(prog_name="ualign")  # a command loads only what it needs
    except OSError as error:  # Typer could not print the help; a command handles its own errors
        say(f"ualign: error: standard output: cannot be written ({error.strerror}); choose another path")
        os._exit(BAD_INPUT)  # or Python would try to flush the help once more
    finally:
        gc.freeze()  # or the collector would go through every result once more, as the interpreter ends
