"""How many CPUs and how much memory this process may use."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from numbers import Integral
from pathlib import Path

from ualign_cli.core.errors import UalignError
from ualign_cli.native.buffers import limit_memory

CONTROL_GROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
MEGABYTE = 1 << 20
INTERPRETER = 100 * MEGABYTE  # what a worker needs besides the tables of its searches


def _limits(controller: str, *names: str) -> Iterator[list[int]]:
    """The numbers in these files, for this process's control group and each one above it that sets a limit."""
    try:
        entries = [line.split(":", 2) for line in MEMBERSHIP.read_text().splitlines()]
    except OSError:
        entries = []
    paths = [path for _, controllers, path in entries if controller in controllers.split(",")]
    for path in paths or ["/"]:
        own = Path(path.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):
                texts = [(CONTROL_GROUPS / controller / folder / name).read_text() for name in names]
                yield [int(word) for word in " ".join(texts).split()]


def usable_cpus() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [*_limits("", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min([cpus, *(ceil(quota[0] / quota[1]) for quota in quotas if len(quota) == 2 and min(quota) > 0)])


def memory_share(workers: int) -> int:
    """Each worker's part of three quarters of the memory, in bytes."""
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limits = [*_limits("", "memory.max"), *_limits("", "memory.high"), *_limits("memory", "memory.limit_in_bytes")]
    return max(min([physical, *(size for limit in limits for size in limit)]) * 3 // 4 // workers, 256 * MEGABYTE)


def parse_size(text: str) -> int:
    """Bytes from `500M`, `1.5GB` or `2GiB`. A bare number is megabytes."""
    match = re.fullmatch(r"(\d{1,7}(?:\.\d+)?) ?(?:([KMGT])(?:I?B)?)?", text.strip().upper())
    if not match:
        raise UalignError(f"--max-memory {text!r} is not a size; write it as 500M or 2G")
    return int(float(match[1]) * 1024 ** (1 + "KMGT".index(match[2] or "M")))


def limit_searches(max_memory: int) -> None:
    """Keep this process within `max_memory` bytes by limiting its search tables; 0 lifts the limit."""
    limit_memory(min(max(max_memory - INTERPRETER, max_memory // 4), 1 << 62))


def workers_for(jobs: int | None) -> int:
    if jobs is not None and not (isinstance(jobs, Integral) and jobs >= 1):
        raise UalignError(f"the number of jobs is {jobs!r}; give 1 or more")
    return int(jobs or usable_cpus())
