"""The causal order of a firing sequence: which move consumed a token of which (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Lists, Vector, high_half, pack

from ualign_cli.core.net import PetriNet

Batch: Any = cython.struct(producer=i64, count=i64, following=i64)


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
        self.oldest, self.newest, self.batches = Vector(), Vector(), Vector()
        self.at, self.causes = Vector(), Vector()
        self.stamps, self.stack, self.found = Vector(), Vector(), Vector()
        self.frontier_at, self.frontier, self.unsorted = Vector(), Vector(), Vector()
        self.stamp = 0

    @cython.cfunc
    def replay(self, transitions: Vector) -> cython.void:
        """Fire the transitions in turn; -1 stands for a move that fires none."""
        self.oldest.fill(self.initial.size, -1)
        self.newest.fill(self.initial.size, -1)
        self.at.fill(transitions.size + 1, 0)
        self.is_shared = False
        batches: i64 = self.initial.size
        arcs: i64 = 0
        for move in range(transitions.size):
            if (t := transitions.data[move]) >= 0:
                batches += (self.produces.at[t + 1] - self.produces.at[t]) // 2
                arcs += (self.consumes.at[t + 1] - self.consumes.at[t]) // 2
        self.batches.reserve(batches * cython.sizeof(Batch) // 8)
        self.causes.reserve(arcs + batches)  # each cause uses up a batch, or is the last of its arc
        self.batches.size = self.causes.size = 0
        for place in range(self.initial.size):
            if self.initial.data[place]:
                self._put(place, self.initial.data[place], -1)
        for move in range(transitions.size):
            if (t := transitions.data[move]) >= 0:
                for i in range(self.consumes.at[t], self.consumes.at[t + 1], 2):
                    if not self._take(self.consumes.key(i), self.consumes.value(i)):
                        raise AssertionError("an engine returned a run that the net cannot fire")
                for i in range(self.produces.at[t], self.produces.at[t + 1], 2):
                    self._put(self.produces.key(i), self.produces.value(i), move)
            self.at.data[move + 1] = self.causes.size

    @cython.cfunc
    @cython.exceptval(check=False)
    def _put(self, place: i64, count: i64, move: i64) -> cython.void:
        batches, batch = cython.cast(cython.pointer[Batch], self.batches.data), self.batches.size
        self.batches.size += 1
        batches[batch] = Batch(move, count, -1)
        if self.oldest.data[place] < 0:
            self.oldest.data[place] = batch
        else:
            self.is_shared = True
            batches[self.newest.data[place]].following = batch
        self.newest.data[place] = batch

    @cython.cfunc
    @cython.exceptval(check=False)
    def _take(self, place: i64, count: i64) -> cython.bint:
        """False where the place has too few tokens."""
        while count and self.oldest.data[place] >= 0:
            batch = cython.cast(cython.pointer[Batch], self.batches.data) + self.oldest.data[place]
            taken: i64 = min(count, batch.count)
            count -= taken
            batch.count -= taken
            if batch.producer >= 0:
                self.causes.data[self.causes.size] = batch.producer
                self.causes.size += 1
            if not batch.count:
                self.oldest.data[place] = batch.following
        return not count

    @cython.cfunc
    def covering(self, counted: Vector, pairs: Vector) -> cython.void:
        """Put in `pairs` the transitive reduction on the moves flagged in `counted`, as packed (earlier, later).

        A move's frontier is the move itself if it counts, and else its latest ancestors that do.
        """
        found, frontier, unsorted = self.found, self.frontier, self.unsorted
        unsorted.size = frontier.size = 0
        self.frontier_at.fill(counted.size + 1, 0)
        self.stamps.grow(counted.size, 0)
        at, causes, frontier_at = self.at.data, self.causes.data, self.frontier_at.data
        for move in range(counted.size):
            found.size = 0
            for i in range(at[move], at[move + 1]):
                for j in range(frontier_at[causes[i]], frontier_at[causes[i] + 1]):
                    found.push(frontier.data[j])
            if found.size > 1 and at[move + 1] - at[move] > 1:
                self._keep_maximal()
            if counted.data[move]:
                for i in range(found.size):
                    unsorted.push(pack(found.data[i], move))
                frontier.push(move)
            else:
                for i in range(found.size):
                    frontier.push(found.data[i])
            frontier_at[move + 1] = frontier.size
        self._sort(pairs, counted.size)

    @cython.cfunc
    def _sort(self, pairs: Vector, moves: i64) -> cython.void:
        """Deal out the pairs, which are in the order of their later move, by their earlier one."""
        self.frontier_at.fill(moves + 1, 0)
        pairs.fill(self.unsorted.size, 0)
        unsorted, place = self.unsorted.data, self.frontier_at.data
        for i in range(pairs.size):
            place[high_half(unsorted[i]) + 1] += 1
        for move in range(moves):
            place[move + 1] += place[move]
        for i in range(pairs.size):
            pairs.data[place[high_half(unsorted[i])]] = unsorted[i]
            place[high_half(unsorted[i])] += 1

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
