"""How to read a log, how to read a model, and how to align. Each field is the flag of the same name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Real
from os import PathLike
from typing import Any, Literal, TypeVar, get_args, get_origin

from ualign_cli.core.choices import Algorithm, Granularity, OnBadRow, OnBadTime, Order, Touching
from ualign_cli.core.costs import Costs
from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import printable

T = TypeVar("T")
NOT_SHAPING = ("encoding", "separator", "resource_key", "attribute", "details", "all_attributes")


def _check(options: Any) -> None:
    """Hold each field to its type. A field for several texts takes a single one too."""
    for option in fields(options):
        value, kind, flag = getattr(options, option.name), option.type, "--" + option.name.replace("_", "-")
        if get_origin(kind) is Literal and value not in get_args(kind):
            raise UalignError(f"{option.name} is {value!r}; choose one of {', '.join(get_args(kind))}")
        if kind == Sequence[str]:
            texts = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
            texts = () if value is None else texts
            if not all(isinstance(text, str) for text in texts):
                raise UalignError(f"{flag} is {value!r}; give texts")
            object.__setattr__(options, option.name, texts)
        elif kind in (str | None, Costs) and not isinstance(value, kind):  # type: ignore[arg-type]
            raise UalignError(f"{flag} is {value!r}; give {'a Costs' if kind is Costs else 'text'}")
        if option.name in ("silent", "ignore"):
            try:
                re.compile(value or "")
            except re.error as error:
                raise UalignError(f"{flag} {value!r} is not a regular expression: {error}") from None
        if option.name in ("timeout", "time_limit") and not (isinstance(value, Real) and float(value) >= 0):
            raise UalignError(f"{flag} is {value}; give a number of seconds, or 0 for none")


def given(options: T | None, kind: type[T]) -> T:
    """The options, or the defaults for None."""
    if options is not None and not isinstance(options, kind):
        raise UalignError(f"the options are a {type(options).__name__}; give {kind.__name__}(...) here")
    return options or kind()


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """How events become p-traces. A key names an XES attribute or a CSV column; None finds it.

    `rename` is a file or a mapping. `details` keeps each instance's times and resource, and the `attribute`s;
    `all_attributes` keeps every one. They have no flags: the command sets them for the outputs that need them.
    """

    order: Order = "interval"
    granularity: Granularity = "exact"
    touching: Touching = "concurrent"
    on_bad_time: OnBadTime = "error"
    keep_unfinished: bool = False
    classifier: str | None = None
    case_key: str | None = None
    activity_key: str | None = None
    start_key: str | None = None
    end_key: str | None = None
    lifecycle_key: str | None = None
    instance_key: str | None = None
    date_format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    resource_key: str | None = None
    tie_key: str | None = None
    lifecycle_start: Sequence[str] = ()
    lifecycle_complete: Sequence[str] = ()
    on_bad_row: OnBadRow = "error"
    rename: str | PathLike[str] | Mapping[str, str] | None = None
    ignore: str | None = None
    ignore_unknown: bool = False
    open: bool = False
    closed_by: Sequence[str] = ()
    attribute: Sequence[str] = ()
    details: bool = False
    all_attributes: bool = False

    def __post_init__(self) -> None:
        _check(self)
        if self.classifier and self.activity_key:
            raise UalignError("--classifier and --activity-key both name the activity; give one of them")
        if self.open and self.closed_by:
            raise UalignError("--open takes every case as running, and --closed-by only some; give one of them")

    def flags(self) -> list[str]:
        """Those that differ from the defaults and shape the variants, as the command takes them."""
        given = [(f.name, getattr(self, f.name), f.default) for f in fields(self) if f.name not in NOT_SHAPING]
        return [
            printable(f"--{name.replace('_', '-')}" + ("" if value is True or name == "rename" else f" {one}"))
            for name, value, default in given
            if value and value != default
            for one in (value if isinstance(value, tuple | list) else [value])
        ]

    @property
    def keeps_details(self) -> bool:
        return self.details or self.all_attributes or bool(self.attribute)


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """What a model file leaves unsaid. A marking is written `p1,p2=3`; `silent` is a regular expression."""

    initial_marking: str | None = None
    final_marking: Sequence[str] = ()
    silent: str | None = None
    pool: Sequence[str] = ()

    def __post_init__(self) -> None:
        _check(self)


@dataclass(frozen=True, kw_only=True)
class AlignOptions:
    """How each p-trace is aligned. `timeout` is seconds per variant, `time_limit` for a whole log, and 0 none."""

    algorithm: Algorithm = "auto"
    timeout: float = 30
    costs: Costs = field(default_factory=Costs)
    keep_silent: bool = False
    time_limit: float = 0

    def __post_init__(self) -> None:
        _check(self)
