"""How to read a log, how to read a model, and how to align. Each field is the flag of the same name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args, get_origin

from ualign_cli.core.choices import Algorithm, Granularity, OnBadTime, Order, Touching
from ualign_cli.core.costs import Costs
from ualign_cli.core.errors import UalignError


def _check_choices(options: Any) -> None:
    for option in fields(options):
        value, choices = getattr(options, option.name), get_args(option.type)
        if get_origin(option.type) is Literal and value not in choices:
            raise UalignError(f"{option.name} is {value!r}; choose one of {', '.join(choices)}")


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """How events become p-traces. A key names an XES attribute or a CSV column; None finds the usual one."""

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

    def __post_init__(self) -> None:
        _check_choices(self)
        if self.classifier and self.activity_key:
            raise UalignError("--classifier and --activity-key both name the activity; give one of them")


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """What a model file leaves unsaid. A marking is written `p1,p2=3`; `silent` is a regular expression."""

    initial_marking: str | None = None
    final_marking: Sequence[str] = ()
    silent: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.final_marking, str):
            object.__setattr__(self, "final_marking", (self.final_marking,))
        try:
            re.compile(self.silent or "")
        except re.error as error:
            raise UalignError(f"--silent {self.silent!r} is not a regular expression: {error}") from None


@dataclass(frozen=True, kw_only=True)
class AlignOptions:
    """How each p-trace is aligned. `timeout` is in seconds per variant, and 0 means none."""

    algorithm: Algorithm = "auto"
    timeout: float = 30
    costs: Costs = field(default_factory=Costs)
    keep_silent: bool = False

    def __post_init__(self) -> None:
        _check_choices(self)
        if not self.timeout >= 0:
            raise UalignError(f"--timeout is {self.timeout}; give a number of seconds, or 0 for none")
