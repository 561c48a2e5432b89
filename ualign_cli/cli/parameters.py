"""From a command's function to Typer's parameters, and from their values back to that function's arguments.

A command is a function whose parameters are annotated with an `Argument` or a `Flag`. A parameter whose type is a
dataclass of options stands for all the flags that the dataclass declares.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, is_dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, get_args

import typer

from ualign_cli.cli.messages import say_notices
from ualign_cli.core.costs import Costs
from ualign_cli.core.flags import Declaration, Flag, Heading, OneOrMore, declarations, flag_name
from ualign_cli.core.options import LogOptions, rivals_of
from ualign_cli.readers.stored.costs import read_costs

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

    from ualign_cli.job.configuration import Configuration

Values = Mapping[str, Any]
"""What Typer made of a command line, by parameter."""


class Argument(NamedTuple):
    metavar: str
    help: str


class FilesRead(list[str]):
    """A parameter of this type gets the files that were read to make the options. No output may overwrite them."""


RulesOnly = Annotated[LogOptions, "has no flags"]
"""A parameter of this type gets options that have the rules of the configuration file, and nothing else."""

LogPaths = Annotated[
    list[str],
    Argument("LOG...", "XES, CSV, JSON, Parquet, XLSX or MXML, perhaps compressed, or a folder; - is standard input."),
]
ModelPath = Annotated[str, Argument("MODEL", "PNML, BPMN or PTML.")]
ResultsPath = Annotated[str, Argument("RESULTS", "JSONL from `ualign batch`; - is standard input.")]
Quiet = Annotated[
    bool, Flag(Heading.MORE_OUTPUT, "Print only errors and why the exit status is not 0.", names=("--quiet", "-q"))
]


class Parameter(NamedTuple):
    """An argument or a flag. `type` is that of its value on the command line."""

    name: str
    type: object
    declared: Argument | Flag
    default: object

    def for_typer(self) -> inspect.Parameter:
        declared = self.declared
        default = ... if self.default is inspect.Parameter.empty else self.default  # Typer's mark for none
        if isinstance(declared, Argument):
            info = typer.Argument(default, metavar=declared.metavar, help=declared.help)
        else:
            info = typer.Option(
                default,
                *(declared.names or [flag_name(self.name)]),
                help=declared.help,
                metavar=declared.metavar,
                rich_help_panel=declared.heading,
                min=declared.least,
            )
        return inspect.Parameter(self.name, inspect.Parameter.KEYWORD_ONLY, default=info, annotation=self.type)


class Command:
    """A function that returns its exit status, with the `parameters` that the command line has for it."""

    def __init__(self, name: str, function: Callable[..., int]) -> None:
        self.name = name
        self.function = function
        self.signature = inspect.signature(function).parameters
        self.configuration: Configuration | None = None
        self.parameters: list[Parameter] = []
        for own in self.signature.values():
            if isinstance(own.annotation, type) and is_dataclass(own.annotation):
                self.parameters += [_parameter_for(declared, flag) for declared, flag in self._flags(own.annotation)]
            elif own.annotation not in (FilesRead, RulesOnly):
                kind, declared = get_args(own.annotation)
                self.parameters.append(Parameter(own.name, kind, declared, own.default))

    def _flags(self, options: "type[DataclassInstance]") -> list[tuple[Declaration, Flag]]:
        """Those of a dataclass that this command has."""
        flagged = [(declared, declared.flag) for declared in declarations(options) if declared.flag]
        return [(declared, flag) for declared, flag in flagged if not flag.only or self.name in flag.only]

    def defaults_in(self, path: str) -> dict[str, object]:
        """What a configuration file gives this command's flags."""
        from ualign_cli.job.configuration import Configuration  # which loads the options of every command

        self.configuration = Configuration(path, self.name)
        defaults = {}
        for parameter in self.parameters:
            if isinstance(parameter.declared, Flag):
                defaults[parameter.name] = self.configuration.value_of(
                    parameter.name, parameter.type, parameter.declared
                )
        if self.name == "discover":
            del defaults["ignore_unknown"]  # it needs a model, so the key is for the other commands
        return {name: value for name, value in defaults.items() if value is not None}

    def run(self, values: Values, typed: Sequence[str]) -> int:
        """`typed` are the parameters that the command line gave, and not the configuration file."""
        files_read = FilesRead()
        if self.configuration:
            files_read += self.configuration.files_read
            outdone = rivals_of(typed).difference(typed)
            values = {**values, **{own.name: own.default for own in self.parameters if own.name in outdone}}
        arguments: dict[str, object] = {}
        for name, own in self.signature.items():
            if own.annotation is FilesRead:
                arguments[name] = files_read
            elif own.annotation is RulesOnly:
                arguments[name] = LogOptions(rulebook=self.configuration.rulebook if self.configuration else None)
            elif isinstance(own.annotation, type) and is_dataclass(own.annotation):
                arguments[name] = self._options(own.annotation, values, files_read)
            else:
                arguments[name] = values[name]
        return self.function(**arguments)

    def _options(self, options: "type[DataclassInstance]", values: Values, files_read: FilesRead) -> object:
        fields = {}
        for declared, flag in self._flags(options):
            value = values[declared.field.name]
            if value is None:
                continue
            if declared.type is Costs:
                files_read.append(value)
                value = _costs(value, values)
            elif flag.parse:
                value = flag.parse(value)
            fields[declared.field.name] = value
        if options is LogOptions and self.configuration and self.name != "discover":
            fields["rulebook"] = self.configuration.rulebook
        return options(**fields)


def _parameter_for(declared: Declaration, flag: Flag) -> Parameter:
    name, default = declared.field.name, declared.field.default
    if flag.choices:
        choice = StrEnum(name, flag.choices)  # type: ignore[misc]  # Typer takes no list of a `Literal`
        return Parameter(name, list[choice] | None, flag, None)
    if declared.type in (Sequence[str], OneOrMore):
        return Parameter(name, list[str] | None, flag, None)
    if flag.parse or flag.is_file:
        return Parameter(name, str | None, flag, None if default is MISSING else default)
    return Parameter(name, declared.type, flag, default)


def _costs(path: str, values: Values) -> Costs:
    notices: list[str] = []
    costs = read_costs(path, notices, values["encoding"])
    if not values.get("quiet"):
        say_notices(notices)
    return costs
