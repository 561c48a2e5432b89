"""The `ualign` command in Typer. Each subcommand imports the library only when it runs, so that help is quick."""

import inspect
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ualign_cli.cli.frame import COMMANDS, Command, Flag, tuned
from ualign_cli.core.version import __version__

app = typer.Typer(
    name="ualign",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,  # loading Rich takes longer than a small batch
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExample:\n  ualign batch log.csv model.bpmn --html report.html",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"ualign {__version__}")
        raise typer.Exit


@app.callback()
def ualign(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Check an event log against a process model, without forcing overlapping work into a sequence.

    Exit status: 0 done, 1 a gate failed, 2 bad usage, input or output, 3 undecided, 130 interrupted.
    """


class _GroupedHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                other = "Arguments" if parameter.param_type_name == "argument" else "Options"
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or other, []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def _in_typer(flag: Flag) -> Any:
    if not flag.heading:
        return typer.Argument(metavar=flag.metavar, help=flag.help)
    return typer.Option(*flag.names, help=flag.help, metavar=flag.metavar, rich_help_panel=flag.heading, min=flag.least)


def _register(name: str) -> None:
    def run(**values: Any) -> None:
        raise typer.Exit(command.run(values))

    command, keyword = Command(name), inspect.Parameter.KEYWORD_ONLY
    run.__annotations__ = kinds = {p.name: Annotated[p.annotation, _in_typer(p.flag)] for p in command.parameters}
    run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [inspect.Parameter(p.name, keyword, default=p.default, annotation=kinds[p.name]) for p in command.parameters]
    )
    app.command(name, cls=_GroupedHelp, help=command.function.__doc__, epilog=f"\b\nExample:\n  {command.example}")(run)


def with_commands(*names: str) -> typer.Typer:
    """The app, with at least these commands, or all."""
    for name in names or COMMANDS:
        if all(command.name != name for command in app.registered_commands):
            _register(name)
    return app


def main() -> None:
    with tuned():
        # Typer builds every command that it has, which takes longer than aligning a small log.
        with_commands(*set(sys.argv[1:2]) & set(COMMANDS))(prog_name="ualign")
