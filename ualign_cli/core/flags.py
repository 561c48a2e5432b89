"""How an option is declared: once, as a dataclass field that is annotated with a `Flag`.

The field gives the library its name, type and default. `cli/` makes the command's flag from the same field.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import Field, fields
from datetime import date
from enum import StrEnum
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, TypeVar, get_args, get_origin

from ualign_cli.core.errors import UalignError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Options = TypeVar("Options")
Path = str | PathLike[str]
OneOrMore = str | Sequence[str] | None
"""Of a repeatable option that is given once as a rule. One text stays a text, and several become a tuple."""


class Heading(StrEnum):
    """The sections of a command's help, in order."""

    INPUT = "Input"
    SUBJECT = "What to show"
    VIEW = "View"
    OUTPUT = "Output"
    MORE_OUTPUT = "More output"
    MINING = "Mining"
    GATES = "Gates"
    EVENTS = "Which events count"
    CASES = "Which cases count"
    TIME = "Time and order"
    COLUMNS = "Columns and formats (found unless given)"
    MODEL = "Reading the model"
    ALIGNING = "Aligning"
    RUNNING = "Running"


class Flag(NamedTuple):
    """What the command line needs to know of an option, beyond its name, type and default."""

    heading: Heading
    help: str
    metavar: str | None = None
    """What the help calls its value. A switch and a choice have none."""
    names: tuple[str, ...] = ()
    """Its spellings, where they are not just the field's name with dashes."""
    only: tuple[str, ...] = ()
    """The commands that have it, where not every command that takes its dataclass does."""
    choices: tuple[str, ...] = ()
    """Those of a repeatable option. A single choice is a `Literal`."""
    least: int | None = None
    check: Callable[[str, object], None] | None = None
    """Is given the flag's name and a value other than None, and raises `UalignError` for a bad one."""
    parse: Callable[[str], object] | None = None
    """Makes the field's value from the command line's text."""
    shapes_variants: bool = True
    """Of an option for reading a log: whether it can change the variants, so that stored results record it."""

    @property
    def is_file(self) -> bool:
        return self.metavar == "FILE"


class Declaration(NamedTuple):
    """A dataclass field, taken apart. `flag` is None where only the library has the option."""

    field: Field[object]
    type: object
    flag: Flag | None
    annotations: tuple[object, ...]


def declarations(options: "DataclassInstance | type[DataclassInstance]") -> Iterator[Declaration]:
    for field in fields(options):
        kind, *annotations = get_args(field.type) if get_origin(field.type) is Annotated else [field.type]
        flag = next((own for own in annotations if isinstance(own, Flag)), None)
        yield Declaration(field, kind, flag, tuple(annotations))


def flag_name(field_name: str) -> str:
    return "--" + field_name.replace("_", "-")


def validate(options: "DataclassInstance") -> None:
    """Hold each field to its type and its flag's check. A field for several texts takes a single one too."""
    for field, kind, flag, _ in declarations(options):
        value = getattr(options, field.name)
        name = flag_name(field.name)
        if get_origin(kind) is Literal and value not in get_args(kind):
            raise UalignError(f"{field.name} is {value!r}; choose one of {', '.join(get_args(kind))}")
        if kind == Sequence[str]:
            object.__setattr__(options, field.name, _texts(name, value, flag.choices if flag else ()))
        elif kind == OneOrMore:
            texts = _texts(name, value, ())
            object.__setattr__(options, field.name, texts if texts[1:] else next(iter(texts), None))
        elif flag and flag.metavar == "TIME" and isinstance(value, date):
            value = value.isoformat()
            object.__setattr__(options, field.name, value)
        elif kind == str | None and not isinstance(value, str | None):
            raise UalignError(f"{name} is {value!r}; give text")
        if flag and flag.check and (value is not None or field.default is not None):
            flag.check(name, value)


def _texts(name: str, value: object, choices: tuple[str, ...]) -> tuple[str, ...]:
    if value is None:
        return ()
    texts = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if not all(isinstance(text, str) for text in texts):
        raise UalignError(f"{name} is {value!r}; give texts")
    plain = tuple(map(str, texts))  # the command line gives its choices as members of an enum
    if not choices:
        return plain
    for text in plain:
        if text not in choices:
            raise UalignError(f"{name} is {text!r}; choose from {', '.join(choices)}")
    return tuple(dict.fromkeys(plain))


def given(options: Options | None, kind: type[Options]) -> Options:
    """The options, or the defaults for None."""
    if options is not None and not isinstance(options, kind):
        raise UalignError(f"the options are a {type(options).__name__}; give {kind.__name__}(...) here")
    return options or kind()


def check_pattern(name: str, value: object) -> None:
    try:
        re.compile(str(value))
    except (re.error, OverflowError, RecursionError) as error:
        raise UalignError(f"{name} {value!r} is not a regular expression: {error}") from None


def check_seconds(name: str, value: object) -> None:
    if not (isinstance(value, Real) and float(value) >= 0):
        raise UalignError(f"{name} is {value}; give a number of seconds, or 0 for none")


def check_share(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise UalignError(f"{name} is {value}; give a number from 0 to 1")


def check_count(name: str, value: object) -> None:
    if not (isinstance(value, Integral) and int(value) >= 0):
        raise UalignError(f"{name} is {value}; give a whole number")
