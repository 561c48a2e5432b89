"""Which event of a p-trace each move of an alignment stands for."""

from ualign_cli.core.alignment import Alignment


def events_of(alignment: Alignment) -> dict[int, int]:
    """By move: the index of its event in the p-trace. Twins, which nothing tells apart, go in turn.

    In an interval order, an earlier first slot means fewer predecessors, and an earlier last slot more successors.
    """
    moves = [i for i, move in enumerate(alignment.moves) if move.kind in ("sync", "log")]
    before, after = dict.fromkeys(moves, 0), dict.fromkeys(moves, 0)
    for earlier, later in alignment.log_order:
        before[later] |= before[earlier] | 1 << earlier
    for earlier, later in reversed(alignment.log_order):
        after[earlier] |= after[later] | 1 << later
    moves.sort(key=lambda i: (before[i].bit_count(), -after[i].bit_count(), alignment.moves[i].activity))
    return {move: event for event, move in enumerate(moves)}
