"""The `ualign` command. Each subcommand imports the library only when it runs, so that help is quick."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

from ualign_cli.cli.frame import register
from ualign_cli.core.version import __version__

COMMANDS = ("batch", "check", "inspect", "report", "show", "align", "discover")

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


def with_commands(*names: str) -> typer.Typer:
    """The app, with at least these commands, or all."""
    for name in names or COMMANDS:
        if all(command.name != name for command in app.registered_commands):
            module = import_module(f"{__package__}.{name}")
            register(app, module.command, name, module.EXAMPLE)
    return app


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers are the parallelism
    gc.set_threshold(2_000_000, 50, 50)  # reading makes millions of tuples and no cycles
    sys.setswitchinterval(0.0002)  # a reading thread needs the lock only for moments, between long spells without
    try:
        # Typer builds every command that it has, which takes longer than aligning a small log.
        with_commands(*set(sys.argv[1:2]) & set(COMMANDS))(prog_name="ualign")
    finally:
        gc.freeze()  # spares the collection at exit


def script() -> None:
    """`main`, in a process that ends with it. It leaves without the wait for the interpreter to be taken apart."""
    status: list[int] = []

    @atexit.register  # as the first, and so it runs after those of any library
    def leave() -> None:
        with suppress(OSError, ValueError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            if status:
                os._exit(status[0])

    try:
        main()
    except SystemExit as end:
        status += [end.code] if isinstance(end.code, int) else []
        raise
