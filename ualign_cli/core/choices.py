"""The values that options can take. The command's help needs these, and should load nothing else."""

from typing import Literal

Algorithm = Literal["auto", "unfold", "unfold-cost", "astar", "tree"]
Order = Literal["interval", "file"]
Granularity = Literal["exact", "second", "minute", "hour", "day"]
Touching = Literal["concurrent", "ordered"]
OnBadTime = Literal["error", "skip", "file-order"]
OnBadRow = Literal["error", "skip"]
