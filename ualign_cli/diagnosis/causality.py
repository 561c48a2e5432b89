"""The causal order of a firing sequence: which move consumed a token of which (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Lists, Vector, pack

from ualign_cli.core.net import PetriNet


@cython.final
@cython.cclass
class Causality:
    """Replays sequences on one net. Where a place holds several tokens, the oldest is taken first.

    After `replay`, the direct causes of move i are `causes[at[i]]` up to `causes[at[i + 1]]`, and
    `is_shared` says whether some place held the tokens of two producers at once.
    """

    def __init__(self, net: PetriNet) -> None:
        self.consumes = Lists([[x for arc in t.consumes for x in arc] for t in net.transitions])
        self.produces = Lists([[x for arc in t.produces for x in arc] for t in net.transitions])
        self.initial = Vector()
        self.initial.fill(len(net.places), 0)
        for place, count in net.initial:
            self.initial.data[place] = count
        # Each place has a linked queue of batches of tokens.
        self.oldest, self.newest = Vector(), Vector()
        self.producer, self.count, self.following = Vector(), Vector(), Vector()
        self.at, self.causes = Vector(), Vector()
        self.stamps, self.stack, self.found = Vector(), Vector(), Vector()
        self.frontier_at, self.frontier = Vector(), Vector()
        self.stamp = 0

    @cython.cfunc
    def replay(self, transitions: Vector) -> cython.void:
        """Fire the transitions in turn; -1 stands for a move that fires none."""
        self.oldest.fill(self.initial.size, -1)
        self.newest.fill(self.initial.size, -1)
        self.producer.size = self.count.size = self.following.size = self.causes.size = 0
        self.at.fill(1, 0)
        self.is_shared = False
        for place in range(self.initial.size):
            if self.initial.data[place]:
                self._put(place, self.initial.data[place], -1)
        for move in range(transitions.size):
            t = transitions.data[move]
            if t >= 0:
                for i in range(self.consumes.at[t], self.consumes.at[t + 1], 2):
                    self._take(self.consumes.key(i), self.consumes.value(i))
                for i in range(self.produces.at[t], self.produces.at[t + 1], 2):
                    self._put(self.produces.key(i), self.produces.value(i), move)
            self.at.push(self.causes.size)

    @cython.cfunc
    def _put(self, place: i64, count: i64, move: i64) -> cython.void:
        batch = self.producer.size
        self.producer.push(move)
        self.count.push(count)
        self.following.push(-1)
        if self.oldest.data[place] < 0:
            self.oldest.data[place] = batch
        else:
            self.is_shared = True
            self.following.data[self.newest.data[place]] = batch
        self.newest.data[place] = batch

    @cython.cfunc
    def _take(self, place: i64, count: i64) -> cython.void:
        while count:
            batch = self.oldest.data[place]
            if batch < 0:
                raise AssertionError("an engine returned a run that the net cannot fire")
            taken: i64 = min(count, self.count.data[batch])
            count -= taken
            self.count.data[batch] -= taken
            if self.producer.data[batch] >= 0:
                self.causes.push(self.producer.data[batch])
            if not self.count.data[batch]:
                self.oldest.data[place] = self.following.data[batch]

    @cython.cfunc
    def covering(self, counted: Vector, pairs: Vector) -> cython.void:
        """Put in `pairs` the transitive reduction on the moves flagged in `counted`, as packed (earlier, later).

        A move's frontier is the move itself if it counts, and else its latest ancestors that do.
        """
        pairs.size = self.frontier.size = 0
        self.frontier_at.fill(1, 0)
        self.stamps.grow(counted.size, 0)
        for move in range(counted.size):
            self.found.size = 0
            for i in range(self.at.data[move], self.at.data[move + 1]):
                cause = self.causes.data[i]
                for j in range(self.frontier_at.data[cause], self.frontier_at.data[cause + 1]):
                    self.found.push(self.frontier.data[j])
            if self.found.size > 1:
                self._keep_maximal()
            for i in range(self.found.size):
                if counted.data[move]:
                    pairs.push(pack(self.found.data[i], move))
                else:
                    self.frontier.push(self.found.data[i])
            if counted.data[move]:
                self.frontier.push(move)
            self.frontier_at.push(self.frontier.size)
        pairs.sort()

    @cython.cfunc
    def _keep_maximal(self) -> cython.void:
        """Drop from `found` the repeats, and the moves that are ancestors of another."""
        self.stamp += 1
        self.stack.size = 0
        stamps = self.stamps.data
        earliest = self.found.data[0]
        for i in range(self.found.size):
            earliest = min(earliest, self.found.data[i])
            self.stack.push(self.found.data[i])
        while self.stack.size:
            self.stack.size -= 1
            move = self.stack.data[self.stack.size]
            for i in range(self.at.data[move], self.at.data[move + 1]):
                cause = self.causes.data[i]
                if cause >= earliest and stamps[cause] != self.stamp:
                    stamps[cause] = self.stamp
                    self.stack.push(cause)
        kept: i64 = 0
        for i in range(self.found.size):
            move = self.found.data[i]
            if stamps[move] != self.stamp:
                stamps[move] = self.stamp
                self.found.data[kept] = move
                kept += 1
        self.found.size = kept
