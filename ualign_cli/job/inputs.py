"""Logs and models from whatever a caller has."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from ualign_cli.batch.resources import workers_for
from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.options import LogOptions, ModelOptions, given
from ualign_cli.core.ptrace import PTrace
from ualign_cli.readers.logs.read import load_log
from ualign_cli.readers.models.read import read_model


def net_from(model: Any, options: ModelOptions | None = None) -> PetriNet:
    net = model if isinstance(model, PetriNet) else read_model(model, options)
    if net is model:
        net.check()
    return net


def log_from(
    log: Any,
    options: LogOptions | None,
    net: PetriNet | None,
    jobs: int | None,
    progress: Callable[[int], Any] | None = None,
) -> Log:
    """A `Log` is checked, since it may have been put together by hand. Anything else is read."""
    if not isinstance(log, Log):
        return load_log(
            log, given(options, LogOptions), net.activities if net else frozenset(), workers_for(jobs), progress
        )
    for variant in log.variants:
        if not isinstance(getattr(variant, "trace", None), PTrace):
            raise UalignError("a variant of the Log has no PTrace; make the Log with read_log")
        variant.trace.check()
    return log


def paths_in(inputs: Iterable[Any]) -> list[str]:
    """The files among some inputs, each of which may be a list."""
    parts = (part for own in inputs for part in (own if type(own) in (list, tuple) else [own]))
    return [os.fspath(part) for part in parts if isinstance(part, str | os.PathLike)]
