"""What all commands share: their parameters, messages, and errors as exit statuses."""

import gc
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

from ualign_cli.core.errors import UalignError

COMMANDS = ("batch", "check", "inspect", "report", "show", "align", "discover")
BAD_INPUT, INTERRUPTED, READER_GONE = 2, 130, 141


class Flag(NamedTuple):
    """The annotation of an option that the help lists under a `heading`, or without one, of an argument."""

    help: str
    metavar: str | None
    heading: str | None = None
    names: tuple[str, ...] = ()
    least: int | None = None


class Parameter(NamedTuple):
    name: str
    annotation: Any
    flag: Flag
    default: Any

    @property
    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def kind(self) -> Any:
        """The type of a value that is given."""
        kinds = get_args(self.annotation) if get_origin(self.annotation) in (Union, UnionType) else [self.annotation]
        return next(kind for kind in kinds if kind is not NoneType)

    @property
    def names(self) -> tuple[str, ...]:
        return self.flag.names or ("--" + self.name.replace("_", "-"),)


class Command:
    """The function `command` of the module with this name, which returns its exit status.

    A parameter whose type is a `NamedTuple` stands for all the options in it, so commands can share them.
    """

    def __init__(self, name: str) -> None:
        module = import_module(f"{__package__}.{name}")
        self.function, self.example = module.command, module.EXAMPLE
        own = inspect.signature(self.function).parameters.values()
        self.groups = {p.name: p.annotation for p in own if hasattr(p.annotation, "_fields")}
        self.parameters = [
            Parameter._make([option.name, *get_args(option.annotation), option.default])
            for p in own
            for option in (inspect.signature(p.annotation).parameters.values() if p.name in self.groups else [p])
        ]

    def run(self, values: dict[str, Any]) -> int:
        gathered = {key: group(*[values.pop(field) for field in group._fields]) for key, group in self.groups.items()}
        return _guarded(lambda: self.function(**values, **gathered))


@contextmanager
def tuned() -> Iterator[None]:
    """Set the interpreter up for a run."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers are the parallelism
    gc.set_threshold(2_000_000, 50, 50)  # reading makes millions of tuples and no cycles
    sys.setswitchinterval(0.0002)  # a reading thread needs the lock only for moments, between long spells without
    try:
        yield
    finally:
        gc.freeze()  # spares the collection at exit


def say(text: str) -> None:
    """Write to standard error. That it is closed or full must not change a result."""
    if text and sys.stderr:
        with suppress(OSError):
            print(text, file=sys.stderr, flush=True)


def say_notices(notices: Iterable[str]) -> None:
    from ualign_cli.core.text import printable

    say("\n".join(f"ualign: note: {printable(notice)}" for notice in notices))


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
