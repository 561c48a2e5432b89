"""What an LP costs in counted work, known before OR-Tools is loaded."""

from ualign_cli.engines.flat.net import FlatNet

MAX_ROWS = 25_000
MAX_SPAN = 50_000  # an event has a column in each slice that it spans


def slots_per_slice(net: FlatNet, slots: int, span: int = 0) -> int:
    """How many slots share a time slice to keep the LP small. `span` is the events' total length in slots."""
    return 1 + max(slots * net.places // MAX_ROWS, span // MAX_SPAN)


def lp_work(net: FlatNet, slices: int) -> int:
    return 400_000 + 4_000 * slices * (net.places + net.transitions)


def sliced_work(net: FlatNet, slots: int) -> int:
    return lp_work(net, 1 + slots // slots_per_slice(net, slots))
