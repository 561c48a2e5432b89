"""How many CPUs and how much memory this process may use."""

import os
import re
from math import ceil
from pathlib import Path

from ualign_cli.core.errors import UalignError
from ualign_cli.native.buffers import limit_memory

MEGABYTE = 1 << 20
INTERPRETER = 100 * MEGABYTE  # what a worker needs besides the tables of its searches


def _control_group(name: str) -> list[int]:
    """The numbers in one of a container's limits; none where there is no such limit."""
    try:
        return [int(word) for word in Path("/sys/fs/cgroup", name).read_text().split()]
    except (OSError, ValueError):
        return []


def usable_cpus() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quota = _control_group("cpu.max") or _control_group("cpu/cpu.cfs_quota_us") + _control_group(
        "cpu/cpu.cfs_period_us"
    )
    return min(cpus, ceil(quota[0] / quota[1])) if len(quota) == 2 and quota[0] > 0 else cpus


def memory_share(workers: int) -> int:
    """Each worker's part of three quarters of the memory, in bytes."""
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    memory = min([physical, *_control_group("memory.max"), *_control_group("memory/memory.limit_in_bytes")])
    return max(memory * 3 // 4 // workers, 256 * MEGABYTE)


def parse_size(text: str) -> int:
    """Bytes from `500M`, `1.5GB` or `2GiB`. A bare number is megabytes."""
    match = re.fullmatch(r"(\d{1,7}(?:\.\d+)?) ?(?:([KMGT])(?:I?B)?)?", text.strip().upper())
    if not match:
        raise UalignError(f"--max-memory {text!r} is not a size; write it as 500M or 2G")
    return int(float(match[1]) * 1024 ** (1 + "KMGT".index(match[2] or "M")))


def limit_searches(max_memory: int) -> None:
    """Keep this process within `max_memory` bytes by limiting its search tables; 0 lifts the limit."""
    limit_memory(min(max(max_memory - INTERPRETER, max_memory // 4), 1 << 62))
