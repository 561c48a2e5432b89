"""A plain, valid command line, read without Typer, which takes as long to load as a small log takes to check.

Typer remains the authority. It gets every line that has help, an error or anything unusual in it.
"""

from collections.abc import Sequence
from enum import Enum
from typing import Any, Literal, get_args, get_origin

from ualign_cli.cli.frame import Parameter


def values_of(parameters: Sequence[Parameter], words: Sequence[str]) -> dict[str, Any] | None:
    """What Typer would pass for each parameter, or None where the line is left to it."""
    options = {name: p for p in parameters if p.flag.heading for name in p.names}
    given: dict[str, list[str]] = {}
    loose, rest = [], iter(words)
    try:
        for word in rest:
            if word == "-" or not word.startswith("-"):
                loose.append(word)
                continue
            name, joined, value = word.partition("=") if word.startswith("--") else (word[:2], word[2:], word[2:])
            option = options[name]
            if joined and option.kind is bool:
                return None
            given.setdefault(option.name, []).append(value if joined or option.kind is bool else next(rest))
        given |= _dealt([p for p in parameters if not p.flag.heading], loose)
        return {p.name: _value(p, given.get(p.name)) for p in parameters}
    except (KeyError, StopIteration, ValueError):
        return None


def _dealt(arguments: Sequence[Parameter], words: list[str]) -> dict[str, list[str]]:
    """A word for each argument, and the spare ones for the one that is a list."""
    dealt, spare = {}, len(words) - len(arguments)
    for argument in arguments:
        count = 1 + max(spare, 0) * (get_origin(argument.kind) is list)
        dealt[argument.name], words = words[:count], words[count:]
    if words or spare < 0:
        raise ValueError
    return dealt


def _value(parameter: Parameter, texts: list[str] | None) -> Any:
    kind, least = parameter.kind, parameter.flag.least
    if texts is None:
        if parameter.is_required:
            raise ValueError
        return float(parameter.default) if kind is float and parameter.default is not None else parameter.default
    if get_origin(kind) is list:
        return [_converted(get_args(kind)[0], text) for text in texts]
    value = _converted(kind, texts[-1])
    if least is not None and not value >= least:
        raise ValueError
    return value


def _converted(kind: Any, text: str) -> Any:
    if kind is bool:
        return True
    if get_origin(kind) is Literal and text in get_args(kind):
        return text
    if kind in (str, int, float) or (isinstance(kind, type) and issubclass(kind, Enum)):
        return kind(text)
    raise ValueError
