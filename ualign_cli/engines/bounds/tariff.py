"""What an LP costs in counted work, known before OR-Tools is loaded."""

from ualign_cli.engines.flat.net import FlatNet

MAX_ROWS = 25_000


def slots_per_slice(net: FlatNet, slots: int) -> int:
    """How many slots share a time slice, so that the LP has about `MAX_ROWS` rows at most."""
    return max(1, -(-slots * net.places // MAX_ROWS))


def lp_work(net: FlatNet, slices: int) -> int:
    return 400_000 + 4_000 * slices * (net.places + net.transitions)


def sliced_work(net: FlatNet, slots: int) -> int:
    return lp_work(net, 1 + slots // slots_per_slice(net, slots))
