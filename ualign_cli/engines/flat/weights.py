"""The searches minimise one integer, the weight: cost * UNIT + the number of silent moves.

No count of silent moves outweighs a deviation. A search gives up at a run with `MAX_SILENT` of them, and no
bound claims more than that, so the two together stay below `UNIT`.
"""

from ualign_cli.core.digests import blake2b

UNIT = 1 << 22
MAX_SILENT = 1 << 20
INFINITE = 1 << 60  # the sum of two weights never overflows, even where both are infinite
MAX_BLAME = 1 << 20


def blame_of(kind: str, activity: str) -> int:
    """A fixed number up to `MAX_BLAME` for a `log` or a `model` move. Those of log moves are the lower half."""
    digest = blake2b(f"{kind} {activity}".encode(errors="replace"), digest_size=4).digest()
    return 1 + int.from_bytes(digest) % (MAX_BLAME // 2) + (kind == "model") * (MAX_BLAME // 2)
