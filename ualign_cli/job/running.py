"""How a batch is run. These options are keyword arguments of `check_log`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from ualign_cli.batch.resources import parse_size
from ualign_cli.core.flags import Flag, Heading

StartMethod = Literal["fork", "spawn", "forkserver"]

_BATCH = ("batch",)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RunOptions:
    precision: Annotated[
        bool,
        Flag(Heading.MORE_OUTPUT, "Measure how much of what the model allows is done.", only=_BATCH),
    ] = False
    jobs: Annotated[
        int | None,
        Flag(Heading.RUNNING, "Workers.  [default: the usable CPUs]", "N", ("--jobs", "-j"), _BATCH, least=1),
    ] = None
    resume: Annotated[
        bool,
        Flag(Heading.RUNNING, "Go on from the -o file, and retry what is undecided.", only=_BATCH),
    ] = False
    max_memory: Annotated[
        int | None,
        Flag(
            Heading.ALIGNING,
            "Per worker, as in 500M or 2G; 0 for none.  [default: a share of 75% of the memory]",
            "SIZE",
            parse=parse_size,
        ),
    ] = None
    scheduler: Annotated[str | None, Flag(Heading.RUNNING, "Run on a Dask cluster.", "ADDRESS", only=_BATCH)] = None
    start_method: Annotated[
        StartMethod | None,
        Flag(Heading.RUNNING, "How workers are started.", only=_BATCH),
    ] = None
