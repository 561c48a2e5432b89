"""Optimal alignments of partially ordered event logs with Petri nets.

The names in `__all__` are the public API. They load on first use, so that `ualign --help` starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ualign_cli.core.version import __version__ as __version__

__all__ = [
    "AlignOptions",
    "Alignment",
    "Costs",
    "Log",
    "LogOptions",
    "ModelOptions",
    "PTrace",
    "PetriNet",
    "Result",
    "UalignError",
    "align",
    "align_log",
    "load_results",
    "read_log",
    "read_model",
]

if TYPE_CHECKING:
    from ualign_cli.api import align, align_log
    from ualign_cli.core.alignment import Alignment
    from ualign_cli.core.costs import Costs
    from ualign_cli.core.errors import UalignError
    from ualign_cli.core.net import PetriNet
    from ualign_cli.core.options import AlignOptions, LogOptions, ModelOptions
    from ualign_cli.core.ptrace import Log, PTrace
    from ualign_cli.core.result import Result
    from ualign_cli.readers.logs.read import read_log
    from ualign_cli.readers.models.read import read_model
    from ualign_cli.readers.stored.results import load_results
else:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for home in ("api", "core.costs", "core.errors", "core.options", "readers.stored.results"):
                if hasattr(module := import_module(f"{__name__}.{home}"), name):
                    return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
