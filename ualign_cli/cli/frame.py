"""What all commands share: groups of options, grouped help, messages, and errors as exit statuses."""

import inspect
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import typer
from typer.core import TyperCommand

from ualign_cli.core.errors import UalignError

BAD_INPUT, INTERRUPTED, READER_GONE = 2, 130, 141


def say(text: str) -> None:
    """Write to standard error. That it is closed or full must not change a result."""
    if text and sys.stderr:
        with suppress(OSError):
            print(text, file=sys.stderr, flush=True)


def say_notices(notices: Iterable[str]) -> None:
    from ualign_cli.core.text import printable

    say("\n".join(f"ualign: note: {printable(notice)}" for notice in notices))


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


def register(app: typer.Typer, command: Callable[..., int], name: str, example: str) -> None:
    """Add a command that returns its exit status.

    A parameter whose type is a `NamedTuple` stands for all the options in it, so commands can share them.
    """
    parameters = inspect.signature(command).parameters.values()
    groups = {p.name: p.annotation for p in parameters if hasattr(p.annotation, "_fields")}
    spread = [
        option.replace(kind=option.KEYWORD_ONLY)
        for p in parameters
        for option in (inspect.signature(p.annotation).parameters.values() if p.name in groups else [p])
    ]

    def run(**values: Any) -> None:
        gathered = {key: group(*[values.pop(field) for field in group._fields]) for key, group in groups.items()}
        raise typer.Exit(_guarded(lambda: command(**values, **gathered)))

    run.__signature__ = inspect.Signature(spread)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    app.command(name, cls=_GroupedHelp, help=command.__doc__, epilog=f"\b\nExample:\n  {example}")(run)


def _guarded(command: Callable[[], int]) -> int:
    try:
        from ualign_cli.writers.interrupts import catch_signals

        catch_signals()
        return command()
    except KeyboardInterrupt:
        say("ualign: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return READER_GONE
    except UalignError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory; split the log, or use a larger machine"
    except Exception as error:  # left to Python, this would exit with 1, which means that a gate failed
        if os.environ.get("UALIGN_DEBUG"):
            import traceback

            say(traceback.format_exc())
        message = f"internal error, please report it (UALIGN_DEBUG=1 shows where): {error!r}"
    from ualign_cli.core.text import printable

    say(f"ualign: error: {printable(message)}")
    return BAD_INPUT
